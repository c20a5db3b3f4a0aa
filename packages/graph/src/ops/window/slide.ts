// Each window of an array along a new first axis. It moves no data: the windows overlap in one block.

import { sizeOf, subview, wholeBox } from "#kernels";
import { boxWithout, endOf, withRange } from "../../ir/boxes.js";
import { withInputs } from "../../ir/build.js";
import { dependsAsPushed } from "../../ir/dependence.js";
import type { Node } from "../../ir/node.js";
import { Grain } from "../../ir/node.js";
import type { Operator } from "../../ir/operator.js";
import { Partition } from "../../ir/partition.js";
import { type Access, repeatsOver } from "../../ir/physical/access.js";
import { viewing } from "../../ir/physical/blocks.js";
import type { Lowering, PhysicalOperator } from "../../ir/physical/physical-operator.js";
import { wholeRange } from "../../ir/ranges.js";
import { need, needInputs, operationReader, plainForm } from "../../ir/serial/form.js";
import {
  checkSliding,
  SLIDING_FIELDS,
  type Sliding,
  slidingAccess,
  slidingAxes,
  slidingBox,
  slidingChunking,
  slidingRegions,
  windowsOf,
} from "./sliding.js";

declare module "../../ir/node.js" {
  interface Operations {
    /** Its window is longer than 1 along exactly one axis. */
    slide: Sliding;
  }
}

function lower(node: Node & Node<"slide">, access: Access, lowering: Lowering): PhysicalOperator {
  const {
    op,
    inputs: [source],
  } = node;
  const [within, ...axes] = access.axes;
  const repeats = access.repeats * repeatsOver([within], lowering.layout);
  const input = lowering.lower(
    source,
    slidingAccess(op, source, { axes, repeats, path: `${access.path}/slide` }),
  );
  return {
    node,
    inputs: [input],
    open: (task) => ({
      request(box) {
        const handle = task.cursorOf(input).request(slidingBox(op, boxWithout(box, [0])));
        const part = withRange(wholeBox(box.shape), 0, box.start[0], endOf(box, 0));
        return viewing(handle, (view) => subview(windowsOf(op, view), part));
      },
    }),
  };
}

export const slideOperator: Operator<"slide"> = {
  infer(op, inputs) {
    const { chunks, grain } = slidingChunking(op, inputs);
    return {
      dtype: inputs[0].dtype,
      chunks: [Partition.whole(sizeOf(op.window)), ...chunks],
      grain: [Grain.hard, ...grain],
    };
  },
  name: () => "window",
  pushDown(node, [, ...region]) {
    const { covers, needs } = slidingRegions(node.op, region);
    return {
      covers: [wholeRange(node.shape[0]), ...covers],
      needs: [needs],
      build: (inputs) => withInputs(node, inputs),
    };
  },
  lower,
  dependsOn: dependsAsPushed,
  serial: plainForm(operationReader("slide", SLIDING_FIELDS), (op, described) => {
    needInputs(described.inputs, 1);
    checkSliding(op, described);
    need(slidingAxes(op).length === 1, "its window goes along more or less than one axis");
  }),
};
