import {
  checkChoice,
  checkOptions,
  checkStages,
  invalid,
  type ScanName,
  type Settings,
} from "#kernels";
import { listRoles, type Method } from "../../ir/along.js";
import { makeNode } from "../../ir/build.js";
import type { Node } from "../../ir/node.js";
import { apply } from "../../ops/map/index.js";
import { allocateConstant, ownedMemoryNode } from "../../ops/source/memory.js";
import { reversedAlong, spreadOver } from "../../ops/view/build.js";
import { type AxisOption, oneAxis } from "../axes.js";
import { shared } from "../coordinates/sharing.js";
import { withRoomForNaN } from "../elementwise/masking.js";
import { type Labelled, withNode } from "../labelled.js";
import { hasNotATime, isNotATime, withNaN } from "../time/missing.js";
import { type Grouping, requireDisjoint } from "./grouping.js";
import { MEANINGS, type Scan } from "./meanings.js";
import { rolesOf, type SampleOptions, settingsOf, withGapsAsNaN } from "./samples.js";

export interface MethodOption {
  /** How the running state gets from one chunk to the next. By default the planner chooses. */
  method?: Method;
}

export interface ScanOptions extends SampleOptions, MethodOption {}

const METHODS = ["auto", "overlap", "sequential", "blelloch"] as const;

export const checkCrossing = (method: unknown = "auto") => checkChoice(method, METHODS, "method");

/** Checks `method` for an operation whose results depend on everything before them, which rules out "overlap". */
export function checkUnbounded(given: unknown, what: string): Method {
  const method = checkCrossing(given);
  if (method !== "overlap") return method;
  throw invalid(
    `the method "overlap" cannot be right for ${what}, whose results can depend on values any distance away; use "sequential" or "blelloch"`,
  );
}

/** Builds the node of a scan. Over several axes, as for groups on a map, it runs in C order. */
export function scanNode(
  grouping: Grouping,
  op: { name: ScanName; label: string; settings: Settings; method: Method },
  options: SampleOptions,
  other?: Node,
): Node {
  const { x, axes, keys } = grouping;
  requireDisjoint(grouping, op.label);
  if (axes.length > 1 && op.method === "blelloch") {
    throw invalid(`the method "blelloch" needs one axis, but the groups lie over ${axes.length}`);
  }
  const { roles, nodes } = listRoles(rolesOf(x, options, other));
  const oriented = (node: Node) => (op.label === "bfill" ? axes.reduce(reversedAlong, node) : node);
  const inputs = [...nodes, ...keys.map(({ codes }) => codes)].map(oriented);
  const own = keys.map(({ key: { count } }) => ({ axes, count }));
  return oriented(makeNode({ kind: "scan", ...op, axes, roles, keys: own }, inputs));
}

/** A running statistic of int64 times that passes over the missing ones, and stays exact. */
function scanTimes(label: Scan, node: Node, scanOf: (values: Node) => Node): Node {
  if (label === "cummax") return scanOf(node);
  // The missing time is the least int64. One less than that wraps around to the greatest.
  if (label === "cummin") return apply("add", scanOf(apply("sub", node, 1n)), 1n);
  return scanOf(apply("where", isNotATime(node), label === "cumsum" ? 0n : 1n, node));
}

export function scanGroups(grouping: Grouping, label: Scan, options: ScanOptions): Labelled {
  const { x } = grouping;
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

export function runLength(grouping: Grouping, options: MethodOption): Labelled {
  const { x, axes, keys } = grouping;
  const op = {
    name: "runLength",
    label: "runLength",
    settings: {},
    method: checkUnbounded(options.method, "runLength"),
  } as const;
  const own = { ...grouping, x: withGapsAsNaN(x) };
  const runs =
    keys.length === 1 && keys[0].isComplete && axes.length === 1 && !grouping.neighbours
      ? keys[0].key.runs
      : undefined;
  if (!runs) return withNode(x, scanNode(own, op, {}), "other");
  // Groups that lie in runs only cut a run short. That needs no state for each group, and so can
  // share a kernel with a statistic of the groups.
  const counts = shared(["counts", runs], () => {
    const view = allocateConstant("int32", [runs.length]);
    for (let group = 0; group < runs.count; group++) {
      for (let at = runs.start(group), count = 1; at < runs.start(group + 1); at++)
        view.data[at] = count++;
    }
    return ownedMemoryNode(view);
  });
  return withNode(
    x,
    apply(
      "minimum",
      scanNode({ ...own, keys: [] }, op, {}),
      spreadOver(counts, axes, x.node.shape),
    ),
    "other",
  );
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
