// A view of its input: a slice, a transposition, a reversal or a broadcast. It moves no data.

import type { Node } from "../../ir/node.js";
import type { Dependence, Operator, Pushdown } from "../../ir/operator.js";
import type { Region } from "../../ir/ranges.js";
import {
  areAxes,
  type Described,
  need,
  needInputs,
  operationReader,
  plainForm,
} from "../../ir/serial/form.js";
import { integer, natural, optional, record } from "../../ir/serial/readers.js";
import { listPerAxis, shapeReader } from "../../ir/serial/settings.js";
import { viewOf } from "./build.js";
import { lowerView } from "./lower.js";
import { type Mapping, rangesOf, type ViewAxis, viewChunking, withinOwnRanges } from "./mapping.js";

declare module "../../ir/node.js" {
  interface Operations {
    view: Mapping;
  }
}

function pushDown(node: Node<"view">, region: Region): Pushdown {
  const start = node.op.start.slice();
  const axes = node.op.axes.map(({ from, step }, axis) => {
    if (from !== undefined) start[from] += step * region[axis].start;
    return { from, step: step * region[axis].step, length: region[axis].count };
  });
  const mapping = { axes, start };
  return {
    covers: region,
    needs: [rangesOf(mapping)],
    build: ([input]) => viewOf(input, withinOwnRanges(mapping)),
  };
}

function dependsOn(node: Node<"view">, region: Region): Dependence {
  const { axes, start } = node.op;
  const needs = [{ input: 0, region: pushDown(node, region).needs[0] as Region }];
  const isSlice =
    axes.length === start.length && axes.every(({ from, step }, axis) => from === axis && step > 0);
  return isSlice
    ? { needs }
    : { needs, settings: () => axes.map(({ from, step }) => [from, Math.sign(step)]) };
}

function checkView({ axes, start }: Mapping, { inputs }: Described): void {
  needInputs(inputs, 1);
  const [{ shape }] = inputs;
  const sources = axes.flatMap(({ from }) => from ?? []);
  const hasAxes = start.length === shape.length && areAxes(sources, shape.length);
  need(hasAxes && axes.every(({ step }) => step !== 0), "its axes are not those of its input");
  start.forEach((first, axis) => {
    const { step = 1, length = 1 } = axes.find(({ from }) => from === axis) ?? {};
    const last = first + step * (length - 1);
    need(last >= 0 && Math.max(first, last) < shape[axis], "it reaches outside its input");
  });
}

const viewAxis = record<ViewAxis>({ from: optional(natural), step: integer(), length: natural });

export const viewOperator: Operator<"view"> = {
  infer: (op, [source]) => ({ dtype: source.dtype, ...viewChunking(source, op) }),
  name: () => "view",
  pushDown,
  rebuild: (op, [source]) => viewOf(source, op),
  lower: lowerView,
  dependsOn,
  serial: plainForm(
    operationReader("view", { axes: listPerAxis(viewAxis), start: shapeReader }),
    checkView,
  ),
};
