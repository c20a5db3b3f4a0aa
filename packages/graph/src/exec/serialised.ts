// The part of a serialised plan that worker threads and a cluster's workers have in common: the
// optimised expressions. Whoever receives them plans them again, and compares the outline.

import { createHash } from "node:crypto";
import {
  contiguousView,
  LazarrError,
  sameShape,
  sizeOf,
  type TypedArray,
  type View,
  wholeBox,
  within,
} from "#kernels";
import type { StoredArray } from "#zarr-io";
import { codesOf, type NodeAlong, worksAlongAxes } from "../ir/along.js";
import { allKinds, makeNode, operatorOf } from "../ir/build.js";
import type { Node, Operation } from "../ir/node.js";
import {
  type Described,
  type Listed,
  type Listing,
  need,
  type ParsedOperation,
  type SerialForm,
  type Typed,
} from "../ir/serial/form.js";
import { dtypeReader, list, natural, type Reader, record, variant } from "../ir/serial/readers.js";
import { shapeReader } from "../ir/serial/settings.js";
import { callsClosure, operationName } from "../ir/traits.js";
import { inOrder } from "../ir/traverse.js";
import { codesIn, knownCodes } from "../ops/groups/keys.js";
import { type PhysicalPlan, stagesOf } from "../plan/physical-plan.js";

export interface SerialNode<Op = unknown> extends Typed {
  readonly op: Op;
  /** The indices of the node's inputs, which come earlier in the list. */
  readonly inputs: readonly number[];
}

export type ParsedNode = SerialNode<ParsedOperation<Operation>>;

export interface SerialisedNodes {
  /** The nodes, each after its inputs. */
  readonly nodes: readonly SerialNode[];
  /** The place of each root among them. */
  readonly roots: readonly number[];
  /** What the nodes refer to by number. The arrays are flat. */
  readonly sources: readonly StoredArray[];
  readonly arrays: readonly View[];
}

/** Throws UNSUPPORTED if a node exists only on this thread. `listing` may list more arrays afterwards. */
export function serialiseNodes(
  roots: readonly Node[],
): SerialisedNodes & { readonly listing: Listing } {
  const sources: StoredArray[] = [];
  const arrays: View[] = [];
  const numbers = new Map<TypedArray, number>();
  const listing: Listing = {
    source: (array) => sources.push(array) - 1,
    // Views of one array share its entry.
    array({ data, dtype }) {
      const number =
        numbers.get(data) ?? arrays.push(contiguousView(data, dtype, [data.length])) - 1;
      numbers.set(data, number);
      return number;
    },
  };
  const ordered = inOrder(roots);
  const places = new Map(ordered.map(({ id }, place) => [id, place]));
  const placeOf = ({ id }: Node) => places.get(id) as number;
  const nodes = ordered.map((node) => {
    const { op, inputs, shape, dtype } = node;
    if (callsClosure(node)) {
      const reason = `${operationName(node)} calls a function of yours, and workers run no code that is sent to them. Export it from a module, and name it with lz.fn`;
      throw new LazarrError("UNSUPPORTED", reason);
    }
    const serial = operatorOf(op).serial as SerialForm<Operation>;
    return { op: serial.write(op, listing), inputs: inputs.map(placeOf), shape, dtype };
  });
  return { nodes, roots: roots.map(placeOf), sources, arrays, listing };
}

const readOperation: Reader<ParsedOperation<Operation>> = (value, what) => {
  const forms = allKinds().flatMap((kind) => {
    const { serial } = operatorOf({ kind });
    return typeof serial === "string" ? [] : [[kind, serial.read] as const];
  });
  return variant("kind", Object.fromEntries(forms))(value, what);
};

export const nodesReader = list(
  record<ParsedNode>({
    op: readOperation,
    inputs: list(natural),
    shape: shapeReader,
    dtype: dtypeReader,
  }),
);

/** Runs `check` on each item of a list in a plan, and says which one it refused. */
export function checkEach<T>(
  items: readonly T[],
  name: string,
  check: (item: T, index: number) => void,
): void {
  items.forEach((item, index) => {
    try {
      check(item, index);
    } catch (error) {
      throw within(`plan.${name}[${index}]`, error);
    }
  });
}

/** Checks that the nodes fit together, which the array methods ensure for the expressions that users build. */
export function checkNodes(
  nodes: readonly ParsedNode[],
  lists: Pick<Described, "sources" | "arrays">,
): void {
  checkEach(nodes, "nodes", (own, place) => {
    need(
      own.inputs.every((input) => input < place),
      "its inputs do not come before it",
    );
    need(
      Number.isSafeInteger(sizeOf(own.shape.map((length) => length || 1))),
      "it has too many elements",
    );
    own.op.check({ ...lists, own, inputs: own.inputs.map((input) => nodes[input]) });
  });
}

export function buildNodes(parsed: readonly ParsedNode[], listed: Listed): Node[] {
  const nodes: Node[] = [];
  checkEach(parsed, "nodes", ({ op, inputs, shape, dtype }) => {
    const node = makeNode(
      op.build(listed),
      inputs.map((input) => nodes[input]),
    );
    need(node.dtype === dtype && sameShape(node.shape, shape), "it is not what it says it is");
    if (worksAlongAxes(node)) checkKnownCodes(node);
    (operatorOf(node.op).serial as SerialForm<Operation>).verify?.(node);
    nodes.push(node);
  });
  return nodes;
}

function checkKnownCodes(node: NodeAlong): void {
  codesOf(node).forEach((codes, index) => {
    const key = node.op.keys[index];
    const known = knownCodes(key, codes);
    const values = known ? codesIn(key, known, wholeBox(codes.shape)) : new Int32Array();
    need(
      values.every((code) => code < key.count),
      "a code is not that of a group",
    );
  });
}

/** A hash that is equal for plans whose tasks and intermediates mean the same, however they are scheduled. */
export function outlineOf(plan: PhysicalPlan): string {
  const stages = stagesOf(plan)
    .sort((a, b) => a.id - b.id)
    .map(({ name, work, tasks, blocks, reads, writes }) => [
      name,
      work.kind === "pass" && work.layout,
      tasks,
      blocks,
      reads,
      writes,
    ]);
  return createHash("sha256")
    .update(JSON.stringify([stages, plan.intermediates]))
    .digest("hex");
}
