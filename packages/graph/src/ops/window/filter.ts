// A chain of rolling quantile filters along one axis.

import { checkStages, type FilterStage, quantileFilter } from "#kernels";
import type { AlongAxes } from "../../ir/along.js";
import { dependsAsPushed } from "../../ir/dependence.js";
import type { Operator } from "../../ir/operator.js";
import { pushWithHalo } from "../../ir/pushdown.js";
import { operationReader, plainForm } from "../../ir/serial/form.js";
import { ALONG_FIELDS, checkAlongOneAxis } from "../../ir/serial/settings.js";
import { inferSameShape } from "../../ir/traits.js";

declare module "../../ir/node.js" {
  interface Operations {
    filter: AlongAxes & { stages: readonly FilterStage[] };
  }
}

export const filterOperator: Operator<"filter"> = {
  infer: inferSameShape,
  name: () => "quantileFilter",
  pushDown: pushWithHalo,
  fusion: {
    term: ({ stages }, [values]) => quantileFilter(values, stages),
    cost: () => 20,
    state: () => ({
      reach: Infinity,
      history: 0,
      method: "sequential",
      reason: "its state cannot be merged",
    }),
  },
  dependsOn: dependsAsPushed,
  serial: plainForm(
    operationReader("filter", { ...ALONG_FIELDS, stages: checkStages }),
    checkAlongOneAxis,
  ),
};
