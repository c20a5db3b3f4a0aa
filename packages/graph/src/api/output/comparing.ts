// Reads the lazy coordinates that a result or a write needs to know, in small runs of their own.
import { bytesOf, firstDifference, LazarrError, shareInstants, type View } from "#kernels";
import { inLanes } from "#zarr-io";
import { execute } from "../../exec/execute.js";
import { localExecutor } from "../../exec/local/executor.js";
import type { RunSettings } from "../../exec/options.js";
import { axesOf } from "../../ir/boxes.js";
import type { Node } from "../../ir/node.js";
import { apply } from "../../ops/map/index.js";
import { plainReduction } from "../../ops/reduce/reduction.js";
import { withoutBounds } from "../coordinates/merge.js";
import { type Coord, type CoordMap, isLazy, type LazyValues } from "../coordinates/model.js";
import { labelsOfView } from "../coordinates/values.js";
import { inUnits } from "../time/conversion.js";
import { type Quantity, unitsOf, withNaN } from "../time/missing.js";
import { planFor } from "./planning.js";

/** A coordinate up to this size is held in memory while others are compared with it. */
const MOST_HELD_BYTES = 64e6;
const COMPARED_AT_ONCE = 4;
const STORE_FAILURES = ["IO", "CONFLICT", "CORRUPT_DATA"];

/** The settings for a small auxiliary run: the same budget, but in this process and without progress or a report. */
export const asSideRun = (settings: RunSettings): RunSettings => ({
  ...settings,
  executor: settings.executor.local ? settings.executor : localExecutor,
  workers: localExecutor.workers,
  progress: false,
  onReport: undefined,
});

/** Computes a node into memory, in a run with the settings of `asSideRun`. */
export async function valuesOf(node: Node, given: RunSettings): Promise<View> {
  const settings = asSideRun(given);
  const { results } = await execute(planFor([{ kind: "result", node }], settings), [], settings);
  return results.get(0) as View;
}

/** Whether `a` and `b` are equal, or both NaN, everywhere. Values may differ by `slack` times the size of `b`. */
async function areEqual(a: Node, b: Node, settings: RunSettings, slack = 0): Promise<boolean> {
  if (a.id === b.id) return true;
  const isNear = () =>
    apply("lt", apply("abs", apply("sub", a, b)), apply("mul", apply("abs", b), slack));
  const differs = apply(
    "and",
    slack > 0 ? apply("and", apply("ne", a, b), apply("not", isNear())) : apply("ne", a, b),
    apply("not", apply("and", apply("isNaN", a), apply("isNaN", b))),
  );
  return (
    (await valuesOf(plainReduction("any", { x: differs }, axesOf(a.shape.length)), settings))
      .data[0] === 0
  );
}

/** Whether two arrays of one shape and dtype are equal, but for the last bits in which two plans may differ. */
export const areClose = (a: Node, b: Node, settings: RunSettings) =>
  areEqual(a, b, settings, a.dtype === "float32" ? 5e-7 : a.dtype === "float64" ? 1e-13 : 0);

/** Whether two arrays of one shape hold the same values, or the same times. */
export async function sameValues(
  a: Quantity,
  b: Quantity,
  settings: RunSettings,
): Promise<boolean> {
  const [own, other] = [unitsOf(a), unitsOf(b)];
  if (own && other && !shareInstants(own, other)) return false;
  const theirs = { ...b, node: own && other ? inUnits(b.node, other, own) : b.node };
  if (a.node.dtype === theirs.node.dtype) return areEqual(a.node, theirs.node, settings);
  return areEqual(withNaN(a), withNaN(theirs), settings);
}

/**
 * Compares the versions of a lazy coordinate. Returns the values with only their first node, or undefined if the
 * versions disagree. A small coordinate's versions are each read only once.
 */
async function verified(
  values: LazyValues,
  settings: RunSettings,
): Promise<LazyValues | undefined> {
  const {
    nodes: [first, ...others],
    dims,
    attrs,
  } = values;
  if (others.length === 0) return values;
  const isSmall =
    bytesOf(first.shape, "float64") <=
    Math.min(MOST_HELD_BYTES, settings.memory / (4 * COMPARED_AT_ONCE));
  const load = async (node: Node) =>
    labelsOfView(
      await valuesOf(node, { ...settings, memory: Math.floor(settings.memory / COMPARED_AT_ONCE) }),
      dims,
      attrs,
    );
  const held = isSmall ? await load(first) : undefined;
  let agree = true;
  await inLanes(others, held ? COMPARED_AT_ONCE : 1, async (node) => {
    if (!agree) return;
    const isSame = held
      ? firstDifference(held, await load(node)) < 0
      : await sameValues({ node: first, attrs }, { node, attrs }, settings);
    agree &&= isSame;
  });
  return agree ? { ...values, nodes: [first] } : undefined;
}

/**
 * As `verified`, but versions that cannot be compared, as within the budget, count as disagreeing. A store's
 * failure is thrown, since it says nothing of the coordinate.
 */
async function agreed(values: LazyValues, settings: RunSettings): Promise<LazyValues | undefined> {
  try {
    return await verified(values, settings);
  } catch (error) {
    if (error instanceof LazarrError && !STORE_FAILURES.includes(error.code)) return undefined;
    throw error;
  }
}

/** Returns `coords` without the coordinates and bounds whose versions from different operands disagree. */
export async function verifiedCoords(coords: CoordMap, settings: RunSettings): Promise<CoordMap> {
  const kept = new Map<string, Coord>();
  for (const [name, coord] of coords) {
    const { bounds } = coord;
    const values = isLazy(coord.values) ? await agreed(coord.values, settings) : coord.values;
    const edges = bounds && (await agreed(bounds.values, settings));
    if (values === undefined) continue;
    if (values === coord.values && edges === bounds?.values) kept.set(name, coord);
    else if (bounds && !edges) kept.set(name, withoutBounds({ ...coord, values }));
    else
      kept.set(name, { ...coord, values, bounds: bounds && edges && { ...bounds, values: edges } });
  }
  return kept;
}

/**
 * Reads a lazy coordinate of at most one dimension into memory. Undefined if its versions disagree. One that
 * cannot be read stays lazy, so that it does not fail the whole run.
 */
export async function loadedCoord(coord: Coord, settings: RunSettings): Promise<Coord | undefined> {
  const { values } = coord;
  if (!isLazy(values) || values.dims.length > 1) return coord;
  try {
    const [node] = (await verified(values, settings))?.nodes ?? [];
    if (node === undefined) return undefined;
    return {
      ...coord,
      values: labelsOfView(await valuesOf(node, settings), values.dims, values.attrs),
    };
  } catch (error) {
    if (error instanceof LazarrError) return coord;
    throw error;
  }
}
