// Runs expressions into memory.
import { cloneView, NDArray, type View } from "#kernels";
import { execute } from "../../exec/execute.js";
import { type RunOptions, runSettings } from "../../exec/options.js";
import type { Coord } from "../coordinates/model.js";
import { annotationsOf, type Wrap } from "../coordinates/view.js";
import { type Labelled, withLabels } from "../labelled.js";
import { loadedCoord } from "./comparing.js";
import { planFor } from "./planning.js";

/** The arrays with their coordinates of at most one dimension in memory, each of which is read once. */
export async function withLoadedCoords(
  arrays: readonly Labelled[],
  options: RunOptions,
): Promise<Labelled[]> {
  const settings = runSettings(options, "compute");
  const loaded = new Map<Coord, Coord | undefined>();
  for (const coord of new Set(arrays.flatMap(({ coords }) => [...coords.values()]))) {
    loaded.set(coord, await loadedCoord(coord, settings));
  }
  return arrays.map((x) => {
    const entries = [...x.coords].flatMap(([name, coord]) => {
      const own = loaded.get(coord);
      return own ? [[name, own] as const] : [];
    });
    return withLabels(x, x.node, x.dims, new Map(entries));
  });
}

/** Computes the arrays in one run. Each result has its own memory, even where two of the arrays are the same. */
export async function computeValues(
  arrays: readonly Labelled[],
  options: RunOptions,
  caller = "compute",
): Promise<View[]> {
  const settings = runSettings(options, caller);
  const plan = planFor(
    arrays.map(({ node }) => ({ kind: "result", node })),
    settings,
  );
  const { results } = await execute(plan, [], settings);
  const handedOut = new Set<View>();
  return arrays.map((_, index) => {
    const view = results.get(index) as View;
    const own = handedOut.has(view) ? cloneView(view) : view;
    handedOut.add(view);
    return own;
  });
}

export const resultOf = ({ data, dtype, shape }: View, x: Labelled, wrap: Wrap) =>
  new NDArray(data, dtype, shape, annotationsOf(x, wrap));

export async function computeAll(
  arrays: readonly Labelled[],
  options: RunOptions,
  wrap: Wrap,
): Promise<NDArray[]> {
  const views = await computeValues(arrays, options);
  return (await withLoadedCoords(arrays, options)).map((x, index) =>
    resultOf(views[index], x, wrap),
  );
}
