// A statistic over some axes, perhaps for each group.

import { REDUCTIONS, sizeOf } from "#kernels";
import { codesOf } from "../../ir/along.js";
import { interleave, omit, pick } from "../../ir/boxes.js";
import { makeNode } from "../../ir/build.js";
import type { Node } from "../../ir/node.js";
import type { Operator, Pushdown } from "../../ir/operator.js";
import { wholeOf } from "../../ir/pushdown.js";
import { lastOf, type Region, rangeBetween, wholeRange } from "../../ir/ranges.js";
import { areAxes, type Described, need, operationReader, plainForm } from "../../ir/serial/form.js";
import { oneOf, optional } from "../../ir/serial/readers.js";
import {
  ALONG_FIELDS,
  checkAlong,
  namesOf,
  settingsReader,
  shapeReader,
} from "../../ir/serial/settings.js";
import { dependsOnMembers } from "../groups/dependence.js";
import { cutKeys } from "../groups/keys.js";
import { modeBySorting } from "../order/mode.js";
import { quantilesByRadix } from "../order/radix.js";
import { byCohorts } from "./cohorts.js";
import {
  inferReduction,
  isHolistic,
  REDUCTION_FUSION,
  type ReduceSettings,
  type Reduction,
  reductionName,
} from "./reduction.js";
import { foldSink } from "./sink.js";
import { streamedReduction } from "./streamed.js";

function pushDown(node: Node<"reduce">, region: Region): Pushdown {
  const { op } = node;
  const lanes = omit(region, op.resultAxes);
  const groups = pick(region, op.resultAxes.slice(op.depth.length)).map((range) =>
    rangeBetween(range.start, lastOf(range) + 1),
  );
  const domain = interleave(lanes, op.axes, pick(wholeOf(node.inputs[0]), op.axes));
  const { rows, keys, renumber } = cutKeys(op.keys, groups, domain);
  return {
    covers: interleave(lanes, op.resultAxes, [...op.depth.map(wholeRange), ...groups]),
    needs: node.inputs.map(() => rows),
    build: (inputs) => makeNode({ ...op, keys }, renumber(inputs)),
  };
}

/** Equal for reductions that can share a kernel. */
function siblingKey(node: Reduction): string {
  const { axes, keys, depth, method, cohorts } = node.op;
  const codes = codesOf(node).map(({ id }) => id);
  // A key's runs follow from its codes.
  const groups = keys.map((key) => [key.axes, key.count, key.runs !== undefined]);
  return JSON.stringify([node.inputs[0].shape, axes, groups, depth, method, cohorts, codes]);
}

/** How many results a reduction has within each group. */
function depthOf({
  name,
  settings: { quantiles, k, edges, fit },
}: ReduceSettings): number | undefined {
  if (name === "quantile") return quantiles?.length;
  if (name === "histogram") return edges && edges.length - 1;
  if (name === "polyfit") return fit && fit.degree + 1 + Number(fit.centred);
  return name === "topk" ? k && Math.abs(k) : 1;
}

function checkReduce(op: ReduceSettings, described: Described): void {
  checkAlong(op, described);
  const { depth, keys, resultAxes } = op;
  need(depth.length <= 1 && sizeOf(depth) === depthOf(op), "its depth does not fit its settings");
  const hasAxes = resultAxes.length === depth.length + keys.length;
  need(
    hasAxes && areAxes(resultAxes, described.own.shape.length),
    "its result's axes do not fit it",
  );
}

const reduceReader = operationReader("reduce", {
  ...ALONG_FIELDS,
  name: namesOf(REDUCTIONS),
  settings: settingsReader,
  method: oneOf(["auto", "map-reduce", "cohorts", "blockwise"]),
  depth: shapeReader,
  resultAxes: shapeReader,
  cohorts: optional(oneOf([])),
});

export const reduceOperator: Operator<"reduce"> = {
  infer: inferReduction,
  name: reductionName,
  pushDown,
  fusion: REDUCTION_FUSION,
  stage: { siblingKey, sink: foldSink, streamed: streamedReduction },
  rewrite: byCohorts,
  fallback(node, budget) {
    if (!isHolistic(node.op)) return undefined;
    return node.op.name === "mode" ? modeBySorting(node) : quantilesByRadix(node, budget);
  },
  dependsOn: dependsOnMembers,
  serial: plainForm(reduceReader, checkReduce),
};
