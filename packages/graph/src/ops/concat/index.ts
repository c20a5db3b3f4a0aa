// Arrays joined along an axis.

import { type Scalar, sameShape } from "#kernels";
import { makeNode } from "../../ir/build.js";
import { commonChunking } from "../../ir/chunking.js";
import { type Chunking, Grain, is, type Node } from "../../ir/node.js";
import type { Dependence, Operator, Pushdown } from "../../ir/operator.js";
import { Partition } from "../../ir/partition.js";
import type { Region } from "../../ir/ranges.js";
import { need, operationReader, plainForm, type Typed } from "../../ir/serial/form.js";
import { natural } from "../../ir/serial/readers.js";
import { constantNode } from "../source/constant.js";
import { lowerConcat } from "./lower.js";

declare module "../../ir/node.js" {
  interface Operations {
    concat: { axis: number };
  }
}

export function concatNode(parts: readonly Node[], axis: number): Node {
  const filled = parts.filter((part) => part.shape[axis] > 0);
  return filled.length > 1 ? makeNode({ kind: "concat", axis }, filled) : (filled[0] ?? parts[0]);
}

/** `node` with `value` repeated before and after it along one axis. */
export function padded(node: Node, axis: number, before: number, after: number, value: Scalar) {
  const pad = (length: number) => constantNode(value, node.dtype, node.shape.with(axis, length));
  return concatNode([pad(before), node, pad(after)], axis);
}

export const isPadding = (part: Node, axis: number): part is Node & Node<"constant"> =>
  is(part, "constant") && part.grain[axis] === Grain.none;

function chunkingOf(inputs: readonly Node[], axis: number): Chunking {
  const { chunks, grain } = commonChunking(inputs);
  let joined = Partition.joined(inputs.map((input) => input.chunks[axis]));
  // Padding fills up the chunk beside it. Else each of many shifts would leave one more sliver.
  if (joined.count > 2 && isPadding(inputs[0], axis)) joined = joined.mergedAt(1);
  if (joined.count > 2 && isPadding(inputs[inputs.length - 1], axis))
    joined = joined.mergedAt(joined.count - 1);
  // Even where the parts have no grain, the seams between them do.
  return { chunks: chunks.with(axis, joined), grain: grain.with(axis, grain[axis] || Grain.soft) };
}

function pushDown({ op: { axis }, inputs }: Node<"concat">, region: Region): Pushdown {
  const { start, step, count } = region[axis];
  const countBefore = (position: number) =>
    Math.min(Math.max(Math.ceil((position - start) / step), 0), count);
  let origin = 0;
  const needs = inputs.map(({ shape }) => {
    const [first, end] = [countBefore(origin), countBefore(origin + shape[axis])];
    const range = { start: start + first * step - origin, step, count: end - first };
    origin += shape[axis];
    return end > first ? region.with(axis, range) : undefined;
  });
  return { covers: region, needs, build: (parts) => concatNode(parts, axis) };
}

/**
 * A region within one part has just that part's values, so its digest does not change when more parts
 * are joined on.
 */
function dependsOn(node: Node<"concat">, region: Region): Dependence {
  const needs = pushDown(node, region).needs.flatMap((own, input) =>
    own ? { input, region: own } : [],
  );
  return needs.length === 1 ? { needs } : { needs, settings: () => node.op.axis };
}

export const concatOperator: Operator<"concat"> = {
  infer: ({ axis }, inputs) => ({ dtype: inputs[0].dtype, ...chunkingOf(inputs, axis) }),
  name: () => "concat",
  pushDown,
  lower: lowerConcat,
  dependsOn,
  serial: plainForm(
    operationReader("concat", { axis: natural }),
    ({ axis }, { inputs, own: { shape, dtype } }) => {
      const isPart = (input: Typed) =>
        input.dtype === dtype &&
        input.shape[axis] > 0 &&
        sameShape(input.shape.with(axis, shape[axis]), shape);
      need(inputs.length > 1 && inputs.every(isPart), "its parts do not fit together");
    },
  ),
};
