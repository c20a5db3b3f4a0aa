// Running results along an axis: sums, fills and decaying means, perhaps within groups.

import { checkString, SCANS, type ScanName, type Settings, scan } from "#kernels";
import { type AlongAxes, type Method, samplesOf } from "../../ir/along.js";
import { dependsAsPushed } from "../../ir/dependence.js";
import type { Operator } from "../../ir/operator.js";
import { pushLanes, pushWithHalo } from "../../ir/pushdown.js";
import { need, operationReader, plainForm } from "../../ir/serial/form.js";
import {
  ALONG_FIELDS,
  checkAlong,
  methodReader,
  namesOf,
  settingsReader,
} from "../../ir/serial/settings.js";
import { inferSameShape } from "../../ir/traits.js";

declare module "../../ir/node.js" {
  interface Operations {
    /** `label` is the name that the user called it by. One over several axes takes whole lanes. */
    scan: AlongAxes & { name: ScanName; label: string; settings: Settings; method: Method };
  }
}

export const scanOperator: Operator<"scan"> = {
  infer: inferSameShape,
  name: ({ label }) => label,
  pushDown: (node, region) => (node.op.axes.length === 1 ? pushWithHalo : pushLanes)(node, region),
  fusion: {
    term: (op, inputs) =>
      scan(op.name, samplesOf(op, inputs), { ...op.settings, grouped: op.keys.length > 0 }),
    cost: () => 0.5,
    state({ axes, keys, settings, method }) {
      // A grouped fill's limit counts members of the group, however far apart they are.
      const reach = (keys.length === 0 ? settings.limit : undefined) ?? Infinity;
      return axes.length === 1
        ? { reach, history: 0, method, isTotal: settings.totals }
        : undefined;
    },
    needsWholeLanes: ({ axes }) => axes.length !== 1,
  },
  dependsOn: dependsAsPushed,
  serial: plainForm(
    operationReader("scan", {
      ...ALONG_FIELDS,
      name: namesOf(SCANS),
      label: checkString,
      settings: settingsReader,
      method: methodReader,
    }),
    (op, described) => {
      checkAlong(op, described);
      const { axes, keys } = op;
      need(
        axes.length === 1 || (axes.length > 1 && keys.length > 0),
        "it goes along more or less than one axis",
      );
    },
  ),
};
