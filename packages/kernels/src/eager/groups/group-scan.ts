import { type ArrayInput, toView } from "../../array/input.js";
import { reversed, type View } from "../../array/view.js";
import { invalid } from "../../check/errors.js";
import { checkChoice, checkOptions } from "../../check/values.js";
import type { NDArray } from "../../ndarray/ndarray.js";
import { scan } from "../../operations/scans.js";
import { input } from "../../program/term.js";
import { KernelCache } from "../calls/cache.js";
import { annotationsOf, axisOf, checkAlignment } from "../calls/operands.js";
import { produce } from "../calls/result.js";
import { checkLimit, type FillOptions } from "../fills/fills.js";
import { factorize, type LabelInput } from "./factorize.js";
import { GROUP_SCANS, type GroupScanName } from "./group-names.js";

const SCAN_NAMES = Object.keys(GROUP_SCANS) as GroupScanName[];

const scanners = new KernelCache("outputs");

/** Scans each group's values by themselves. A fill's `limit` counts members of the group. */
export function groupScan(
  a: ArrayInput,
  labels: LabelInput,
  name: GroupScanName,
  options: FillOptions = {},
): NDArray {
  checkOptions(options, ["axis", "limit", "out"], "groupScan");
  const [operation, skipNaN] = GROUP_SCANS[checkChoice(name, SCAN_NAMES, "scan")];
  const limit = checkLimit(options.limit);
  if (limit !== undefined && operation !== "fill") throw invalid(`${name} does not take a limit`);
  const x = toView(a, "the array");
  const axis = axisOf(a, x, options.axis);
  const { shape: labelShape, codes, groups } = factorize(labels, undefined);
  checkAlignment(labelShape, x, [axis]);

  const { program, dtype } = scanners.get([name, x.dtype, limit], () =>
    scan(operation, { x: input(0, x.dtype) }, { grouped: true, skipNaN, limit }),
  );
  const oriented = (view: View) => (name === "bfill" ? reversed(view, axis) : view);
  return produce(
    { dtype, shape: x.shape, annotations: annotationsOf(a) },
    options.out,
    [x, toView(codes, "labels")],
    (result) =>
      program.run({
        shape: x.shape,
        axes: [axis],
        inputs: [oriented(x)],
        outputs: [oriented(result)],
        labels: name === "bfill" ? codes.toReversed() : codes,
        groups: groups.data.length,
      }),
  );
}
