// An array in memory.

import { createHash } from "node:crypto";
import {
  cloneView,
  copyView,
  type DType,
  type Shape,
  sameShape,
  subview,
  type View,
  wholeBox,
} from "#kernels";
import { Workspace } from "#kernels/runtime";
import { cellsIn } from "../../ir/boxes.js";
import { makeNode } from "../../ir/build.js";
import { anyChunks, chunksOfSize } from "../../ir/chunking.js";
import type { Chunking, Node } from "../../ir/node.js";
import { oncePer } from "../../ir/once.js";
import type { Operator } from "../../ir/operator.js";
import { readyHandle } from "../../ir/physical/blocks.js";
import type { PhysicalOperator } from "../../ir/physical/physical-operator.js";
import { pushNothing } from "../../ir/pushdown.js";
import type { Region } from "../../ir/ranges.js";
import { type Described, need } from "../../ir/serial/form.js";
import { dtypeReader, integer, natural, oneOf, record } from "../../ir/serial/readers.js";
import { CHUNKING_FIELDS, checkLeaf, listPerAxis, shapeReader } from "../../ir/serial/settings.js";

/** `view` is pooled memory that nothing changes. */
interface MemorySettings extends Chunking {
  view: View;
}

declare module "../../ir/node.js" {
  interface Operations {
    memory: MemorySettings;
  }
}

/** Lends memory that jobs can read in place, and that the garbage collector frees. */
const constants = new Workspace({ threads: 1, retain: 0 });

/** Uninitialised memory for `ownedMemoryNode`. */
export function allocateConstant(dtype: DType, shape: Shape): View {
  const view = constants.allocate(dtype, shape);
  constants.disown(view.data);
  return view;
}

/** `view` is from `allocateConstant` or is a run's result, and nothing may change it from now on. */
export const ownedMemoryNode = (view: View, chunking: Chunking = anyChunks(view.shape)): Node =>
  makeNode({ kind: "memory", view, ...chunking });

/** A copy of `source`. */
export function memoryNode(source: View, chunking?: Chunking): Node {
  const view = allocateConstant(source.dtype, source.shape);
  copyView(source, view);
  return ownedMemoryNode(view, chunking);
}

/** An operator that lends boxes of a view. */
export const lending = (node: Node, view: () => View): PhysicalOperator => ({
  node,
  inputs: [],
  lends: true,
  open() {
    const whole = view();
    return { request: (box) => readyHandle(subview(whole, box)) };
  },
});

const HASHED_AT_ONCE = 1 << 17;
const hashesOf = oncePer((_: View) => new Map<string, string>());

const listed = record({
  kind: oneOf(["memory"]),
  ...CHUNKING_FIELDS,
  view: record({
    data: natural,
    dtype: dtypeReader,
    shape: shapeReader,
    stride: listPerAxis(integer()),
    offset: integer(),
  }),
});

function checkListed(op: ReturnType<typeof listed>, described: Described): void {
  const { own, arrays } = described;
  const { data, dtype, shape, stride, offset } = op.view;
  checkLeaf(op, described);
  need(arrays[data]?.dtype === dtype, "its broadcast input is not listed");
  need(sameShape(shape, own.shape) && stride.length === shape.length, "its view does not fit it");
  const reach = (side: typeof Math.min) =>
    shape.reduce((sum, length, axis) => sum + side(0, (length - 1) * stride[axis]), offset);
  const isInside = reach(Math.min) >= 0 && reach(Math.max) < arrays[data].length;
  need(isInside || shape.includes(0), "its view reaches outside its broadcast input");
}

/** A hash of the values in a region. Along an axis on which they repeat, it takes them once. */
function contentIn(view: View, region: Region): unknown {
  const shape = region.map(({ count }, axis) => (view.stride[axis] === 0 ? 1 : count));
  const offset = region.reduce(
    (sum, { start }, axis) => sum + start * view.stride[axis],
    view.offset,
  );
  const stride = region.map(({ step }, axis) => step * view.stride[axis]);
  const key = [offset, shape, stride].join(" ");
  const known = hashesOf(view);
  if (!known.has(key)) {
    const hasher = createHash("sha256");
    for (const { box } of cellsIn(chunksOfSize(shape, HASHED_AT_ONCE), wholeBox(shape))) {
      hasher.update(cloneView(subview({ ...view, shape, offset, stride }, box)).data);
    }
    known.set(key, hasher.digest("base64url"));
  }
  return [shape, known.get(key)];
}

export const memoryOperator: Operator<"memory"> = {
  infer: ({ view, chunks, grain }) => ({ dtype: view.dtype, chunks, grain }),
  name: () => "memory",
  pushDown: pushNothing,
  lower: (node) => lending(node, () => node.op.view),
  dependsOn: ({ op: { view } }, region) => ({ needs: [], settings: () => contentIn(view, region) }),
  serial: {
    write: (op, listing) => ({ ...op, view: { ...op.view, data: listing.array(op.view) } }),
    read(value, what) {
      const op = listed(value, what);
      return {
        check: (described) => checkListed(op, described),
        build: ({ arrays }) => ({ ...op, view: { ...op.view, data: arrays[op.view.data] } }),
      };
    },
  },
};
