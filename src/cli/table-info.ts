// What `lazarr info` says of a Parquet file, from its footer alone.
import { summariseParquet } from "#graph/engine";
import { attributeSection, counted, sectionLines } from "#kernels/display";
import type { ParquetFile } from "#zarr-io";

export async function tableInfo(file: ParquetFile): Promise<{ lines: string[]; record: object }> {
  const { rows, rowGroups } = file;
  const { columns, index, attrs } = await summariseParquet(file);
  const codecs = file.codecs.flatMap((name) => (name === "UNCOMPRESSED" ? [] : name.toLowerCase()));
  const storage = [
    ["format", "Parquet"],
    ["groups", counted(rowGroups, "row group")],
    ["codecs", codecs.join(", ") || "none"],
    ...(index ? [["index", index.join(", ")]] : []),
  ];
  const readable = columns.flatMap(({ name, type, attrs: { units } }) =>
    type ? [[name, type, typeof units === "string" ? units : ""]] : [],
  );
  const unreadable = columns.flatMap(({ name, reason }) => (reason ? [[name, reason]] : []));
  const lines = [
    `Table, ${counted(rows, "row")}`,
    ...sectionLines([
      { title: "Storage", rows: storage },
      { title: "Columns", rows: readable },
      { title: "Unreadable", rows: unreadable },
      attributeSection(attrs),
    ]),
  ];
  const record = { kind: "table", rows, rowGroups, codecs, index: index ?? null, columns, attrs };
  return { lines, record };
}
