// Counts, sizes and values, as people read them.
import { type DType, isFloat } from "../array/dtype.js";

/** The prefixes of decimal units of bytes, indexed by the power of 1000. */
export const BYTE_PREFIXES = ["", "k", "M", "G", "T", "P"];

/** In decimal units, to three digits. */
export function formatBytes(bytes: number, round = Math.round): string {
  const power = Math.min(BYTE_PREFIXES.length - 1, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  const value = bytes / 1000 ** power;
  const scale = power === 0 || value >= 100 ? 1 : value >= 10 ? 10 : 100;
  return `${round(value * scale) / scale} ${BYTE_PREFIXES[power]}B`;
}

export const counted = (count: number, noun: string) =>
  `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;

/** Integers in full, and floats to the six digits that even float32 has. */
export function formatValue(value: number | bigint, dtype: DType): string {
  if (dtype === "bool") return String(value !== 0);
  if (typeof value === "bigint" || Number.isInteger(value)) {
    const isHuge = isFloat(dtype) && Math.abs(Number(value)) >= 1e15;
    if (!isHuge) return String(value);
  }
  return String(Number(Number(value).toPrecision(6)));
}

/** Formats any of `values`, with one number of decimals if that hides none of them. */
export function columnFormat(values: readonly (number | bigint)[], dtype: DType) {
  const sizes = values
    .map((value) => Math.abs(Number(value)))
    .filter((at) => at > 0 && at < Infinity);
  const [least, most] = [Math.min(...sizes), Math.max(...sizes)];
  const isEven = isFloat(dtype) && least >= 1e-3 && most < Math.min(1e5, least * 1e3);
  if (!isEven || sizes.length === 0) return (value: number | bigint) => formatValue(value, dtype);
  const shown = 5 - Math.floor(Math.log10(most));
  const needed = sizes.map((size) => size.toFixed(shown).split(".")[1].replace(/0+$/, "").length);
  return (value: number | bigint) => Number(value).toFixed(Math.max(...needed));
}

/** At most `most` characters, with a mark where it was cut. */
export function shortened(text: string, most: number): string {
  if (text.length <= most) return text;
  return `${text.slice(0, most - 1).replace(/\p{Cs}$/u, "")}…`;
}

/** The indices to show of `length` things: all, or some from each end around a null. */
export function excerpt(length: number, head: number, tail = head): (number | null)[] {
  const run = (first: number, count: number) =>
    Array.from({ length: count }, (_, at) => first + at);
  if (length <= head + tail + 1) return run(0, length);
  return [...run(0, head), null, ...run(length - tail, tail)];
}
