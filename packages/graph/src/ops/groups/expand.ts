// Gives each element the value of its group, as an anomaly needs.

import { bytesOf, sameShape, sizeOf, wholeBox } from "#kernels";
import { type AlongAxes, codesOf } from "../../ir/along.js";
import { axesOf, interleave, omit, pick } from "../../ir/boxes.js";
import { makeNode } from "../../ir/build.js";
import { commonChunking } from "../../ir/chunking.js";
import { Grain, type Node, type Operation } from "../../ir/node.js";
import type { Operator, Pushdown } from "../../ir/operator.js";
import type { Budget } from "../../ir/physical/stage.js";
import { lastOf, type Region, rangeBetween, wholeRange } from "../../ir/ranges.js";
import {
  areAxes,
  type Described,
  need,
  needInputs,
  needOneShape,
  operationReader,
  plainForm,
} from "../../ir/serial/form.js";
import { checkKeys, GROUPED_FIELDS, shapeReader } from "../../ir/serial/settings.js";
import { gatherNode } from "../gather/build.js";
import { arranged } from "../view/build.js";
import { dependsOnGroups } from "./dependence.js";
import { codesIn, cutKeys, groupsBetween, knownCodes, ownRuns } from "./keys.js";

declare module "../../ir/node.js" {
  interface Operations {
    /** Its first input has each key's groups along `groupAxes`, and the lanes along the others. */
    expand: Omit<AlongAxes, "roles"> & { groupAxes: readonly number[] };
  }
}

/** For several keys, a kernel copies the values of all groups for each block. More are gathered instead. */
const MOST_COPIED_GROUPS = 64;

function pushDown({ op }: Node<"expand">, region: Region): Pushdown {
  const groups = op.keys.map((key) => {
    const range = region[key.axes[0]];
    if (!ownRuns(key, op.keys)) return wholeRange(key.count);
    return rangeBetween(...groupsBetween(key, range.start, lastOf(range) + 1));
  });
  const shared = op.keys.map((key) =>
    ownRuns(key, op.keys) ? key : { axes: key.axes, count: key.count },
  );
  const { rows, keys, renumber } = cutKeys(shared, groups, region);
  return {
    covers: rows,
    needs: [interleave(omit(region, op.axes), op.groupAxes, groups), ...keys.map(() => rows)],
    build: (inputs) => makeNode({ ...op, keys }, renumber(inputs)),
  };
}

/**
 * A kernel takes the values of all groups for each block, unless the groups lie in runs. Where that
 * means reading a large table again and again, or copying it, a gather takes only the groups needed.
 */
function asGather(node: Node & Node<"expand">, { memory }: Budget): Node | undefined {
  const { axes, keys, groupAxes } = node.op;
  const [table] = node.inputs;
  const isRead =
    groupAxes.some((axis) => table.grain[axis] === Grain.hard) &&
    bytesOf(table.shape, table.dtype) > memory / 16;
  const isCopied = keys.length > 1 && sizeOf(pick(table.shape, groupAxes)) > MOST_COPIED_GROUPS;
  if (axes.length !== 1 || keys.every(({ runs }) => runs) || !(isRead || isCopied))
    return undefined;

  const rows = node.shape[axes[0]];
  const positions = new Float64Array(rows * keys.length);
  for (const [index, codes] of codesOf(node).entries()) {
    const known = knownCodes(keys[index], codes);
    const values = known && codesIn(keys[index], known, wholeBox(node.shape));
    // A row that is in no group has no position.
    if (values?.length !== rows || values.includes(-1)) return undefined;
    for (let row = 0; row < rows; row++) positions[row * keys.length + index] = values[row];
  }
  const sources = interleave(omit(axesOf(table.shape.length), groupAxes), axes, [groupAxes[0]]);
  return arranged(gatherNode(table, groupAxes, positions, true), sources);
}

function checkExpand({ axes, keys, groupAxes }: Operation<"expand">, { inputs }: Described): void {
  need(keys.length > 0, "it has no keys");
  needInputs(inputs, 1 + keys.length);
  const [perGroup, ...codes] = inputs;
  const shape = needOneShape(codes);
  need(areAxes(axes, shape.length), "its axes are not those of its input");
  checkKeys(keys, axes, codes);
  const counts = keys.map(({ count }) => count);
  const isTable =
    groupAxes.length === keys.length &&
    areAxes(groupAxes, perGroup.shape.length) &&
    sameShape(interleave(omit(shape, axes), groupAxes, counts), perGroup.shape);
  need(isTable, "its values are not one for each group and lane");
}

export const expandOperator: Operator<"expand"> = {
  infer(_, [{ dtype }, ...codes]) {
    const { chunks, grain } = commonChunking(codes);
    return { dtype, chunks, grain };
  },
  name: () => "expand",
  pushDown,
  rewrite: asGather,
  // The kernel reads its first input by group, which is all that there is to do.
  fusion: { term: (_, [byGroup]) => byGroup, cost: () => 0.5 },
  dependsOn: dependsOnGroups,
  serial: plainForm(
    operationReader("expand", { ...GROUPED_FIELDS, groupAxes: shapeReader }),
    checkExpand,
  ),
};
