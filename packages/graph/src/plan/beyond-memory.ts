import { contiguousStrides, isBigInt, isFloat, type Shape, sizeOf } from "#kernels";
import { axesOf, interleave, omit } from "../expr/boxes.js";
import { apply, castNode, mapNode, positionsNode } from "../expr/build.js";
import { anyChunks } from "../expr/chunking.js";
import { makeNode } from "../expr/node.js";
import { codesOf, is, type Node } from "../expr/operations.js";
import { spreadOver } from "../expr/views.js";
import { quantilesByRadix } from "./radix.js";
import { reducedLike, withHoles } from "./reducing.js";
import type { Budget } from "./stages.js";

type Holistic = Node & (Node<"reduce"> | Node<"rank">);

/** A cell is one group in one lane. Cells are numbered in the C order of this shape. */
const cellShape = ({ op, inputs }: Holistic): Shape => [
  ...op.keys.map(({ count }) => count),
  ...omit(inputs[0].shape, op.axes),
];

/** Each element's cell; -1 if it is NaN, is not selected, or is in no group. */
function cellCodes(node: Holistic): Node {
  const { axes, roles } = node.op;
  const [values] = node.inputs;
  const strides = contiguousStrides(cellShape(node));
  const where: Node | undefined = node.inputs[roles.indexOf("where")];
  let cell = positionsNode(values.shape, omit(axesOf(values.shape.length), axes));
  let counts = apply("not", apply("isNaN", values));
  for (const [index, codes] of codesOf(node).entries()) {
    cell = apply("add", cell, apply("mul", codes, strides[index]));
    counts = apply("and", counts, apply("ge", codes, 0n));
  }
  return castNode(apply("where", where ? apply("and", counts, where) : counts, cell, -1), "int32");
}

function tallied(name: "mode" | "rank", node: Holistic): Node {
  const [values] = node.inputs;
  // Adding 0 makes the two zeros one key.
  const keys = mapNode(
    { name: "orderBits" },
    isFloat(values.dtype) ? apply("add", values, 0) : values,
  );
  return makeNode({ kind: "tally", name, cells: sizeOf(cellShape(node)) }, [keys, cellCodes(node)]);
}

/** A list with a value for each cell, in the shape of the reduction's result. */
function reshaped(node: Node & Node<"reduce">, perCell: Node): Node {
  const [count] = perCell.shape;
  if (count === 1) return spreadOver(perCell, [], node.shape);
  const { keys, resultAxes } = node.op;
  const strides = contiguousStrides(cellShape(node));
  const stride = interleave(strides.slice(keys.length), resultAxes, strides.slice(0, keys.length));
  const cells = makeNode({ kind: "positions", offset: 0, stride, ...anyChunks(node.shape) });
  const axes = axesOf(node.shape.length);
  return makeNode({ kind: "expand", axes, keys: [{ axes, count }], groupAxes: [0] }, [
    perCell,
    castNode(cells, "int32"),
  ]);
}

/** The same order statistic, by steps that never hold a whole lane. */
export function beyondMemory(node: Node, budget: Budget): Node | undefined {
  if (is(node, "rank")) return tallied("rank", node);
  if (!is(node, "reduce")) return undefined;
  if (node.op.name !== "mode") return quantilesByRadix(node, budget);
  const dtype = isBigInt(node.dtype) ? node.dtype : "float64";
  const modes = mapNode({ name: "fromOrderBits", dtype }, reshaped(node, tallied("mode", node)));
  return withHoles(node, modes, reducedLike(node, "count", { x: node.inputs[0] }));
}
