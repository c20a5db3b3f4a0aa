// The user's own function of each chunk, perhaps with a halo.

import {
  type Annotations,
  type Box,
  bytesOf,
  type DType,
  isRecord,
  sizeOf,
  subview,
  type View,
} from "#kernels";
import { formatJson, inLanes } from "#zarr-io";
import { cellsIn, endOf, relativeTo } from "../../ir/boxes.js";
import { withGrain } from "../../ir/chunking.js";
import { decisiveSettings, regionOf } from "../../ir/dependence.js";
import { Grain, type Node, type Operation } from "../../ir/node.js";
import type { Dependence, Operator } from "../../ir/operator.js";
import { type Grid, longestOf, type Partition } from "../../ir/partition.js";
import {
  type Access,
  isAligned,
  largestBox,
  shiftedAccess,
  volumeOf,
  widenedAccess,
} from "../../ir/physical/access.js";
import { type Cursor, owned } from "../../ir/physical/blocks.js";
import type { RunContext } from "../../ir/physical/context.js";
import type { Layout } from "../../ir/physical/layout.js";
import type { Lowering, PhysicalOperator } from "../../ir/physical/physical-operator.js";
import { COSTS } from "../../ir/physical/stage.js";
import { pushNothing } from "../../ir/pushdown.js";
import type { Region } from "../../ir/ranges.js";
import { lastOf } from "../../ir/ranges.js";
import { type Described, need, needInputs, type SerialForm } from "../../ir/serial/form.js";
import { dtypeReader, list, natural, oneOf, record } from "../../ir/serial/readers.js";
import { CHUNKING_FIELDS, listPerAxis } from "../../ir/serial/settings.js";
import { operationName } from "../../ir/traits.js";
import { ModuleFunction } from "../../ir/user-code.js";
import type { BlockFn } from "./routines/map-chunk.js";
import { labelsWithin, type PlainLabels } from "./routines/plain-labels.js";
import { naming } from "./routines/routine.js";
import { functionReader } from "./serial.js";
import { checkLabels, labelsFrom, labelsReader, listLabels } from "./serial-labels.js";
import { openSession, whereItRuns } from "./sessions.js";

declare module "../../ir/node.js" {
  interface Operations {
    mapBlocks: {
      fn: BlockFn | ModuleFunction;
      dtype: DType;
      chunks: Grid;
      /** How far before and after its chunk a block reaches, along each axis. */
      halo: readonly (readonly [number, number])[];
      /** How far the input was padded before and after, to make up the halo at the ends. */
      padding: readonly (readonly [number, number])[];
      /**
       * The labels of the array, or for a closure a function that gives those of a block. The name of
       * this setting is part of the node's hash.
       */
      labels: ((box: Box) => Annotations) | PlainLabels;
    };
  }
}

/** The bytes for each element of a block: the function's result, and a copy of it on its way to pooled memory. */
const RETURNED_BYTES = 16;

/** The access whose boxes are widened to whole chunks along `axis`. */
function inWholeChunks(access: Access, axis: number, chunks: Partition, layout: Layout): Access {
  const outer = access.axes[axis];
  const [low, high] = chunks.snap(outer.low, outer.high);
  const isEven = isAligned(outer, chunks, layout) && !outer.broken && outer.scattered === undefined;
  if (isEven && low === outer.low && high === outer.high) return access;
  const slack = chunks.longest - 1;
  const grown = widenedAccess(access, axis, {
    before: slack,
    after: slack,
    length: chunks.length,
    broken: true,
  });
  const own = grown.axes[axis];
  return {
    ...grown,
    axes: grown.axes.with(axis, { ...own, low, high, extent: Math.min(own.extent, high - low) }),
  };
}

const between = (ranges: readonly (readonly number[])[]): Box => ({
  start: ranges.map(([low]) => low),
  shape: ranges.map(([low, high]) => high - low),
});

/** `box` with its halo, clipped where the input was not padded. Its start may be negative. */
const withHalo = ({ op: { halo, padding }, shape }: Node<"mapBlocks">, box: Box) =>
  between(
    box.start.map((start, axis) => [
      Math.max(start - halo[axis][0], 0 - padding[axis][0]),
      Math.min(endOf(box, axis) + halo[axis][1], shape[axis] + padding[axis][1]),
    ]),
  );

const labelsOf = ({ op: { labels }, shape }: Node<"mapBlocks">, box: Box) =>
  typeof labels === "function" ? labels(box) : labelsWithin(labels, shape, box);

/** The function sees the whole of each chunk with its halo, where that lies, and its labels. */
function dependsOn(node: Node<"mapBlocks">, region: Region): Dependence {
  const { chunks, padding } = node.op;
  const snapped = between(
    chunks.map((own, axis) => own.snap(region[axis].start, lastOf(region[axis]) + 1)),
  );
  const held = withHalo(node, snapped);
  const start = held.start.map((own, axis) => own + padding[axis][0]);
  const blocks = () =>
    Array.from(cellsIn(chunks, snapped), ({ box }) => [
      box,
      plainText(labelsOf(node, withHalo(node, box))),
    ]);
  return {
    needs: [{ input: 0, region: regionOf({ start, shape: held.shape }) }],
    settings: () => [decisiveSettings(node.op), region, blocks()],
  };
}

/** The labels in memory, with their attributes. */
function plainText({ dims, attrs, ...rest }: Annotations | PlainLabels): string {
  const all = Object.entries({ ...rest.coords, ...("auxCoords" in rest ? rest.auxCoords : {}) });
  const coords = all.map(([name, own]) =>
    isRecord(own) && "data" in own ? [name, own.name, own.data, own.attrs] : name,
  );
  return formatJson([dims, attrs, coords]);
}

/** Calls the user's function on each chunk that a box touches, with its halo. */
function mapBlocksCursor(node: Node & Node<"mapBlocks">, input: Cursor, run: RunContext): Cursor {
  const { fn, chunks, padding, dtype } = node.op;

  const session = openSession("mapBlocks", fn, run);

  /** `values` are those of `held`. */
  function mapChunk(chunk: Box, held: Box, values: View, target: View): Promise<void> {
    const given = withHalo(node, chunk);
    const own = labelsOf(node, given);
    return naming(operationName(node), chunk, () =>
      session.call({ chunk, given, labels: own }, [
        subview(values, relativeTo(held, given)),
        target,
      ]),
    );
  }

  return {
    request(box) {
      const snapped = between(
        chunks.map((own, axis) => own.snap(box.start[axis], endOf(box, axis))),
      );
      const held = withHalo(node, snapped);
      const handle = input.request({
        ...held,
        start: held.start.map((start, axis) => start + padding[axis][0]),
      });
      return {
        prefetch: () => handle.prefetch(),
        async take() {
          const block = await handle.take();
          const output = run.workspace.allocate(dtype, snapped.shape);
          const atOnce = fn instanceof ModuleFunction ? run.workspace.threads : 1;
          await inLanes(cellsIn(chunks, snapped), atOnce, ({ box: chunk }) =>
            mapChunk(chunk, held, block.view, subview(output, relativeTo(snapped, chunk))),
          );
          block.release();
          return owned(subview(output, relativeTo(snapped, box)), run.workspace);
        },
      };
    },
  };
}

function lower(
  node: Node & Node<"mapBlocks">,
  outer: Access,
  lowering: Lowering,
): PhysicalOperator {
  const { chunks, halo, padding } = node.op;
  const [source] = node.inputs;
  const { layout } = lowering;
  const snapped = chunks.reduce(
    (access, own, axis) => inWholeChunks(access, axis, own, layout),
    outer,
  );
  const fed = halo.reduce((access, [before, after], axis) => {
    if (before + after === 0) return access;
    const length = source.shape[axis];
    // The input lies further on by its padding.
    const moved = shiftedAccess(access, axis, -padding[axis][0], length) ?? access;
    return widenedAccess(moved, axis, { before, after, length, broken: true });
  }, snapped);
  const given = longestOf(chunks).map((length, axis) => length + halo[axis][0] + halo[axis][1]);
  const input = lowering.lower(source, fed);
  const operation = operationName(node);
  const method = operation === "mapOverlap" ? "overlap" : "blockwise";
  return {
    node,
    inputs: [input],
    blockBytes:
      bytesOf(largestBox(snapped), node.dtype) +
      bytesOf(given, source.dtype) +
      RETURNED_BYTES * sizeOf(given),
    work: volumeOf(snapped, layout) * COSTS.userElement,
    steps: () => [
      { operation, method, reason: `your function runs on each chunk, ${whereItRuns(node.op.fn)}` },
    ],
    open: (task) => mapBlocksCursor(node, task.cursorOf(input), task.run),
  };
}

const margins = listPerAxis((value, what): [number, number] => {
  const [before, after] = list(natural, 2)(value, what);
  need(after !== undefined, `${what} must be a pair`);
  return [before, after];
});

const listed = record({
  kind: oneOf(["mapBlocks"]),
  fn: functionReader,
  dtype: dtypeReader,
  chunks: CHUNKING_FIELDS.chunks,
  halo: margins,
  padding: margins,
  labels: labelsReader,
});

function checkListed(op: ReturnType<typeof listed>, described: Described): void {
  const { chunks, halo, padding } = op;
  needInputs(described.inputs, 1);
  const [{ shape }] = described.inputs;
  const fits =
    [chunks, halo, padding].every(({ length }) => length === shape.length) &&
    chunks.every(
      ({ length }, axis) => padding[axis][0] + length + padding[axis][1] === shape[axis],
    );
  need(fits, "its chunks and padding do not fit its input");
  checkLabels(op.labels, described);
}

const serial: SerialForm<Operation<"mapBlocks">> = {
  write: (op, listing) => ({ ...op, labels: listLabels(op.labels as PlainLabels, listing) }),
  read(value, what) {
    const op = listed(value, what);
    return {
      check: (described) => checkListed(op, described),
      build: (lists) => ({ ...op, fn: lists.locate(op.fn), labels: labelsFrom(op.labels, lists) }),
    };
  },
};

export const mapBlocksOperator: Operator<"mapBlocks"> = {
  infer: ({ dtype, chunks }) => ({ dtype, ...withGrain(chunks, Grain.hard) }),
  name: ({ halo }) => (halo.flat().some((depth) => depth > 0) ? "mapOverlap" : "mapBlocks"),
  // The function is told where its block lies. It is still run only on the chunks that are asked for.
  pushDown: pushNothing,
  lower,
  dependsOn,
  serial,
};
