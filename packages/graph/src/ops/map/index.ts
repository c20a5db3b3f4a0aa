// Element-wise operations on inputs of one shape.

import {
  binOf,
  cast,
  checkedIndex,
  checkString,
  type DType,
  ELEMENTWISE,
  type ElementwiseName,
  fromOrderBits,
  indexIn,
  interpolate,
  invalid,
  orderBits,
  pickFrom,
  quantilePosition,
  type Term,
  type TypedArray,
  uniform,
} from "#kernels";
import { makeNode } from "../../ir/build.js";
import { dependsAlike } from "../../ir/dependence.js";
import type { Node, Operation } from "../../ir/node.js";
import type { Operator } from "../../ir/operator.js";
import { pushAlike } from "../../ir/pushdown.js";
import { needInputs, needOneShape, plainForm } from "../../ir/serial/form.js";
import {
  dtypeReader,
  natural,
  oneOf,
  type Reader,
  record,
  tableReader,
  variant,
} from "../../ir/serial/readers.js";
import { checksValues, inferSameShape } from "../../ir/traits.js";
import { constantNode } from "../source/constant.js";

export type Mapper =
  | { name: ElementwiseName | "uniform" | "orderBits" | "interpolate" }
  | { name: "astype" | "fromOrderBits"; dtype: DType }
  | { name: "lookUp" | "pick"; table: TypedArray }
  | { name: "bin"; edges: Float64Array; closed: "left" | "right" }
  | { name: "index"; length: number }
  | { name: "quantilePosition"; q: number; method: string };

declare module "../../ir/node.js" {
  interface Operations {
    map: Mapper;
  }
}

export const mapNode = (mapper: Mapper, ...inputs: Node[]) =>
  makeNode({ kind: "map", ...mapper }, inputs);

/** An element-wise operation on nodes of one shape. A number is a float64, a bigint an int64. */
export function apply(name: ElementwiseName, first: Node, ...others: (Node | number | bigint)[]) {
  const operands = others.map((operand) =>
    typeof operand === "object"
      ? operand
      : constantNode(operand, typeof operand === "bigint" ? "int64" : "float64", first.shape),
  );
  return mapNode({ name }, first, ...operands);
}

export const castNode = (node: Node, dtype: DType) =>
  node.dtype === dtype ? node : mapNode({ name: "astype", dtype }, node);

function mapTerm(op: Mapper, inputs: readonly Term[]): Term {
  const [first, second, third] = inputs;
  switch (op.name) {
    case "astype":
      return cast(first, op.dtype);
    case "uniform":
      return uniform(first, second);
    case "lookUp":
      return indexIn(op.table, first);
    case "bin":
      return binOf(op.edges, op.closed, first);
    case "pick":
      return pickFrom(op.table, first);
    case "index":
      return checkedIndex(first, op.length);
    case "orderBits":
      return orderBits(first);
    case "fromOrderBits":
      return fromOrderBits(first, op.dtype);
    case "quantilePosition":
      return quantilePosition(first, op.q, op.method);
    case "interpolate":
      return interpolate(first, second, third);
    default:
      return ELEMENTWISE[op.name](...inputs);
  }
}

const UNARY = new Set([
  ...["not", "neg", "abs", "sign", "sqrt", "exp", "log", "log10", "sin", "cos", "tan"],
  ...["asin", "acos", "atan", "sinh", "cosh", "tanh", "log2", "log1p", "expm1", "bitNot"],
  ...["floor", "ceil", "round", "isNaN", "isFinite", "astype", "lookUp", "pick", "bin", "index"],
]);

const edges: Reader<Float64Array> = (value, what) => {
  const data = tableReader(value, what);
  const rises = (edge: number | bigint, at: number) => at === 0 || edge > data[at - 1];
  if (data instanceof Float64Array && data.length > 1 && data.every(rises)) return data;
  throw invalid(`${what} must be two or more rising floats`);
};

const withFields = (fields: Record<string, Reader<unknown>>) =>
  record({ kind: checkString, name: checkString, ...fields }) as Reader<Operation<"map">>;

/** The other names are made only by the planner. */
const mapReader = variant("name", {
  ...Object.fromEntries(Object.keys(ELEMENTWISE).map((name) => [name, withFields({})])),
  uniform: withFields({}),
  interpolate: withFields({}),
  astype: withFields({ dtype: dtypeReader }),
  lookUp: withFields({ table: tableReader }),
  pick: withFields({ table: tableReader }),
  index: withFields({ length: natural }),
  bin: withFields({ edges, closed: oneOf(["left", "right"]) }),
});

export const mapOperator: Operator<"map"> = {
  infer: inferSameShape,
  name: ({ name }) => name,
  pushDown: pushAlike,
  fusion: { term: mapTerm, cost: () => 0.15, mayFail: checksValues },
  dependsOn: dependsAlike,
  serial: plainForm(mapReader, ({ name }, { inputs }) => {
    needInputs(inputs, UNARY.has(name) ? 1 : name === "where" || name === "interpolate" ? 3 : 2);
    needOneShape(inputs);
  }),
};
