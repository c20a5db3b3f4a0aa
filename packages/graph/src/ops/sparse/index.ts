// The product of an array with sparse matrices, each along some of its axes. Interpolation and
// regridding are such products.

import { checkString, floatFor, isContiguous, type ProductKind, sameShape, sizeOf } from "#kernels";
import { interleave, omit, pick } from "../../ir/boxes.js";
import { withInputs } from "../../ir/build.js";
import { decisiveSettings, regionOf } from "../../ir/dependence.js";
import type { Node } from "../../ir/node.js";
import { is, type Operation } from "../../ir/node.js";
import type { Dependence, Inferred, Operator, Pushdown } from "../../ir/operator.js";
import { longestOf, Partition } from "../../ir/partition.js";
import { wholeOf } from "../../ir/pushdown.js";
import { lastOf, type Region, wholeRange } from "../../ir/ranges.js";
import {
  areAxes,
  type Described,
  need,
  needInputs,
  operationReader,
  plainForm,
  type Typed,
} from "../../ir/serial/form.js";
import { integer, oneOf, record } from "../../ir/serial/readers.js";
import { listPerAxis, shapeReader } from "../../ir/serial/settings.js";
import { positionsOf } from "../gather/positions.js";
import { lowerSparse } from "./lower.js";
import type { Factor } from "./matrix.js";
import { footprintOf } from "./matrix.js";

declare module "../../ir/node.js" {
  interface Operations {
    /**
     * After the source it has an input in memory for each factor: the matrix's entries, each a column,
     * a row and a weight, in the order of their columns. `label` is the name that the user called it by.
     */
    sparse: { label: string; factors: readonly Factor[]; product: ProductKind };
  }
}

/** A chunk of the result spans as much of the grid as one of the source, or has as many elements if that is more. */
function infer({ factors }: Operation<"sparse">, [source]: readonly Node[]): Inferred {
  const chunks = factors.reduce((grid, { axes, lengths: [length, ...others] }) => {
    const own = pick(source.chunks, axes);
    const size = Math.max(
      Math.ceil((own[0].longest * length) / own[0].length),
      Math.floor(sizeOf(longestOf(own)) / sizeOf(others)),
    );
    return interleave(omit(grid, axes), axes, [
      Partition.regular(length, size),
      ...others.map(Partition.whole),
    ]);
  }, source.chunks);
  return { dtype: floatFor(source.dtype), chunks, grain: source.grain };
}

/** Only the lanes are cut. Along the factors' axes a block reads only what it needs anyway. */
function pushDown(node: Node & Node<"sparse">, region: Region): Pushdown {
  const [source, ...lists] = node.inputs;
  const axes = node.op.factors.flatMap((factor) => factor.axes);
  const inLanes = ({ shape }: Node) =>
    region.map((range, axis) => (axes.includes(axis) ? wholeRange(shape[axis]) : range));
  return {
    covers: inLanes(node),
    needs: [inLanes(source), ...lists.map(() => undefined)],
    build: ([own]) => withInputs(node, [own, ...lists]),
  };
}

/** The box of the source in which the matrices have entries for the region. */
function dependsOn(node: Node & Node<"sparse">, region: Region): Dependence {
  const [source, ...lists] = node.inputs;
  const { factors } = node.op;
  const needed = factors.reduce((own, factor, index) => {
    const rows = region[factor.axes[0]];
    const hull = footprintOf(source, lists[index], factor).hullOf(rows.start, lastOf(rows) + 1);
    return interleave(omit(own, factor.axes), factor.axes, regionOf(hull));
  }, region);
  return {
    needs: [needed, ...lists.map(wholeOf)].map((own, input) => ({ input, region: own })),
    settings: () => [
      decisiveSettings(node.op),
      factors.map(({ axes }) => [
        pick(region, axes),
        pick(needed, axes),
        pick(source.shape, axes.slice(1)),
      ]),
    ],
  };
}

function checkSparse({ factors }: Operation<"sparse">, { inputs }: Described): void {
  needInputs(inputs, 1 + factors.length);
  const [{ shape }, ...lists] = inputs;
  const isShaped = ({ axes, lengths }: Factor) =>
    axes.length > 0 &&
    axes.length === lengths.length &&
    axes.every((axis, at) => at === 0 || axis > axes[at - 1]);
  const fits =
    factors.length > 0 &&
    factors.every(isShaped) &&
    areAxes(
      factors.flatMap(({ axes }) => axes),
      shape.length,
    );
  need(fits, "its axes are not those of its input");
  const isList = ({ dtype, shape: [count, ...fields] }: Typed) =>
    dtype === "float64" && count > 0 && sameShape(fields, [3]);
  need(lists.every(isList), "a matrix is not a list of entries");
}

function verify({ op: { factors }, inputs: [source, ...lists] }: Node<"sparse">): void {
  for (const [index, { axes, lengths }] of factors.entries()) {
    const list = lists[index];
    need(is(list, "memory") && isContiguous(list.op.view), "a matrix is not in memory");
    const entries = positionsOf(list);
    const isBelow = (value: number, end: number) =>
      Number.isInteger(value) && value >= 0 && value < end;
    const [columns, rows] = [sizeOf(pick(source.shape, axes)), sizeOf(lengths)];
    for (let at = 0; at < entries.length; at += 3) {
      const isInside = isBelow(entries[at], columns) && isBelow(entries[at + 1], rows);
      need(
        isInside && !(entries[at] < entries[at - 3]),
        "an entry is outside its matrix, or out of order",
      );
    }
  }
}

const sparseReader = operationReader("sparse", {
  label: checkString,
  factors: listPerAxis(record<Factor>({ axes: shapeReader, lengths: listPerAxis(integer(1)) })),
  product: oneOf(["sum", "blend", "mean"]),
});

export const sparseOperator: Operator<"sparse"> = {
  infer,
  name: ({ label }) => label,
  pushDown,
  lower: lowerSparse,
  dependsOn,
  serial: { ...plainForm(sparseReader, checkSparse), verify },
};
