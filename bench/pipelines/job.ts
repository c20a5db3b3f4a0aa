import type { Dataset, LazyArray } from "lazarr";

export interface Job {
  /** The peer gives its variables the same names. A lone array is named "result". */
  build(input: Dataset): LazyArray | Dataset;
  /** Whether the result goes to Zarr rather than to memory. */
  readonly writes: boolean;
  /** The peers' set-ups that are worth trying: those of peer.py, and "cubed". */
  readonly setups: readonly string[];
  /** That of cube.py on which it runs, if not "zstd". */
  readonly layout?: string;
  /** How far the peer's values may be from ours, if not as usual. */
  readonly tolerance?: number;
  /** The size of what it writes over that of the cube, if that is not 1. */
  readonly writtenShare?: number;
}

type Settings = Omit<Job, "build" | "writes">;

const onCube =
  (writes: boolean) =>
  (build: (x: LazyArray) => LazyArray | Dataset, settings: Settings): Job => ({
    build: (input) => build(input.get("cube")),
    writes,
    ...settings,
  });

export const computed = onCube(false);
export const written = onCube(true);

/** The settings of a job whose peer has these set-ups. */
export const tried = (...setups: string[]) => ({ setups });

export const counting = (length: number, step = 1, first = 0) =>
  Array.from({ length }, (_, at) => first + at * step);
