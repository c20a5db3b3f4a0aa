// The two operators that change where values lie, and not what they are.

import { checkString } from "#kernels";
import { makeNode } from "../../ir/build.js";
import { withGrain } from "../../ir/chunking.js";
import { dependsOnInput } from "../../ir/dependence.js";
import { Grain, type Node } from "../../ir/node.js";
import type { Operator } from "../../ir/operator.js";
import type { Grid } from "../../ir/partition.js";
import { pushAlike, pushNothing } from "../../ir/pushdown.js";
import { needInputs, operationReader, plainForm } from "../../ir/serial/form.js";
import { oneOf, optional } from "../../ir/serial/readers.js";
import { keepSink } from "./sink.js";

declare module "../../ir/node.js" {
  interface Operations {
    /** Changes only how the array says that it is chunked. Data moves where a reader needs it to. */
    rechunk: { chunks: Grid };
    /**
     * Makes the plan store its input. A copy has `chunks`, and is `depth` copies from its reader. Its
     * blocks are whole cells of `unit`, or else of `chunks`.
     */
    barrier: { reason: string; copy?: { chunks: Grid; unit?: Grid; depth: number } };
  }
}

export const barrierNode = (node: Node, reason: string) =>
  makeNode({ kind: "barrier", reason }, [node]);

/** A node with the values of `node` that reports `chunks` as its chunks. */
export const inChunks = (node: Node, chunks: Grid) =>
  makeNode({ kind: "rechunk", chunks }, [node.op.kind === "rechunk" ? node.inputs[0] : node]);

/** The optimiser removes it before anything else looks at the expression. */
export const rechunkOperator: Operator<"rechunk"> = {
  infer: ({ chunks }, [{ dtype }]) => ({ dtype, ...withGrain(chunks, Grain.hard) }),
  name: () => "rechunk",
  pushDown: pushAlike,
  lower: ({ inputs: [source] }, access, lowering) => lowering.lower(source, access),
  dependsOn: dependsOnInput,
  serial: "never in a plan that is sent",
};

export const barrierOperator: Operator<"barrier"> = {
  infer: (_, [source]) => source,
  name: ({ copy }) => (copy ? "rechunk" : "store"),
  pushDown: pushNothing,
  stage: { sink: ([node], context) => keepSink(node, context) },
  dependsOn: dependsOnInput,
  serial: plainForm(
    operationReader("barrier", { reason: checkString, copy: optional(oneOf([])) }),
    (_, { inputs }) => needInputs(inputs, 1),
  ),
};
