import {
  checkChoice,
  checkLimit,
  checkOptions,
  checkStages,
  invalid,
  isFloat,
  type ScanName,
  type Settings,
} from "#kernels";
import type { Method } from "../../ir/along.js";
import { listRoles } from "../../ir/along.js";
import { makeNode } from "../../ir/build.js";
import type { Node } from "../../ir/node.js";
import { apply } from "../../ops/map/index.js";
import { reversedAlong } from "../../ops/view/build.js";
import { type AxisOption, oneAxis } from "../axes.js";
import { withRoomForNaN } from "../elementwise/masking.js";
import { type Labelled, withNode } from "../labelled.js";
import { fillTimes, hasNotATime, isNotATime, withNaN } from "../time/missing.js";
import type { Grouping } from "./grouping.js";
import { MEANINGS, type Scan } from "./meanings.js";
import { rolesOf, type SampleOptions, settingsOf } from "./samples.js";

export interface MethodOption {
  /** How to get from one chunk to the next. By default the planner chooses. */
  method?: Method;
}

export interface ScanOptions extends SampleOptions, MethodOption {}

export interface FillOptions extends MethodOption {
  /** The most steps that a value is carried. No limit by default. */
  limit?: number;
}

const METHODS = ["auto", "overlap", "sequential", "blelloch"] as const;

export const checkCrossing = (method: unknown = "auto") => checkChoice(method, METHODS, "method");

/** For an operation whose results depend on everything before them. */
export function checkUnbounded(given: unknown, what: string): Method {
  const method = checkCrossing(given);
  if (method !== "overlap") return method;
  throw invalid(
    `the method "overlap" cannot be right for ${what}, whose results can depend on values any distance away; use "sequential" or "blelloch"`,
  );
}

/** Over several axes, as for groups on a map, it runs in C order. */
export function scanNode(
  { x, axes, keys }: Grouping,
  op: { name: ScanName; label: string; settings: Settings; method: Method },
  options: SampleOptions,
  other?: Node,
): Node {
  if (axes.length > 1 && op.method === "blelloch") {
    throw invalid(`the method "blelloch" needs one axis, but the groups lie over ${axes.length}`);
  }
  const { roles, nodes } = listRoles(rolesOf(x, options, other));
  const oriented = (node: Node) => (op.label === "bfill" ? axes.reduce(reversedAlong, node) : node);
  const inputs = [...nodes, ...keys.map(({ codes }) => codes)].map(oriented);
  const own = keys.map(({ key: { count } }) => ({ axes, count }));
  return oriented(makeNode({ kind: "scan", ...op, axes, roles, keys: own }, inputs));
}

export const scanOptionNames = (scan: Scan) =>
  scan.endsWith("fill")
    ? (["limit", "method"] as const)
    : (["skipNaN", "where", "method"] as const);

/** A running statistic of int64 times that passes over the missing ones, and stays exact. */
function scanTimes(label: Scan, node: Node, scanOf: (values: Node) => Node): Node {
  if (label === "cummax") return scanOf(node);
  // The missing time is the least int64. One less than that wraps around to the greatest.
  if (label === "cummin") return apply("add", scanOf(apply("sub", node, 1n)), 1n);
  return scanOf(apply("where", isNotATime(node), label === "cumsum" ? 0n : 1n, node));
}

export function scanGroups(
  grouping: Grouping,
  label: Scan,
  options: ScanOptions & FillOptions,
): Labelled {
  const { x, keys } = grouping;
  if (label !== "ffill" && label !== "bfill") {
    const op = {
      name: label,
      label,
      settings: settingsOf(options),
      method: checkUnbounded(options.method, label),
    };
    const mayHaveHoles = options.where !== undefined && (label === "cummin" || label === "cummax");
    const scanOf = (node: Node) => scanNode({ ...grouping, x: { ...x, node } }, op, options);
    if (hasNotATime(x) && !mayHaveHoles && options.skipNaN !== false) {
      return withNode(x, scanTimes(label, x.node, scanOf), MEANINGS[label]);
    }
    const values = mayHaveHoles || hasNotATime(x) ? withRoomForNaN(x) : x;
    return withNode(x, scanOf(values.node), MEANINGS[label]);
  }
  const limit = checkLimit(options.limit);
  const what = keys.length > 0 ? `a grouped ${label}` : `${label} without a limit`;
  const method =
    limit === undefined || keys.length > 0
      ? checkUnbounded(options.method, what)
      : checkCrossing(options.method);
  const op = { name: "fill", label, settings: { limit }, method } as const;
  const fill = (node: Node) => scanNode({ ...grouping, x: { ...x, node } }, op, {});
  if (hasNotATime(x)) return withNode(x, fillTimes(x.node, fill), MEANINGS[label]);
  return isFloat(x.node.dtype) ? withNode(x, fill(x.node), MEANINGS[label]) : x;
}

export function quantileFilter(x: Labelled, stages: unknown, options: AxisOption): Labelled {
  checkOptions(options, ["axis"], "quantileFilter");
  const axes = [oneAxis(x, options.axis, "quantileFilter")];
  return withNode(
    x,
    makeNode({ kind: "filter", stages: checkStages(stages), axes, roles: ["x"], keys: [] }, [
      withNaN(x),
    ]),
    "units",
  );
}
