// The mode of lanes that do not fit in memory.
import { contiguousStrides, isBigInt } from "#kernels";
import { axesOf, interleave } from "../../ir/boxes.js";
import { makeNode } from "../../ir/build.js";
import { anyChunks } from "../../ir/chunking.js";
import type { Node } from "../../ir/node.js";
import { castNode, mapNode } from "../map/index.js";
import type { Reduction } from "../reduce/reduction.js";
import { spreadOver } from "../view/build.js";
import { reducedLike, withHoles } from "./reducing.js";
import { seriesShape, sortedNode } from "./sort.js";

/** A list with a value for each series, in the shape of the reduction's result. */
function reshaped(node: Reduction, perSeries: Node): Node {
  const [count] = perSeries.shape;
  if (count === 1) return spreadOver(perSeries, [], node.shape);
  const { keys, resultAxes } = node.op;
  const strides = contiguousStrides(seriesShape(node));
  const stride = interleave(strides.slice(keys.length), resultAxes, strides.slice(0, keys.length));
  const series = makeNode({ kind: "positions", offset: 0, stride, ...anyChunks(node.shape) });
  const axes = axesOf(node.shape.length);
  return makeNode({ kind: "expand", axes, keys: [{ axes, count }], groupAxes: [0] }, [
    perSeries,
    castNode(series, "int32"),
  ]);
}

export function modeBySorting(node: Reduction): Node {
  const dtype = isBigInt(node.dtype) ? node.dtype : "float64";
  const modes = mapNode({ name: "fromOrderBits", dtype }, reshaped(node, sortedNode("mode", node)));
  return withHoles(node, modes, reducedLike(node, "count", { x: node.inputs[0] }));
}
