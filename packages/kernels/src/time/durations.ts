// Durations as text: "15min", "6h", "2D" and "HH:MM:SS".
import { NANOSECONDS } from "./instants.js";

/** The length of each symbol, in nanoseconds, from the longest down. */
const SYMBOLS: ReadonlyMap<string, bigint> = new Map([
  ["D", NANOSECONDS.day],
  ["d", NANOSECONDS.day],
  ["h", NANOSECONDS.hour],
  ["H", NANOSECONDS.hour],
  ["min", NANOSECONDS.minute],
  ["s", NANOSECONDS.second],
  ["ms", 1_000_000n],
  ["us", 1000n],
  ["ns", 1n],
]);

const COUNTED = /^(\d{1,20})(?:\.(\d{1,20}))? ?([A-Za-z]+)$/;
const CLOCK = /^(\d{1,12}):([0-5]\d):([0-5]\d)(?:\.(\d{1,9}))?$/;

const decimalTimes = (whole: string, fraction: string | undefined, unit: bigint) =>
  (BigInt(whole + (fraction ?? "")) * unit) / 10n ** BigInt(fraction?.length ?? 0);

function parseMagnitude(text: string): bigint | undefined {
  const clock = CLOCK.exec(text);
  if (clock !== null) {
    const minutes = BigInt(clock[1]) * 60n + BigInt(clock[2]);
    return minutes * NANOSECONDS.minute + decimalTimes(clock[3], clock[4], NANOSECONDS.second);
  }
  const [, whole, fraction, symbol] = COUNTED.exec(text) ?? [];
  const unit = SYMBOLS.get(symbol);
  return unit && decimalTimes(whole, fraction, unit);
}

/** The nanoseconds that `text` names, or undefined if it is no duration. */
export function parseDuration(text: string): bigint | undefined {
  const magnitude = parseMagnitude(text.trim().replace(/^[+-]/, ""));
  return magnitude !== undefined && text.trim().startsWith("-") ? -magnitude : magnitude;
}

/** As a whole number of the longest unit that allows it, such as "36h". */
export function formatDuration(nanoseconds: bigint): string {
  const [symbol, unit] = [...SYMBOLS].find(([, own]) => nanoseconds % own === 0n) ?? ["ns", 1n];
  return `${nanoseconds / unit}${symbol}`;
}
