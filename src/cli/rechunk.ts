// `lazarr rechunk`: copies an array, or a group with all that it holds, as it is stored. `copy` does
// the same with one source.
import { sep } from "node:path";
import { copyArray } from "#graph/engine";
import { itemSize, LazarrError } from "#kernels";
import { counted } from "#kernels/display";
import { type CopySource, joinPath, probe, writeGroup } from "#zarr-io";
import { checkLengths, chosenChunks, type Lengths, lengthsFor } from "./chunks.js";
import { contentsOf } from "./contents.js";
import { complain } from "./failure.js";
import { sayWritten, toZarrOptions, type WritingOptions } from "./writing.js";

/** A guess at the size of one element of text, for choosing chunks. */
const TEXT_BYTES = 32;

/** The store's root, as `toZarr` finds it, and the path within the store. */
function splitTarget(target: string): [root: string, path: string] {
  const slashed = target.replaceAll(sep, "/");
  const [, root = target, path = ""] = /^(.*\.zarr)\/+(.*?)\/*$/s.exec(slashed) ?? [];
  return [root, target.startsWith("file:/") ? decodeURIComponent(path) : path];
}

function shapesOf(stored: CopySource, options: WritingOptions) {
  const { dims, numbers } = stored;
  const own = lengthsFor(options.shards, dims);
  const shards = Object.keys(own).length > 0 ? own : undefined;
  if (options.chunks) return { chunks: lengthsFor(options.chunks, dims), shards };
  // Along an axis with shards, the write finds chunks that divide them.
  const isSharded = (axis: number) =>
    [dims[axis], axis].some((key) => Object.hasOwn(own, `${key}`));
  const chosen = chosenChunks({
    ...stored,
    itemBytes: numbers ? itemSize(numbers.dtype) : TEXT_BYTES,
  });
  const chunks: Lengths = Object.fromEntries(
    [...chosen.entries()].filter(([axis]) => !isSharded(axis)),
  );
  return { chunks, shards };
}

export async function rechunk(from: string, to: string, options: WritingOptions): Promise<void> {
  const { kind, format: ownFormat } = await probe(from);
  const { groups, arrays, leftOut } = await contentsOf(from, kind);
  for (const lengths of [options.chunks, options.shards])
    checkLengths(lengths, [...arrays.values()]);

  const [root, base] = splitTarget(to);
  const format = options.format ?? ownFormat;
  const writing = { ...toZarrOptions(options), format };
  for (const [path, attrs] of groups) {
    await writeGroup(root, attrs, { path: joinPath(base, path), format });
  }
  for (const [path, stored] of arrays) {
    const report = await copyArray(stored, root, {
      ...writing,
      ...shapesOf(stored, options),
      path: joinPath(base, path),
      isWithinGroup: kind === "group",
    });
    sayWritten(stored.label, report);
  }

  if (kind === "array" && base === "" && arrays.get("")?.coordinates.length) {
    complain(
      "an array at a store's root has no coordinates. To keep them, copy to STORE.zarr/NAME",
    );
  }
  if (leftOut.size > 0) {
    const reasons = [...leftOut.values()].map(({ message }) => message).join("; ");
    throw new LazarrError("UNSUPPORTED", `left out ${counted(leftOut.size, "array")}: ${reasons}`);
  }
}
