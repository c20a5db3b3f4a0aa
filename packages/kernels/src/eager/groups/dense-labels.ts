import { addon, type TypedArray } from "#native";
import { allocateData } from "../../array/allocate.js";
import { isBigInt, isFloat } from "../../array/dtype.js";
import type { View } from "../../array/view.js";
import { asFloat, asInteger, choose, isMissing } from "../../operations/convert.js";
import { ELEMENTWISE } from "../../operations/elementwise.js";
import { reduction } from "../../operations/reductions.js";
import { constant, input } from "../../program/term.js";
import { KernelCache } from "../calls/cache.js";

/** Labels that are whole numbers close together, and so index a table: far faster than a map. */
export interface DenseLabels {
  /** In ascending order, and of the labels' dtype. */
  readonly distinct: TypedArray;
  /**
   * Takes a code for each of `distinct`, and gives the code of each label. The result may be the labels' own memory.
   */
  spread(codes: Int32Array): Int32Array;
}

/** Fewer labels than this do not repay the extra calls. */
const LEAST_LABELS = 256;

const measures = new KernelCache("results");
const shifts = new KernelCache("outputs");
/** Shared by all calls, since a fresh typed array costs as much as a short fold. */
const range = new Float64Array(2);

const lineOf = (data: TypedArray) => ({ data, offset: 0, stride: [1] });

/** The least and greatest label. The latter is infinite if any has a fraction. */
function rangeOf({ data, dtype }: View): Float64Array {
  if (data instanceof Int32Array) {
    addon.int32Range(data, range);
    return range;
  }
  const { program } = measures.get([dtype], () => {
    const x = asFloat(input(0, dtype));
    const hasFraction = ELEMENTWISE.lt(ELEMENTWISE.floor(x), x);
    const checked = isFloat(dtype) ? choose(hasFraction, constant(Infinity, "float64"), x) : x;
    return [reduction("min", { x }, {}), reduction("max", { x: checked }, {})];
  });
  const results = [0, 1].map((offset) => ({ data: range, offset, stride: [] }));
  program.run({ shape: [data.length], axes: [0], inputs: [lineOf(data)], results });
  return range;
}

/** Each label less `least`, and -1 for NaN. */
function slotsOf({ data, dtype }: View, least: number): Int32Array {
  if (data instanceof Int32Array && least === 0) return data;
  const { program } = shifts.get([dtype, least], () => {
    const slot = ELEMENTWISE.sub(asFloat(input(0, dtype)), constant(least, "float64"));
    return asInteger(choose(isMissing(slot), constant(-1, "float64"), slot), "int32");
  });
  const slots = allocateData("int32", data.length) as Int32Array;
  program.run({
    shape: [data.length],
    axes: [0],
    inputs: [lineOf(data)],
    outputs: [lineOf(slots)],
  });
  return slots;
}

/**
 * The slots that occur, in ascending order. The search stops once all have been seen, which is early if they are few.
 */
function usedSlots(slots: Int32Array, count: number): Int32Array {
  const isUsed = new Uint8Array(count);
  let unseen = count;
  for (let at = 0; at < slots.length && unseen > 0; at++) {
    const slot = slots[at];
    if (slot < 0 || isUsed[slot] === 1) continue;
    isUsed[slot] = 1;
    unseen--;
  }
  const used = new Int32Array(count - unseen);
  for (let slot = 0, next = 0; slot < count; slot++) if (isUsed[slot] === 1) used[next++] = slot;
  return used;
}

function translated(slots: Int32Array, used: Int32Array, codes: Int32Array): Int32Array {
  if (used.every((slot, index) => codes[index] === slot)) return slots;
  const table = new Int32Array(used[used.length - 1] + 2).fill(-1);
  for (let index = 0; index < used.length; index++) table[used[index] + 1] = codes[index];
  const result = allocateData("int32", slots.length) as Int32Array;
  for (let at = 0; at < slots.length; at++) result[at] = table[slots[at] + 1];
  return result;
}

/** Undefined if the labels are not dense. `labels` must cover the whole of its typed array, in order. */
export function denseLabels(labels: View): DenseLabels | undefined {
  const { length } = labels.data;
  if (length < LEAST_LABELS) return undefined;
  const [least, greatest] = rangeOf(labels);
  const isExact = Number.isSafeInteger(least) && Number.isSafeInteger(greatest);
  if (!isExact || greatest - least >= Math.min(length, 2 ** 30)) return undefined;

  const slots = slotsOf(labels, least);
  const used = usedSlots(slots, greatest - least + 1);
  const distinct = allocateData(labels.dtype, used.length);
  const convert = isBigInt(labels.dtype) ? BigInt : Number;
  for (let index = 0; index < used.length; index++) distinct[index] = convert(least + used[index]);
  return {
    distinct,
    spread: (codes) => translated(slots, used, codes),
  };
}
