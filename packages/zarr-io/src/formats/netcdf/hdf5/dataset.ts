// Turns the header of an HDF5 dataset into the content of a variable.

import { quote, type Shape, sameShape, sizeOf } from "#kernels";
import { corrupt } from "../../../errors.js";
import type { Extension } from "../../../metadata/fields.js";
import type { Scalar } from "../../../metadata/fill-value.js";
import type { SourceFile } from "../../source-file.js";
import { contiguousChunks } from "../contiguous.js";
import { type Chunking, type Content, numbersIn } from "../model.js";
import { readWhole } from "../whole.js";
import { stringsIn } from "./attributes.js";
import { type ChunkIndex, readChunkIndex } from "./chunk-index.js";
import { type Dataspace, type Datatype, parseDataspace, parseDatatype } from "./datatypes.js";
import { Fields, Hdf5File, type Superblock } from "./file.js";
import { type Layout, parseFilters, parseLayout, readFillValue } from "./layout.js";
import type { ObjectHeader } from "./object-header.js";
import { padded } from "./padding.js";

export interface Dataset {
  readonly space: Dataspace;
  /**
   * The variable's content with this `shape`, which may be longer than the dataset along an unlimited axis. The rest
   * reads as the fill value. `stated` is the variable's attribute _FillValue.
   */
  contentIn(shape: Shape, stated: unknown): Content;
}

/** What is needed to read a dataset later. It holds no `Hdf5File`, so the pages cached while opening can be freed. */
interface Description {
  readonly source: SourceFile;
  readonly superblock: Superblock;
  readonly space: Dataspace;
  readonly type: Datatype;
  readonly layout: Layout;
  readonly codecs: readonly Extension[];
  /** HDF5's own fill value, if the dataset has one. */
  readonly fill: Scalar | undefined;
}

function chunkingOf({ source, superblock, space, type, layout, codecs }: Description): Chunking {
  const { shape } = space;
  if (layout.kind === "compact") return { shape, codecs: [], at: async () => layout.bytes };
  if (layout.kind !== "chunked") {
    const address = layout.kind === "contiguous" ? layout.address : undefined;
    const offset = superblock.base + (address ?? 0);
    const chunks = contiguousChunks(source, { offset, shape, width: type.size });
    return address === undefined ? { ...chunks, at: async () => undefined } : chunks;
  }
  let reading: Promise<ChunkIndex> | undefined;
  return {
    shape: layout.shape,
    codecs,
    async at(index) {
      reading ??= readChunkIndex(
        new Hdf5File(superblock, source.paged()),
        layout,
        space,
        codecs.length,
      ).catch((error) => {
        reading = undefined;
        throw error;
      });
      const chunk = (await reading)(index);
      if (chunk === undefined) return undefined;
      const { address, length, skipped } = chunk;
      return { file: source.place, offset: superblock.base + address, length, skipped };
    },
  };
}

function datasetOf(description: Description): Dataset {
  const { source, superblock, space, type, fill } = description;
  function contentIn(shape: Shape, stated: unknown): Content {
    const chunks = chunkingOf(description);
    if (type.kind === "number") {
      const lacksFill = fill === undefined && !sameShape(shape, space.shape);
      const padding = lacksFill && padded(source, { ...type, shape: space.shape, chunks, stated });
      return { ...type, kind: "numbers", ...(padding || { fill: fill ?? 0, chunks }) };
    }
    const read = () => readWhole(source, shape, type.size, chunks);
    if (type.kind === "fixed string" && type.size === 1) return { kind: "characters", read };
    return {
      kind: "strings",
      async read() {
        const data = new Fields(await read(), "a string", superblock);
        return stringsIn(new Hdf5File(superblock, source.paged()), type, data, sizeOf(shape));
      },
    };
  }
  return { space, contentIn };
}

/** A dataset that cannot be read, because it uses `feature`. */
export const refused = (space: Dataspace, feature: string): Dataset => ({
  space,
  contentIn: () => ({ kind: "refused", feature }),
});

function checkLayout(
  file: Hdf5File,
  layout: Layout,
  { shape }: Dataspace,
  { size }: Datatype,
): void {
  const bytes = sizeOf(shape) * size;
  const agrees =
    layout.kind === "chunked"
      ? layout.shape.length === shape.length && layout.width === size
      : layout.kind === "compact"
        ? layout.bytes.length === bytes
        : layout.kind === "virtual" || (layout.length ?? bytes) === bytes;
  if (!agrees) throw corrupt("its layout does not agree with its shape and type");
  if (layout.kind === "contiguous" && layout.address !== undefined)
    file.checkWithin(layout.address, bytes, "its data");
}

export async function readDataset(
  source: SourceFile,
  file: Hdf5File,
  header: ObjectHeader,
): Promise<Dataset> {
  async function required(name: "dataspace" | "datatype" | "layout") {
    const message = await header.find(name);
    if (message === undefined) throw corrupt(`its header lacks a ${name}`);
    return message;
  }
  const space = parseDataspace(await required("dataspace"), file.lengthBytes);
  const type = parseDatatype(await required("datatype"));
  const layout = parseLayout(await required("layout"));
  const pipeline = await header.find("filters");
  const filters = pipeline ? parseFilters(pipeline, type.size) : [];
  const unknown = filters.find((filter) => typeof filter === "string");
  if (type.kind === "other") return refused(space, `HDF5 ${type.name} type`);
  if (type.kind === "references") return refused(space, "HDF5 variable-length type");
  if (space.isNull) return refused(space, "HDF5 null dataspace");
  if (layout.kind === "virtual") return refused(space, "HDF5 virtual dataset");
  if (header.has("externalFiles")) return refused(space, "HDF5 external storage");
  if (unknown !== undefined) return refused(space, `HDF5 filter ${unknown}`);

  checkLayout(file, layout, space, type);
  const given = type.kind === "number" ? await readFillValue(header) : undefined;
  if (given && given.left !== type.size)
    throw corrupt(`its fill value has ${quote(given.left)} bytes`);
  const [fill] = given && type.kind === "number" ? numbersIn(given.bytes, type) : [];
  const codecs = filters.filter((filter) => typeof filter !== "string");
  return datasetOf({ source, superblock: file.superblock, space, type, layout, codecs, fill });
}
