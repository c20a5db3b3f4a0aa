// A statistic of a trailing window along one axis.

import { movingWindow, type Settings, WINDOWS, type WindowName } from "#kernels";
import { type AlongAxes, type Method, samplesOf } from "../../ir/along.js";
import { dependsAsPushed } from "../../ir/dependence.js";
import type { Operator } from "../../ir/operator.js";
import { pushWithHalo } from "../../ir/pushdown.js";
import { need, operationReader, plainForm } from "../../ir/serial/form.js";
import {
  ALONG_FIELDS,
  checkAlongOneAxis,
  methodReader,
  namesOf,
  settingsReader,
} from "../../ir/serial/settings.js";
import { inferSameShape } from "../../ir/traits.js";

declare module "../../ir/node.js" {
  interface Operations {
    window: AlongAxes & { name: WindowName; settings: Settings; method: Method };
  }
}

export const windowOperator: Operator<"window"> = {
  infer: inferSameShape,
  name: ({ name }) => `rolling.${name}`,
  pushDown: pushWithHalo,
  fusion: {
    term: (op, inputs) => movingWindow(op.name, samplesOf(op, inputs), op.settings),
    cost: ({ name, settings: { taps = [] } }) =>
      ["median", "quantile", "rank"].includes(name) ? 6 : 1 + taps.length / 10,
    state({ settings: { window = 1 }, method }) {
      const lengths = { reach: window - 1, history: window };
      if (method !== "blelloch") return { ...lengths, method };
      return {
        ...lengths,
        method: "overlap",
        reason: "the state that a window starts from is its halo",
      };
    },
  },
  dependsOn: dependsAsPushed,
  serial: plainForm(
    operationReader("window", {
      ...ALONG_FIELDS,
      name: namesOf(WINDOWS),
      settings: settingsReader,
      method: methodReader,
    }),
    (op, described) => {
      checkAlongOneAxis(op, described);
      const { window, taps } = op.settings;
      need(window !== undefined, "it has no window");
      need(taps === undefined || taps.length === window, "its weights do not fit its window");
    },
  ),
};
