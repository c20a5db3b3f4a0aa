// `lazarr copy`: converts whatever lazarr reads to Zarr.
import {
  Dataset,
  type LazyArray,
  type OpenManyOptions,
  open,
  openDataset,
  openMany,
  openParquet,
} from "#graph";
import { bytesOf, invalid, itemSize, LazarrError, quote } from "#kernels";
import { checkLengths, chosenChunks, type Lengths } from "./chunks.js";
import { identify } from "./identify.js";
import { rechunk } from "./rechunk.js";
import { sayWritten, toZarrOptions, type WritingOptions } from "./writing.js";

interface CopyOptions extends WritingOptions, Pick<OpenManyOptions, "axis" | "overlap"> {
  readonly index?: readonly string[];
}

/** A target with such a name is most likely the last of the sources. */
const FILE_NAME = /\.(nc4?|cdf|h5|hdf5|json|parquet|parq|pq)\/*$/i;

/** Each dimension takes the length that suits the largest array that has it. */
function chunksFor(arrays: readonly LazyArray[], { append, shards = {} }: CopyOptions): Lengths {
  const lengths = new Map<string, number>();
  const size = ({ shape, dtype }: LazyArray) => bytesOf(shape, dtype);
  for (const { dims, shape, chunks, dtype } of arrays.toSorted((a, b) => size(a) - size(b))) {
    const chunkShape = chunks.map((own) => own.reduce((most, length) => Math.max(most, length), 1));
    const chosen = chosenChunks({ dims, shape, chunkShape, itemBytes: itemSize(dtype) }, append);
    for (const [axis, length] of chosen.entries()) lengths.set(dims[axis] ?? String(axis), length);
  }
  return Object.fromEntries([...lengths].filter(([key]) => !Object.hasOwn(shards, key)));
}

/** Writes the values as they are decoded, since sources may each be packed in their own way. */
async function writeDecoded(x: Dataset | LazyArray, to: string, options: CopyOptions) {
  const arrays = x instanceof Dataset ? Object.values(x.vars) : [x];
  const { chunks = chunksFor(arrays, options), shards } = options;
  for (const lengths of [chunks, shards]) checkLengths(lengths, arrays);
  sayWritten(to, await x.toZarr(to, { ...toZarrOptions(options), chunks, shards }));
}

export async function copy(paths: readonly string[], options: CopyOptions): Promise<void> {
  const [sources, to] = [paths.slice(0, -1), paths[paths.length - 1]];
  const { index, axis, overlap, append, memory, format, shards } = options;
  if (sources.length === 0) throw invalid("copy needs at least one source, and then a target");
  if (FILE_NAME.test(to)) {
    throw invalid(`the last argument is the Zarr store to write, which cannot be ${quote(to)}`);
  }
  if (shards && format === 2) throw invalid("--shards needs format 3");
  const [from] = sources;
  const found = await identify(from);
  if (index && found.kind !== "table") throw invalid("--index is for a Parquet file");
  if (sources.length > 1) {
    if (found.kind !== "table") {
      return writeDecoded(await openMany(sources, { axis: axis ?? append, overlap }), to, options);
    }
    throw new LazarrError("UNSUPPORTED", "Parquet files are copied one at a time. Use --append");
  }
  if (found.kind === "table") {
    return writeDecoded(await openParquet(from, { index, memory }), to, options);
  }
  if (append !== undefined) {
    return writeDecoded(await (found.kind === "array" ? open : openDataset)(from), to, options);
  }
  const isZarr = found.fileFormat === undefined && shards === undefined;
  return rechunk(from, to, { ...options, format: format ?? (isZarr ? found.format : 3) });
}
