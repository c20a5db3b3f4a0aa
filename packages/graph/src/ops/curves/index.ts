// Linear interpolation along a curve that each lane has for itself, as between pressure levels.

import { type Box, bytesOf, curvePrograms, floatFor, sameShape, sizeOf, wholeBox } from "#kernels";
import { formatBox, interleave, joinBoxes, omit, pick, withRanges } from "../../ir/boxes.js";
import { withInputs } from "../../ir/build.js";
import { commonChunking } from "../../ir/chunking.js";
import { dependsAsPushed } from "../../ir/dependence.js";
import type { Node, Operation } from "../../ir/node.js";
import { oncePer } from "../../ir/once.js";
import type { Inferred, Operator } from "../../ir/operator.js";
import {
  type Access,
  fixedRange,
  largestBox,
  repeatsOver,
  volumeOf,
} from "../../ir/physical/access.js";
import { type Computation, computingCursor } from "../../ir/physical/blocks.js";
import type {
  Lowering,
  PhysicalOperator,
  TaskContext,
} from "../../ir/physical/physical-operator.js";
import { wholeRange } from "../../ir/ranges.js";
import {
  areAxes,
  type Described,
  need,
  needInputs,
  needOneShape,
  operationReader,
  plainForm,
} from "../../ir/serial/form.js";
import { shapeReader } from "../../ir/serial/settings.js";
import { scratchBound } from "../kernel/scratch-bound.js";

declare module "../../ir/node.js" {
  interface Operations {
    /**
     * Its inputs are x, which has the result's shape, and then xp and fp. Those have a first axis
     * through the points of a curve, and length 1 along `axes`, along which one curve serves.
     */
    curves: { axes: readonly number[] };
  }
}

/** Rough nanoseconds to look a value up, and to take in a point of a curve. */
const [LOOKUP_COST, POINT_COST] = [5, 1];

function infer({ axes }: Operation<"curves">, [x, ...tables]: readonly Node[]): Inferred {
  const spread = tables.map(({ chunks, grain }) => ({
    chunks: interleave(omit(chunks.slice(1), axes), axes, pick(x.chunks, axes)),
    grain: interleave(omit(grain.slice(1), axes), axes, pick(x.grain, axes)),
  }));
  const { chunks, grain } = commonChunking([x, ...spread]);
  return { dtype: floatFor(tables[1].dtype), chunks, grain };
}

const programsOf = oncePer(({ inputs: [x, xp, fp] }: Node) =>
  curvePrograms(xp.shape[0], x.dtype, xp.dtype, fp.dtype),
);

function lower(node: Node & Node<"curves">, access: Access, lowering: Lowering): PhysicalOperator {
  const { axes } = node.op;
  const { layout } = lowering;
  const [x, ...tables] = node.inputs;
  const [points] = tables[0].shape;
  const ofTables = {
    axes: [
      fixedRange(0, points),
      ...interleave(
        omit(access.axes, axes),
        axes,
        axes.map(() => fixedRange(0, 1)),
      ),
    ],
    repeats: access.repeats * repeatsOver(pick(access.axes, axes), layout),
    path: `${access.path}/${points} points, ${axes}`,
  };
  const inputs = [lowering.lower(x, access), ...tables.map((own) => lowering.lower(own, ofTables))];
  const { keep, follow } = programsOf(node);
  const largest = largestBox(access);
  const extent = {
    rows: sizeOf(pick(largest, axes)),
    lanes: sizeOf(omit(largest, axes)),
    groups: 1,
    resultRows: 0,
  };
  const scratch = Math.max(
    scratchBound(keep, { ...extent, rows: points }),
    scratchBound(follow, extent),
  );
  const portions = follow.portions(extent);
  const reason = "each block holds the whole curve of each of its lanes";

  function request(task: TaskContext, box: Box): Computation {
    const { workspace } = task.run;
    const table = joinBoxes(wholeBox([points]), withRanges(box, axes, wholeBox(axes.map(() => 1))));
    return {
      handles: inputs.map((own, slot) => task.cursorOf(own).request(slot === 0 ? box : table)),
      async compute([values, ...curves], output) {
        const length = keep.stateLength(0, { groups: 1, lanes: sizeOf(omit(box.shape, axes)) });
        const { data } = workspace.allocate("float64", [length]);
        const along = [0, ...axes.map((axis) => axis + 1)];
        const options = {
          ...task.tuningOf(operator),
          place: () => `interp, in the chunk at ${formatBox(box)}`,
        };
        await keep.runIn(
          workspace,
          { shape: table.shape, axes: along, inputs: curves, states: [{ data, fresh: true }] },
          options,
        );
        await follow.runIn(
          workspace,
          {
            shape: box.shape,
            axes,
            inputs: [values],
            outputs: [output],
            states: [{ data, fresh: false }],
          },
          options,
        );
        workspace.release(data);
      },
    };
  }

  const operator: PhysicalOperator = {
    node,
    inputs,
    blockBytes: bytesOf(largest, node.dtype) + 8 * keep.stateLength(0, extent) + scratch,
    work: volumeOf(access, layout) * (LOOKUP_COST + (POINT_COST * points) / extent.rows),
    division: portions > 1 ? { portions, bytes: scratch } : undefined,
    steps: () => [{ operation: "interp", method: "blockwise", reason }],
    open: (task) => computingCursor(node.dtype, task.run.workspace, (box) => request(task, box)),
  };
  return operator;
}

function checkCurves({ axes }: Operation<"curves">, { inputs }: Described): void {
  needInputs(inputs, 3);
  const [{ shape }, ...tables] = inputs;
  const [points, ...lanes] = needOneShape(tables);
  const wanted = shape.map((length, axis) => (axes.includes(axis) ? 1 : length));
  need(
    areAxes(axes, shape.length) && points > 0 && sameShape(lanes, wanted),
    "its curves do not fit its values",
  );
}

export const curvesOperator: Operator<"curves"> = {
  infer,
  name: () => "interp",
  pushDown(node, region) {
    const lanes = region.map((range, axis) =>
      node.op.axes.includes(axis) ? wholeRange(1) : range,
    );
    const table = [wholeRange(node.inputs[1].shape[0]), ...lanes];
    return {
      covers: region,
      needs: [region, table, table],
      build: (inputs) => withInputs(node, inputs),
    };
  },
  lower,
  dependsOn: dependsAsPushed,
  serial: plainForm(operationReader("curves", { axes: shapeReader }), checkCurves),
};
