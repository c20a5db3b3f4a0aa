// A program takes one group label for each row. This makes those from the codes of the keys.

import {
  asInteger,
  type Box,
  broadcastView,
  cast,
  choose,
  cloneView,
  constant,
  constantView,
  contiguousView,
  ELEMENTWISE,
  input,
  isContiguous,
  Program,
  sameShape,
  sizeOf,
  type Term,
  type View,
} from "#kernels";
import type { Workspace } from "#kernels/runtime";
import type { Key } from "../../ir/along.js";
import { axesOf, pick } from "../../ir/boxes.js";
import { scratchBound } from "./scratch-bound.js";

const { add, and, ge, lt, maximum, mul, sub } = ELEMENTWISE;
const programs = new Map<number, Program>();
const summingPrograms = new Map<number, Program>();

/**
 * The program that turns the codes of several keys into one label per row. For each key its inputs
 * are the codes, the first group that is wanted, and how many are; a row outside gets -1.
 */
function labellingProgram(keys: number): Program {
  let program = programs.get(keys);
  if (program) return program;
  let label: Term = constant(0, "int64");
  let isWanted: Term = constant(true, "bool");
  for (let key = 0; key < keys; key++) {
    const [codes, first, count] = [0, 1, 2].map((part) =>
      cast(input(3 * key + part, "int32"), "int64"),
    );
    const local = sub(codes, first);
    isWanted = and(isWanted, and(ge(local, constant(0, "int64")), lt(local, count)));
    label = add(mul(label, count), local);
  }
  program = new Program({
    outputs: [cast(choose(isWanted, label, constant(-1, "int64")), "int32")],
  });
  programs.set(keys, program);
  return program;
}

/** For keys with up to this many codes in a block, JavaScript works out what each code adds to a label. */
const FEW_CODES = 4096;

/** The program that makes the labels from what each key adds, which is -Infinity for a row outside. */
function summingProgram(keys: number): Program {
  let program = summingPrograms.get(keys);
  if (program) return program;
  const sum = axesOf(keys)
    .map((key) => input(key, "float64"))
    .reduce((a, b) => add(a, b));
  program = new Program({ outputs: [asInteger(maximum(sum, constant(-1, "float64")), "int32")] });
  summingPrograms.set(keys, program);
  return program;
}

/** The view, cut to length 1 along each axis on which its values only repeat. */
const distinctPart = (view: View): View => ({
  ...view,
  shape: view.shape.map((length, axis) => (view.stride[axis] === 0 ? Math.min(length, 1) : length)),
});

/** What the codes of one key add to the label of each row. */
function sharesOf(codes: View, key: number, { start, shape }: Box): View {
  const own = cloneView(distinctPart(codes));
  const [first, count, step] = [start[key], shape[key], sizeOf(shape.slice(key + 1))];
  const shares = Float64Array.from(own.data as Int32Array, (code) =>
    code >= first && code < first + count ? (code - first) * step : -Infinity,
  );
  return broadcastView(contiguousView(shares, "float64", own.shape), codes.shape);
}

/** The bytes for the labels of `rows` rows, and for making them. */
export const labellingBytes = (keys: number, rows: number) =>
  4 * rows +
  8 * keys * Math.min(Math.ceil((rows + 1) / 8), FEW_CODES) +
  scratchBound(labellingProgram(keys), { rows: 1, lanes: rows, groups: 1, resultRows: 0 });

export interface RowLabels {
  readonly labels: Int32Array;
  release(): void;
}

/**
 * The group of each row of a block, numbered within `groups`, which has a range for each key.
 * `codes` have the block's rows, and do not vary off `axes`.
 */
export async function labelRows(
  keys: readonly Key[],
  codes: readonly View[],
  axes: readonly number[],
  groups: Box,
  workspace: Workspace,
): Promise<RowLabels> {
  const rows = codes.map((view) => ({
    ...view,
    shape: pick(view.shape, axes),
    stride: pick(view.stride, axes),
  }));
  const [{ data, offset, shape }] = rows;
  if (sameShape(groups.shape, [keys[0].count]) && isContiguous(rows[0])) {
    return { labels: data.subarray(offset, offset + sizeOf(shape)) as Int32Array, release() {} };
  }
  const scalar = (value: number) => constantView(value, "int32", shape);
  const sizes = rows.map((view) => sizeOf(distinctPart(view).shape));
  // This holds for blocks of several axes, whose rows far outnumber the codes of any one key.
  const repeats = sizes.every((size) => size <= Math.min(FEW_CODES, sizeOf(shape) / 8));
  const inputs = rows.flatMap((view, key) =>
    repeats
      ? sharesOf(view, key, groups)
      : [view, scalar(groups.start[key]), scalar(groups.shape[key])],
  );
  const output = workspace.allocate("int32", shape);
  const program = (repeats ? summingProgram : labellingProgram)(keys.length);
  await program.runIn(workspace, { shape, axes: [], inputs, outputs: [output] });
  return { labels: output.data as Int32Array, release: () => workspace.release(output.data) };
}
