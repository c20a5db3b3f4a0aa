// Where an axis or a colour bar is marked, and with what text.
import { isFloat } from "../../array/dtype.js";
import type { ArrayHeader } from "../../array/labelled.js";
import { shortened } from "../../display/words.js";
import { type Instant, NANOSECONDS, type TimeStep } from "../../time/instants.js";
import { MAX_NANOSECONDS, type TimeScale } from "../../time/scale.js";
import { timeScaleOf } from "../../time/units.js";
import { scales } from "./d3.js";

export interface Tick {
  readonly position: number;
  readonly text: string;
  /** The date of a tick whose text is only a time of day. */
  readonly day?: string;
}

/** Gives round positions from `low` to `high`: about `count` of them, or fewer. */
export type Ticker = (low: number, high: number, count: number) => Tick[];

const LONGEST_TEXT = 16;

const numberTicks: Ticker = (low, high, count) => {
  const scale = scales().scaleLinear([low, high], [0, 1]);
  const size = Math.max(Math.abs(low), Math.abs(high));
  const format = scale.tickFormat(count, size >= 1e7 || size < 1e-3 ? "e" : "f");
  const textOf = (position: number) =>
    position === 0 ? "0" : format(position).replace("e+", "e").replace("e-", "e−");
  return scale.ticks(count).map((position) => ({ position, text: textOf(position) }));
};

export const integerTicks: Ticker = (low, high, count) =>
  numberTicks(low, high, Math.max(1, Math.min(count, Math.floor(high - low)))).filter(
    ({ position }) => Number.isInteger(position),
  );

/** For labels that are text, which lie at 0, 1, 2 and so on. */
export const textTicks =
  (labels: readonly string[]): Ticker =>
  (_low, _high, count) => {
    const step = Math.ceil(labels.length / (2 * count));
    return labels.flatMap((label, position) =>
      position % step === 0 ? [{ position, text: shortened(label, LONGEST_TEXT) }] : [],
    );
  };

/** Such as "30°S" and "120°W". A span of under a degree gets as many decimals as it needs. */
export const degreeTicks =
  (kind: "latitude" | "longitude"): Ticker =>
  (low, high, count) => {
    const least = (high - low) / count;
    const step = least > 10 ? [15, 30, 60, 90].find((degrees) => degrees >= least) : undefined;
    const positions = step
      ? multiples(step, low, high)
      : numberTicks(low, high, count).map(({ position }) => position);
    const [negative, positive] = kind === "latitude" ? "SN" : "WE";
    return positions.map((position) => {
      const angle = kind === "latitude" ? position : position - 360 * Math.round(position / 360);
      const size = Number(Math.abs(angle).toFixed(9));
      return {
        position,
        text: `${size}°${size % 180 === 0 ? "" : angle < 0 ? negative : positive}`,
      };
    });
  };

function multiples(step: number, low: number, high: number): number[] {
  const first = Math.ceil(low / step);
  return Array.from(
    { length: Math.floor(high / step) - first + 1 },
    (_, at) => (first + at) * step,
  );
}

/** The distances between ticks on a time axis, and how much of an ISO date each cuts from the end. */
const TIME_STEPS: readonly { step: TimeStep; seconds: number; counts: number[]; cut: number }[] = [
  { step: "second", seconds: 1, counts: [1, 2, 5, 15, 30], cut: 0 },
  { step: "minute", seconds: 60, counts: [1, 2, 5, 15, 30], cut: 3 },
  { step: "hour", seconds: 3600, counts: [1, 3, 6, 12], cut: 3 },
  { step: "day", seconds: 86_400, counts: [1, 2, 7, 14], cut: 9 },
  { step: "month", seconds: 30 * 86_400, counts: [1, 2, 3, 6], cut: 12 },
  { step: "year", seconds: 365 * 86_400, counts: [], cut: 15 },
];

/** The least of 1, 2 and 5 times a power of ten that is at least `least`, and at least 1. */
function roundCount(least: number): number {
  const decade = 10 ** Math.floor(Math.log10(Math.max(least, 1)));
  return decade * ([1, 2, 5].find((factor) => factor * decade >= least) ?? 10);
}

/** The first round instant at or before `start`, and a function that gives each next one. */
function timeSteps(scale: TimeScale, start: Instant, seconds: number) {
  if (seconds <= 0.5) {
    const length = BigInt(roundCount(seconds * 1e9));
    const second = scale.startOf(start, "second");
    const first = start - ((start - second) % length);
    return { first, next: (at: Instant) => at + length, cut: 0 };
  }
  const reaches = (own: (typeof TIME_STEPS)[number]) => (count: number) =>
    count * own.seconds >= seconds;
  const chosen = TIME_STEPS.find((own) => own.step === "year" || own.counts.some(reaches(own)));
  const { step, cut, counts, seconds: length } = chosen as (typeof TIME_STEPS)[number];
  const count = counts.find((own) => own * length >= seconds) ?? roundCount(seconds / length);
  const larger = step === "year" || step === "month" ? "year" : step === "day" ? "month" : "day";
  let first = scale.startOf(start, larger);
  if (step === "year") {
    const { year } = scale.toFields(scale.fromInstant(start));
    first = scale.advance(first, Math.floor(year / count) * count - year, step);
  } else if (larger === "day") {
    first = start - ((start - first) % (BigInt(count * length) * NANOSECONDS.second));
  }
  return { first, next: (at: Instant) => scale.advance(at, count, step), cut };
}

/** Dates in the scale's own calendar. Ticks within a day show only their time, and midnight shows the date. */
const dateTicks =
  (scale: TimeScale): Ticker =>
  (low, high, count) => {
    // Values that no calendar can hold, such as an unmasked fill value, are shown as numbers.
    if (Math.max(-low, high) * Number(scale.unit) >= MAX_NANOSECONDS)
      return numberTicks(low, high, count);
    const [start, stop] = [low, high].map((value) => scale.toInstant(value));
    const { first, next, cut } = timeSteps(scale, start, Number(stop - start) / 1e9 / count);
    const ticks: Tick[] = [];

    for (let at = first; at <= stop; at = next(at)) {
      if (at < start) continue;
      const iso = scale.textOfInstant(at);
      const [day, time] = iso.slice(0, iso.length - cut).split("T");
      const isDay = time === undefined || /^[0:]+$/.test(time);
      ticks.push({
        position: scale.fromInstant(at),
        ...(isDay ? { text: day } : { text: time, day }),
      });
    }
    return ticks;
  };

/** An axis's title, with the date on which its ticks start if they do not show that. */
export const withDay = (title: string, [first]: readonly Tick[]) =>
  first?.day ? `${title} from ${first.day}`.trim() : title;

/** For the values of an array or of a numeric coordinate. */
export function valueTicker({ attrs, dtype }: Pick<ArrayHeader, "attrs" | "dtype">): Ticker {
  const scale = timeScaleOf(attrs);
  if (scale) return dateTicks(scale);
  return isFloat(dtype) ? numberTicks : integerTicks;
}
