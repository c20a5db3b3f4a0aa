// Each lane in ascending order, or the positions that put it in that order.

import { argsortLane, sortLane } from "#kernels";
import type { AlongAxes } from "../../ir/along.js";
import { dependsAsPushed } from "../../ir/dependence.js";
import type { Operator } from "../../ir/operator.js";
import { pushLanes } from "../../ir/pushdown.js";
import { operationReader, plainForm } from "../../ir/serial/form.js";
import { oneOf } from "../../ir/serial/readers.js";
import { ALONG_FIELDS, checkAlongOneAxis } from "../../ir/serial/settings.js";
import { inferSameShape } from "../../ir/traits.js";
import { listedNode } from "./sort.js";

declare module "../../ir/node.js" {
  interface Operations {
    order: AlongAxes & { name: "sort" | "argsort" };
  }
}

export const orderOperator: Operator<"order"> = {
  infer: inferSameShape,
  name: ({ name }) => name,
  pushDown: pushLanes,
  fusion: {
    term: ({ name }, [values]) => (name === "sort" ? sortLane : argsortLane)(values),
    cost: () => 10,
    needsWholeLanes: () => true,
  },
  fallback: listedNode,
  dependsOn: dependsAsPushed,
  serial: plainForm(
    operationReader("order", { ...ALONG_FIELDS, name: oneOf(["sort", "argsort"]) }),
    checkAlongOneAxis,
  ),
};
