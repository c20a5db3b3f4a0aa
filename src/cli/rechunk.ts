// `lazarr rechunk`: copies an array, or a group with all that it holds, into other chunks.
import type { Report, ToZarrOptions } from "#graph";
import { copyArray } from "#graph/engine";
import { invalid, LazarrError, printable, quote, suggest } from "#kernels";
import { counted, formatBytes } from "#kernels/display";
import { type CopySource, joinPath, probe, writeGroup } from "#zarr-io";
import { contentsOf } from "./contents.js";
import { complain, interruptionSignal } from "./failure.js";

interface Options extends Pick<ToZarrOptions, "memory" | "threads" | "scratch"> {
  /** By a dimension's name, or by an axis's index. */
  readonly chunks: Readonly<Record<string, number>>;
  readonly resume?: boolean;
  readonly overwrite?: boolean;
  readonly progress?: boolean;
}

/** The keys of `--chunks` that mean something for this array. */
const axisKeysOf = ({ dims }: CopySource) => [
  ...dims.flatMap((name) => name ?? []),
  ...dims.map((_, axis) => String(axis)),
];

function checkChunks({ chunks }: Options, arrays: readonly CopySource[]): void {
  const known = new Set(arrays.flatMap(axisKeysOf));
  const stranger = Object.keys(chunks).find((key) => !known.has(key));
  if (stranger === undefined) return;
  throw invalid(`there is no dimension ${quote(stranger)}. ${suggest(stranger, [...known])}`);
}

/** The store's root, as `toZarr` finds it, and the path within the store. */
function splitTarget(target: string): [root: string, path: string] {
  const [, root = target, path = ""] = /^(.*\.zarr)\/+(.*?)\/*$/s.exec(target) ?? [];
  return [root, target.startsWith("file:/") ? decodeURIComponent(path) : path];
}

const summary = ({ chunksWritten, bytesWritten, seconds }: Report) =>
  `${counted(chunksWritten, "chunk")}, ${formatBytes(bytesWritten)}, in ${seconds.toFixed(1)} s`;

export async function rechunk(from: string, to: string, options: Options): Promise<void> {
  const { chunks, resume, overwrite, progress, ...budget } = options;
  const { kind, format } = await probe(from);
  const { groups, arrays, leftOut } = await contentsOf(from, kind);
  checkChunks(options, [...arrays.values()]);

  const [root, base] = splitTarget(to);
  const writing: ToZarrOptions = {
    ...budget,
    format,
    mode: resume ? "resume" : overwrite ? "overwrite" : "create",
    progress: progress ?? process.stderr.isTTY === true,
    signal: interruptionSignal("To finish, run it again with --resume"),
  };
  for (const [path, attrs] of groups) {
    await writeGroup(root, attrs, { path: joinPath(base, path), format });
  }
  for (const [path, stored] of arrays) {
    const own = Object.entries(chunks).filter(([key]) => axisKeysOf(stored).includes(key));
    const report = await copyArray(stored, root, {
      ...writing,
      path: joinPath(base, path),
      chunks: Object.fromEntries(own),
      isWithinGroup: kind === "group",
    });
    console.log("%s", printable(`${stored.label}: wrote ${report ? summary(report) : "its text"}`));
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
