// Reads the text of a period, such as "6h", "1W" or "2QS-FEB".
import { invalid, quote } from "#kernels";
import { NANOSECONDS, parseDuration, type TimeUnits } from "#kernels/time";

/** A length of elapsed time, which is the same whatever the clocks do. */
export interface ElapsedPeriod {
  readonly kind: "elapsed";
  /** In nanoseconds. */
  readonly length: bigint;
}

/** `count` steps of the calendar, each of which is `step` days or months long. */
export interface CalendarPeriod {
  readonly kind: "days" | "months";
  readonly count: number;
  readonly step: number;
  /** A weekday or a month with which a step starts. Monday and January are 0. */
  readonly phase: number;
  /** Whether a step is known by its last day, as in "ME" and "W-SUN", rather than by its first. */
  readonly isByEnd: boolean;
}

export type Period = ElapsedPeriod | CalendarPeriod;

const MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC".split(" ");
const WEEKDAYS = "MON TUE WED THU FRI SAT SUN".split(" ");

/** The months in one step of each symbol. A symbol that ends in E goes by the step's last day. */
const MONTHS_IN: ReadonlyMap<string, number> = new Map(
  Object.entries({ M: 1, MS: 1, ME: 1, QS: 3, QE: 3, Y: 12, YS: 12, YE: 12 }),
);

/** Symbols that pandas has dropped, with those that the user may have meant. */
const REPLACEMENTS: ReadonlyMap<string, readonly string[]> = new Map(
  Object.entries({
    Q: ["QS", "QE"],
    A: ["YS", "YE"],
    Y: ["YS", "YE"],
    AS: ["YS"],
    T: ["min"],
    S: ["s"],
    L: ["ms"],
    U: ["us"],
    N: ["ns"],
  }),
);

/** The parts of "2QS-FEB" are "2", "QS" and "FEB". */
const NAMED = /^([1-9]\d{0,8})?([A-Z]+)(?:-([A-Za-z]+))?$/;

function positionOf(suffix: string, names: readonly string[], text: string): number {
  const position = names.indexOf(suffix.toUpperCase());
  if (position >= 0) return position;
  throw invalid(`the period ${quote(text)} must end in one of ${names.join(", ")}`);
}

function weeks(text: string, count: number, suffix: string | undefined): CalendarPeriod {
  if (text === "W") {
    throw invalid(
      'the period "W" is ambiguous. For weeks from Monday to Sunday, give "1W" to label them by the Monday, or "W-SUN" to label them by the Sunday as pandas does',
    );
  }
  const phase = suffix === undefined ? 0 : positionOf(suffix, WEEKDAYS, text) + 1;
  return { kind: "days", count, step: 7, phase, isByEnd: suffix !== undefined };
}

function namedPeriod(text: string): CalendarPeriod | undefined {
  const match = NAMED.exec(text);
  if (match === null) return undefined;
  const [, digits = "", symbol] = match;
  const suffix = match.at(3);
  const count = Number(digits || 1);
  if (symbol === "W") return weeks(text, count, suffix);
  const step = MONTHS_IN.get(symbol);
  if (step !== undefined && (suffix === undefined || /^[QY][SE]$/.test(symbol))) {
    const isByEnd = symbol.endsWith("E");
    const phase = suffix === undefined ? 0 : positionOf(suffix, MONTHS, text) + Number(isByEnd);
    return { kind: "months", count, step, phase, isByEnd };
  }
  const meant = REPLACEMENTS.get(symbol)?.map((own) => quote(text.replace(symbol, own)));
  if (meant === undefined) return undefined;
  throw invalid(
    meant.length === 1
      ? `the period ${quote(text)} is written ${meant[0]}`
      : `the period ${quote(text)} is ambiguous. Give ${meant[0]} to go by first days, or ${meant[1]} to go by last days`,
  );
}

/** Whole days of dates are steps of the calendar, so "1D" follows a zone's clocks and "24h" does not. */
export function parsePeriod(given: unknown, kind: TimeUnits["kind"]): Period {
  const text = typeof given === "string" ? given : "";
  const length = parseDuration(text.replace(/^(?=[A-Za-z])/, "1")) ?? 0n;
  if (length > 0n) {
    if (kind === "duration" || !/d\s*$/i.test(text) || length % NANOSECONDS.day !== 0n)
      return { kind: "elapsed", length };
    const count = Number(length / NANOSECONDS.day);
    return { kind: "days", count, step: 1, phase: 0, isByEnd: false };
  }
  const named = kind === "date" ? namedPeriod(text) : undefined;
  if (named) return named;
  const symbols =
    kind === "date"
      ? 'ms, s, min, h, D, W, MS, ME, QS, QE, YS and YE, such as "6h", "1W" or "QS-DEC"'
      : 'ms, s, min, h and D, such as "6h"';
  throw invalid(`a period is a count and one of ${symbols}, not ${quote(given)}`);
}
