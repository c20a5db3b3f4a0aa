// What an earlier stage of the plan left, in memory or in scratch.

import type { DType } from "#kernels";
import { dependsOnAll } from "../../ir/dependence.js";
import type { Chunking } from "../../ir/node.js";
import type { Operator } from "../../ir/operator.js";
import { borrowed } from "../../ir/physical/blocks.js";
import { pushNothing } from "../../ir/pushdown.js";
import { lowerRead } from "./read.js";

/** `isCopy` marks a rechunking copy. It already has the chunks that its reader wants, and is not copied again. */
interface IntermediateSettings extends Chunking {
  index: number;
  dtype: DType;
  isCopy: boolean;
}

declare module "../../ir/node.js" {
  interface Operations {
    intermediate: IntermediateSettings;
  }
}

export const intermediateOperator: Operator<"intermediate"> = {
  infer: (op) => op,
  name: () => "intermediate",
  pushDown: pushNothing,
  lower(node, access, { layout, intermediates }) {
    const { index } = node.op;
    if (intermediates[index].place === "scratch") {
      return lowerRead(node, access, layout, (run) => run.intermediates.reader(index));
    }
    return {
      node,
      inputs: [],
      read: { access, decodes: false },
      lends: true,
      open: ({ run }) => ({
        request: (box) => ({
          prefetch() {},
          take: () => run.intermediates.held(index, box, run).then(borrowed),
        }),
      }),
    };
  },
  dependsOn: dependsOnAll,
  serial: "never in a plan that is sent",
};
