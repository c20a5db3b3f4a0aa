import { checkOptions, resolveAxes } from "#kernels";
import { listRoles } from "../../ir/along.js";
import { axesOf, omit } from "../../ir/boxes.js";
import { makeNode } from "../../ir/build.js";
import { apply } from "../../ops/map/index.js";
import { plainReduction } from "../../ops/reduce/reduction.js";
import { spreadOver } from "../../ops/view/build.js";
import { type Labelled, withNode } from "../labelled.js";
import { hasNotATime, isNotATime } from "../time/missing.js";
import type { AxesOptions } from "./reductions.js";
import { rolesOf, type SampleOptions, settingsOf, withoutNotATime } from "./samples.js";

export function rank(x: Labelled, options: Pick<AxesOptions, "axis"> & SampleOptions): Labelled {
  checkOptions(options, ["axis", "where", "skipNaN"], "rank");
  const samples = rolesOf(x, options);
  const { roles, nodes } = listRoles(hasNotATime(x) ? withoutNotATime(samples) : samples);
  const axes = resolveAxes(options.axis, x.dims.length, x.dims);
  const ranks = makeNode({ kind: "rank", axes, roles, keys: [] }, nodes);
  if (settingsOf(options).skipNaN !== false) return withNode(x, ranks, "other");
  const isMissing = hasNotATime(x) ? isNotATime(x.node) : apply("isNaN", x.node);
  const hasNaN = plainReduction("any", { ...samples, x: isMissing }, axes);
  const spread = spreadOver(hasNaN, omit(axesOf(x.dims.length), axes), x.node.shape);
  return withNode(x, apply("where", apply("not", spread), ranks, Number.NaN), "other");
}
