// Makes one block of a sparse product: multiplies each piece of the source by the matrices in turn,
// and adds up the results.

import {
  type Box,
  cast,
  constantView,
  contiguousStrides,
  ELEMENTWISE,
  input,
  Program,
  permuted,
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
  joinBoxes,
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

/** The sums of a product have a first axis of this length. A mean keeps the weights' sums there too. */
export const sumsOf = ({ op }: Product) => (op.isMean ? 2 : 1);

export const programsOf = oncePer(({ op: { isMean }, inputs: [source], dtype }: Product) => {
  const [first, second] = [input(0, "float64"), input(1, "float64")];
  return {
    first: new Program({ results: sparseProduct(source.dtype, isMean) }),
    later: new Program({ results: sparseProduct("float64", false) }),
    add: new Program({ outputs: [ELEMENTWISE.add(first, second)] }),
    finish: new Program({
      outputs: [cast(isMean ? ELEMENTWISE.div(first, second) : first, dtype)],
    }),
  };
});

const partsOf = (sums: View): View[] =>
  axesOf(sums.shape[0]).map((part) => ({
    ...sums,
    shape: sums.shape.slice(1),
    stride: sums.stride.slice(1),
    offset: sums.offset + part * sums.stride[0],
  }));

/** Over a factor's axes: the box of the target from `low` to `high` along the first. */
export const targetBox = ({ lengths }: Factor, low: number, high: number) =>
  withRange(wholeBox(lengths), 0, low, high);

/** `box`, with the range that `rangeOf` gives along the axes of each factor. */
const across = ({ op }: Product, box: Box, rangeOf: (factor: Factor, index: number) => Box) =>
  op.factors.reduce(
    (own, factor, index) => withRanges(own, factor.axes, rangeOf(factor, index)),
    box,
  );

export function productPieces(
  node: Product,
  box: Box,
  workspace: Workspace,
  tuning: Tuning,
): Pieces {
  const { factors } = node.op;
  const [source, ...lists] = node.inputs;
  const programs = programsOf(node);
  const byFactor = factors.map((factor, index) =>
    footprintOf(source, lists[index], factor).piecesOf(
      box.start[factor.axes[0]],
      endOf(box, factor.axes[0]),
    ),
  );
  const counts = byFactor.map(({ length }) => length);
  const piecesAt = (number: number) =>
    unravel(number, counts).map((at, index) => byFactor[index][at]);
  const whole = across(node, box, (factor) =>
    targetBox(factor, box.start[factor.axes[0]], endOf(box, factor.axes[0])),
  );
  const ofAllSums = (own: Box) => joinBoxes(wholeBox([sumsOf(node)]), relativeTo(whole, own));
  const map = (program: Program, inputs: View[], output: View) =>
    program.runIn(workspace, { shape: output.shape, axes: [], inputs, outputs: [output] }, tuning);

  /** `values` are the source's for the first factor, and sums for the others. */
  async function multiply(
    values: View,
    index: number,
    { box: columns, low, high }: Piece,
  ): Promise<View> {
    const factor = factors[index];
    const axes = factor.axes.map((axis) => axis + Math.sign(index));
    const { shape: resultShape } = targetBox(factor, low, high);
    const shape = interleave(omit(values.shape, axes), axes, resultShape);
    const sums = workspace.allocate("float64", index === 0 ? [sumsOf(node), ...shape] : shape);
    const none = shape.map(() => 0);
    const sourceShape = pick(source.shape, factor.axes);
    const inputs: Strided[] = [];
    inputs[SPARSE_SLOTS.values] = values;
    inputs[SPARSE_SLOTS.column] = {
      offset: ravel(columns.start, sourceShape),
      stride: interleave(omit(none, axes), axes, contiguousStrides(sourceShape)),
    };
    inputs[SPARSE_SLOTS.firstRow] = { offset: low * sizeOf(resultShape.slice(1)), stride: none };
    inputs[SPARSE_SLOTS.entries] = { data: positionsOf(lists[index]), offset: 0, stride: none };
    const order = [...axes, ...omit(axesOf(shape.length), axes)];
    const results = (index === 0 ? partsOf(sums) : [sums]).map((view) => permuted(view, order));
    const binding = {
      shape: values.shape,
      axes,
      inputs,
      results,
      resultShape,
      groups: sizeOf(resultShape),
    };
    await (index === 0 ? programs.first : programs.later).runIn(workspace, binding, tuning);
    return sums;
  }

  async function multiplyByAll(block: Block, pieces: readonly Piece[]): Promise<View> {
    let held = block;
    for (const [index, piece] of pieces.entries()) {
      const sums = await multiply(held.view, index, piece);
      held.release();
      held = owned(sums, workspace);
    }
    return held.view;
  }

  async function zeros(): Promise<View> {
    const target = workspace.allocate("float64", ofAllSums(whole).shape);
    await copyIn(workspace, [{ source: constantView(0, "float64", target.shape), target }]);
    return target;
  }

  return {
    count: sizeOf(counts),
    boxAt: (number) => across(node, box, (_, index) => piecesAt(number)[index].box),
    async make(takeNext, destination) {
      let total: View | undefined;
      for (let number = 0; number < sizeOf(counts); number++) {
        const pieces = piecesAt(number);
        const sums = await multiplyByAll(await takeNext(), pieces);
        const reached = across(node, box, (factor, index) =>
          targetBox(factor, pieces[index].low, pieces[index].high),
        );
        if (!total && sameBox(reached, whole)) {
          total = sums;
          continue;
        }
        total ??= await zeros();
        const part = subview(total, ofAllSums(reached));
        await map(programs.add, [part, sums], part);
        workspace.release(sums.data);
      }
      total ??= await zeros();
      const output = destination ?? workspace.allocate(node.dtype, box.shape);
      await map(programs.finish, partsOf(subview(total, ofAllSums(box))), output);
      workspace.release(total.data);
      return destination ? borrowed(output) : owned(output, workspace);
    },
  };
}
