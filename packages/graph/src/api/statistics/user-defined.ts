// Reductions and scans made of the user's own functions.
import { checkDType, checkOptions, invalid } from "#kernels";
import { makeNode } from "../../ir/build.js";
import type { Reducer } from "../../ops/function/reduce.js";
import type { Scanner } from "../../ops/function/scan.js";
import { type AxisOption, oneAxis } from "../axes.js";
import { type Labelled, withLabels, withNode } from "../labelled.js";
import { checkScalar } from "../operands.js";
import { type Grouping, resultFrame } from "./grouping.js";
import { checkUnbounded, type MethodOption } from "./scans.js";

function checkFunctions(object: unknown, names: readonly string[], caller: string): void {
  const missing = names.find((name) => typeof Object(object)[name] !== "function");
  if (missing)
    throw invalid(
      `${caller} needs an object with the functions ${names.join(", ")}; ${missing} is missing`,
    );
}

export function reduceByUser(grouping: Grouping, reducer: Reducer<unknown>): Labelled {
  checkFunctions(reducer, ["chunk", "combine", "finalize"], "reduce");
  const dtype = checkDType(reducer.dtype ?? "float64");
  const fillValue =
    grouping.fillValue === undefined
      ? undefined
      : checkScalar(grouping.fillValue, dtype, "fillValue");
  const { node: values } = grouping.x;
  const { layout, dims, coords, codes } = resultFrame(grouping, []);
  const op = {
    kind: "userReduce",
    reducer,
    dtype,
    fillValue,
    chunks: values.chunks,
    roles: ["x"],
    ...layout,
  } as const;
  return withLabels({ ...grouping.x, attrs: {} }, makeNode(op, [values, ...codes]), dims, coords);
}

export function scanByUser(
  x: Labelled,
  scanner: Scanner<unknown>,
  options: AxisOption & MethodOption,
): Labelled {
  checkOptions(options, ["axis", "method"], "scan");
  checkFunctions(scanner, ["total", "combine", "apply"], "scan");
  const { chunks, dtype } = x.node;
  const along = { axes: [oneAxis(x, options.axis, "scan")], roles: ["x"], keys: [] } as const;
  const method = checkUnbounded(options.method, "scan");
  const op = {
    kind: "userScan",
    scanner,
    chunks,
    method,
    dtype: checkDType(scanner.dtype ?? dtype),
    ...along,
  } as const;
  return withNode(x, makeNode(op, [x.node]), "other");
}
