// The rank of each element within its lane.

import { rankInLane } from "#kernels";
import { type AlongAxes, samplesOf } from "../../ir/along.js";
import { dependsAsPushed } from "../../ir/dependence.js";
import type { Operator } from "../../ir/operator.js";
import { pushLanes } from "../../ir/pushdown.js";
import { need, operationReader, plainForm } from "../../ir/serial/form.js";
import { ALONG_FIELDS, checkAlong } from "../../ir/serial/settings.js";
import { inferSameShape } from "../../ir/traits.js";
import { sortedNode } from "./sort.js";

declare module "../../ir/node.js" {
  interface Operations {
    rank: AlongAxes;
  }
}

export const rankOperator: Operator<"rank"> = {
  infer: inferSameShape,
  name: () => "rank",
  pushDown: pushLanes,
  fusion: {
    term: (op, inputs) => rankInLane(samplesOf(op, inputs)),
    cost: () => 10,
    needsWholeLanes: () => true,
  },
  fallback: (node) => sortedNode("rank", node),
  dependsOn: dependsAsPushed,
  serial: plainForm(operationReader("rank", ALONG_FIELDS), (op, described) => {
    checkAlong(op, described);
    need(op.keys.length === 0, "it cannot be grouped");
  }),
};
