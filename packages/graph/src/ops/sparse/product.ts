// Makes one block of a sparse product: multiplies each piece of the source by the matrices in turn,
// and joins the partial results.

import {
  type Binding,
  type Box,
  constantView,
  contiguousStrides,
  Program,
  permuted,
  type Shape,
  SPARSE_SLOTS,
  type Strided,
  sizeOf,
  sparseProduct,
  subview,
  type View,
  wholeBox,
} from "#kernels";
import { copyIn, type Workspace } from "#kernels/runtime";
import {
  axesOf,
  endOf,
  interleave,
  omit,
  pick,
  ravel,
  relativeTo,
  sameBox,
  unravel,
  withRange,
  withRanges,
} from "../../ir/boxes.js";
import type { Node } from "../../ir/node.js";
import { oncePer } from "../../ir/once.js";
import { type Block, borrowed, owned } from "../../ir/physical/blocks.js";
import type { Tuning } from "../../ir/physical/physical-operator.js";
import type { Pieces } from "../../ir/physical/pieces.js";
import { positionsOf } from "../gather/positions.js";
import type { Piece } from "./matrix.js";
import { type Factor, footprintOf } from "./matrix.js";

export type Product = Node & Node<"sparse">;

export const programsOf = oncePer(({ op, inputs: [source] }: Product) => {
  const { empty, ...formulas } = sparseProduct(op.product, source.dtype);
  const [first, later, join, finish] = [
    formulas.first,
    formulas.later,
    formulas.join,
    formulas.finish,
  ].map((formula) => new Program(formula));
  return { empty, first, later, join, finish };
});

/** Over a factor's axes: the box of the target from `low` to `high` along the first. */
export const targetBox = ({ lengths }: Factor, low: number, high: number) =>
  withRange(wholeBox(lengths), 0, low, high);

/** `box`, with the range that `rangeOf` gives along the axes of each factor. */
const across = ({ op }: Product, box: Box, rangeOf: (factor: Factor, index: number) => Box) =>
  op.factors.reduce(
    (own, factor, index) => withRanges(own, factor.axes, rangeOf(factor, index)),
    box,
  );

/** How a program multiplies `values`, which are a piece, by the matrix of one factor. */
function bindingFor(
  node: Product,
  index: number,
  { box, low }: Piece,
  values: readonly View[],
  results: readonly View[],
): Binding {
  const { axes } = node.op.factors[index];
  const [{ shape }] = values;
  const [columns, resultShape] = [pick(node.inputs[0].shape, axes), pick(results[0].shape, axes)];
  const none = shape.map(() => 0);
  const inputs: Strided[] = [];
  inputs[SPARSE_SLOTS.column] = {
    offset: ravel(box.start, columns),
    stride: interleave(omit(none, axes), axes, contiguousStrides(columns)),
  };
  inputs[SPARSE_SLOTS.firstRow] = { offset: low * sizeOf(resultShape.slice(1)), stride: none };
  inputs[SPARSE_SLOTS.entries] = {
    data: positionsOf(node.inputs[1 + index]),
    offset: 0,
    stride: none,
  };
  const order = [...axes, ...omit(axesOf(shape.length), axes)];
  return {
    shape,
    axes,
    inputs: [...inputs, ...values],
    results: results.map((view) => permuted(view, order)),
    resultShape,
    groups: sizeOf(resultShape),
  };
}

export function productPieces(
  node: Product,
  box: Box,
  workspace: Workspace,
  tuning: Tuning,
): Pieces {
  const { factors } = node.op;
  const [source, ...lists] = node.inputs;
  const programs = programsOf(node);
  const rangeOf = ({ axes: [axis] }: Factor) => [box.start[axis], endOf(box, axis)] as const;
  const byFactor = factors.map((factor, index) =>
    footprintOf(source, lists[index], factor).piecesOf(...rangeOf(factor)),
  );
  const counts = byFactor.map(({ length }) => length);
  const piecesAt = (number: number) =>
    unravel(number, counts).map((at, index) => byFactor[index][at]);
  const whole = across(node, box, (factor) => targetBox(factor, ...rangeOf(factor)));

  const allocate = (shape: Shape) => programs.empty.map(() => workspace.allocate("float64", shape));
  const within = (total: readonly View[], part: Box) =>
    total.map((view) => subview(view, relativeTo(whole, part)));
  const map = (program: Program, inputs: View[], outputs: View[]) =>
    program.runIn(workspace, { shape: outputs[0].shape, axes: [], inputs, outputs }, tuning);
  const release = (views: readonly View[]) => {
    for (const { data } of views) workspace.release(data);
  };

  async function multiply(block: Block, pieces: readonly Piece[]): Promise<View[]> {
    let values = [block.view];
    for (const [index, piece] of pieces.entries()) {
      const { axes } = factors[index];
      const target = targetBox(factors[index], piece.low, piece.high);
      const results = allocate(interleave(omit(values[0].shape, axes), axes, target.shape));
      const program = index === 0 ? programs.first : programs.later;
      await program.runIn(workspace, bindingFor(node, index, piece, values, results), tuning);
      if (index === 0) block.release();
      else release(values);
      values = results;
    }
    return values;
  }

  async function emptyTotal(): Promise<View[]> {
    const total = allocate(whole.shape);
    await copyIn(
      workspace,
      total.map((target, at) => ({
        source: constantView(programs.empty[at], "float64", whole.shape),
        target,
      })),
    );
    return total;
  }

  return {
    count: sizeOf(counts),
    boxAt: (number) => across(node, box, (_, index) => piecesAt(number)[index].box),
    async make(takeNext, destination) {
      let total: View[] | undefined;
      for (let number = 0; number < sizeOf(counts); number++) {
        const pieces = piecesAt(number);
        const partials = await multiply(await takeNext(), pieces);
        const reached = across(node, box, (factor, index) =>
          targetBox(factor, pieces[index].low, pieces[index].high),
        );
        if (!total && sameBox(reached, whole)) {
          total = partials;
          continue;
        }
        total ??= await emptyTotal();
        const part = within(total, reached);
        await map(programs.join, [...part, ...partials], part);
        release(partials);
      }
      total ??= await emptyTotal();
      const output = destination ?? workspace.allocate(node.dtype, box.shape);
      await map(programs.finish, within(total, box), [output]);
      release(total);
      return destination ? borrowed(output) : owned(output, workspace);
    },
  };
}
