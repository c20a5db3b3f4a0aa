// The mode, the ranks or the order of lanes larger than memory, by an external sort: each block is
// sorted into a run in scratch, the runs are merged, and ranks go back to their blocks.

import { contiguousStrides, isBigInt, isFloat, type Shape, sizeOf } from "#kernels";
import { type AlongAxes, codesOf } from "../../ir/along.js";
import { axesOf, interleave, omit } from "../../ir/boxes.js";
import { makeNode } from "../../ir/build.js";
import { anyChunks, commonChunking } from "../../ir/chunking.js";
import { dependsOnAll } from "../../ir/dependence.js";
import type { Node } from "../../ir/node.js";
import type { Operator } from "../../ir/operator.js";
import { pushNothing } from "../../ir/pushdown.js";
import { apply, castNode, mapNode } from "../map/index.js";
import { constantNode } from "../source/constant.js";
import { positionsNode } from "../source/positions.js";
import { arranged } from "../view/build.js";
import { sortSink } from "./sort-sink.js";

declare module "../../ir/node.js" {
  interface Operations {
    /**
     * Made by the planner. A series is one group in one lane. Its inputs are each element's sort key
     * and the number of its series. It gives the mode of each series, or each element's rank in its own.
     * For "sort" and "argsort" a third input has each element's position along `axis`. It then gives the
     * keys or the positions of each lane in order, along its last axis.
     */
    sort: { name: "mode" | "rank" | "sort" | "argsort"; series: number; axis?: number };
  }
}

type Ordered = Node & { readonly op: AlongAxes };

/** Series are numbered in the C order of this shape. */
export const seriesShape = ({ op, inputs }: Ordered): Shape => [
  ...op.keys.map(({ count }) => count),
  ...omit(inputs[0].shape, op.axes),
];

/** Each element's series; -1 if it is NaN, is not selected, or is in no group. */
function seriesCodes(node: Ordered): Node {
  const { axes, roles } = node.op;
  const [values] = node.inputs;
  const strides = contiguousStrides(seriesShape(node));
  const where: Node | undefined = node.inputs[roles.indexOf("where")];
  let series = positionsNode(values.shape, omit(axesOf(values.shape.length), axes));
  let counts = apply("not", apply("isNaN", values));
  for (const [index, codes] of codesOf(node).entries()) {
    series = apply("add", series, apply("mul", codes, strides[index]));
    counts = apply("and", counts, apply("ge", codes, 0n));
  }
  return castNode(
    apply("where", where ? apply("and", counts, where) : counts, series, -1),
    "int32",
  );
}

/** The sort that takes the place of a rank or a mode. */
export function sortedNode(name: "mode" | "rank", node: Ordered): Node {
  const [values] = node.inputs;
  // Adding 0 makes the two zeros one key.
  const keys = mapNode(
    { name: "orderBits" },
    isFloat(values.dtype) ? apply("add", values, 0) : values,
  );
  return makeNode({ kind: "sort", name, series: sizeOf(seriesShape(node)) }, [
    keys,
    seriesCodes(node),
  ]);
}

/** The sort that takes the place of a `sort` or an `argsort`. */
export function listedNode(node: Node & Node<"order">): Node {
  const { name, axes } = node.op;
  const [values] = node.inputs;
  const lanes = omit(axesOf(node.shape.length), axes);
  const isGap = apply("isNaN", values);
  // Ties between the two zeros must keep their order, but a sort must not change their signs.
  const ordered = name === "argsort" && isFloat(values.dtype) ? apply("add", values, 0) : values;
  // The greatest key is that of a NaN.
  const last = constantNode(2n ** 64n - 1n, "uint64", node.shape);
  const listed = makeNode(
    { kind: "sort", name, series: sizeOf(seriesShape(node)), axis: axes[0] },
    [
      apply("where", isGap, last, mapNode({ name: "orderBits" }, ordered)),
      castNode(positionsNode(node.shape, lanes), "int32"),
      positionsNode(node.shape, axes),
    ],
  );
  const inPlace = arranged(listed, interleave(axesOf(lanes.length), axes, [lanes.length]));
  const dtype = isBigInt(node.dtype) ? node.dtype : "float64";
  return castNode(
    name === "sort" ? mapNode({ name: "fromOrderBits", dtype }, inPlace) : inPlace,
    node.dtype,
  );
}

export const sortOperator: Operator<"sort"> = {
  infer({ name, series, axis }, inputs) {
    const [{ shape }] = inputs;
    const result = axis === undefined ? [series] : [...omit(shape, [axis]), shape[axis]];
    const { chunks, grain } = name === "rank" ? commonChunking(inputs) : anyChunks(result);
    return { dtype: name === "rank" ? "float64" : "uint64", chunks, grain };
  },
  name: ({ name }) => name,
  pushDown: pushNothing,
  stage: { sink: ([node], context) => sortSink(node, context) },
  dependsOn: dependsOnAll,
  serial: "never in a plan that is sent",
};
