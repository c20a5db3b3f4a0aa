// Reductions and scans made of the user's own functions.
import { checkDType, checkOptions } from "#kernels";
import { makeNode } from "../../ir/build.js";
import type { ModuleFunction } from "../../ir/user-code.js";
import type { Reducer } from "../../ops/function/routines/reduce.js";
import type { Scanner } from "../../ops/function/routines/scan.js";
import { type AxisOption, oneAxis } from "../axes.js";
import { type Labelled, withLabels, withNode } from "../labelled.js";
import { checkScalar } from "../operands.js";
import { type Grouping, resultFrame } from "./grouping.js";
import { checkUnbounded, type MethodOption } from "./scans.js";
import { checkCode } from "./user-code.js";

export function reduceByUser(
  grouping: Grouping,
  reducer: Reducer<unknown> | ModuleFunction,
): Labelled {
  const dtype = checkDType(checkCode("reduce", reducer) ?? "float64");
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
  scanner: Scanner<unknown> | ModuleFunction,
  options: AxisOption & MethodOption,
): Labelled {
  checkOptions(options, ["axis", "method"], "scan");
  const stated = checkCode("scan", scanner);
  const { chunks, dtype } = x.node;
  const along = { axes: [oneAxis(x, options.axis, "scan")], roles: ["x"], keys: [] } as const;
  const method = checkUnbounded(options.method, "scan");
  const op = {
    kind: "userScan",
    scanner,
    chunks,
    method,
    dtype: checkDType(stated ?? dtype),
    ...along,
  } as const;
  return withNode(x, makeNode(op, [x.node]), "other");
}
