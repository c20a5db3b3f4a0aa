// What `lazarr info` says of a Parquet file, from its footer alone.

import { summariseParquet } from "#graph/engine";
import { textOf } from "#kernels";
import { attributeSection, counted, sectionLines } from "#kernels/display";
import type { ParquetFile } from "#zarr-io";

export function tableInfo(file: ParquetFile): { lines: string[]; record: object } {
  const { rows, rowGroups } = file;
  const { columns, index, attrs } = summariseParquet(file);
  const codecs = file.codecs.flatMap((name) => (name === "UNCOMPRESSED" ? [] : name.toLowerCase()));
  const storage = [
    ["format", "Parquet"],
    ["groups", counted(rowGroups, "row group")],
    ["codecs", codecs.join(", ") || "none"],
    ...(index ? [["index", index.join(", ")]] : []),
  ];
  const readable = columns.flatMap(({ name, type, attrs: { units } }) =>
    type ? [[name, type, textOf(units)]] : [],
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
