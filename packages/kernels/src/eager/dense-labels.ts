import { allocateData } from "../array/allocate.js";
import { isBigInt } from "../array/dtype.js";
import type { View } from "../array/view.js";
import { asFloat, asInteger, choose, isMissing } from "../operations/convert.js";
import { ELEMENTWISE } from "../operations/elementwise.js";
import { reduction } from "../operations/reductions.js";
import { constant, input, type Term } from "../program/term.js";
import { KernelCache } from "./cache.js";

/** Labels that are whole numbers close together, and so index a table: far faster than a map. */
export interface DenseLabels {
  readonly distinct: (number | bigint)[];
  /** Given a code for each distinct label, gives one for each label, and -1 for NaN. */
  spread(codes: Int32Array): Int32Array;
}

/** Fewer labels than this do not repay the extra calls. */
const LEAST_LABELS = 256;

const measures = new KernelCache("results");
const shifts = new KernelCache("outputs");

const MEASURES = {
  least: (x: Term) => reduction("min", { x }, {}),
  /** NaN, as for the others, if there is no label; infinite unless all are whole. */
  greatest: (x: Term) => {
    const hasFraction = ELEMENTWISE.lt(ELEMENTWISE.floor(x), x);
    return reduction("max", { x: choose(hasFraction, constant(Infinity, "float64"), x) }, {});
  },
};

/** `labels` is all of its typed array, in order. Undefined if they are not dense. */
export function denseLabels({ data, dtype }: View): DenseLabels | undefined {
  if (data.length < LEAST_LABELS) return undefined;
  const line = { shape: [data.length], axes: [0] };
  const labels = { data, offset: 0, stride: [1] };
  const [least, greatest] = Object.entries(MEASURES).map(([name, build]) => {
    const result = { data: new Float64Array(1), offset: 0, stride: [] };
    const { program } = measures.get([name, dtype], () => build(asFloat(input(0, dtype))));
    program.run({ ...line, inputs: [labels], results: [result] });
    return result.data[0];
  });
  const isExact = Number.isSafeInteger(least) && Number.isSafeInteger(greatest);
  if (!isExact || greatest - least >= Math.min(data.length, 2 ** 30)) return undefined;

  // Slot 0 is for NaN.
  const { program } = shifts.get([dtype], () => {
    const x = asFloat(input(0, dtype));
    const slot = ELEMENTWISE.add(ELEMENTWISE.sub(x, input(1, "float64")), constant(1, "float64"));
    return asInteger(choose(isMissing(x), constant(0, "float64"), slot), "int32");
  });
  const slots = allocateData("int32", data.length) as Int32Array;
  const origin = { data: Float64Array.of(least), offset: 0, stride: [0] };
  program.run({ ...line, inputs: [labels, origin], outputs: [{ ...labels, data: slots }] });

  const table = new Int32Array(greatest - least + 2);
  for (let at = 0; at < slots.length; at++) table[slots[at]] = 1;
  const used: number[] = [];
  for (let slot = 1; slot < table.length; slot++) if (table[slot] === 1) used.push(slot);
  return {
    distinct: used.map((slot) => (isBigInt(dtype) ? BigInt : Number)(least + (slot - 1))),
    spread(codes) {
      table[0] = -1;
      for (let index = 0; index < used.length; index++) table[used[index]] = codes[index];
      for (let at = 0; at < slots.length; at++) slots[at] = table[slots[at]];
      return slots;
    },
  };
}
