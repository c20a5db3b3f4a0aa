import { invalid, quote } from "./errors.js";
import { suggest } from "./suggest.js";

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" &&
  value !== null &&
  !Array.isArray(value) &&
  !ArrayBuffer.isView(value);

/** An object literal, of any realm: not a Map, a Date or an instance of another class. */
export const isPlainObject = (value: unknown): value is Record<string, unknown> =>
  isRecord(value) &&
  Object.getPrototypeOf(Object.getPrototypeOf(value) ?? Object.prototype) === null;

/** Refuses an options argument that is no object, or that has a key outside `known`. */
export function checkOptions<Options extends object>(
  options: Options,
  known: readonly (keyof Options & string)[],
  caller: string,
): void {
  if (!isRecord(options)) {
    throw invalid(`${caller} takes its options as an object, not ${quote(options)}`);
  }
  for (const key in options) {
    // Unlike `includes`, this is compiled inline, which counts in a call on a small array.
    if (!known.some((name) => name === key)) {
      throw invalid(`${caller} has no option ${quote(key)}. ${suggest(key, known)}`);
    }
  }
}

export function checkInteger(value: unknown, what: string, least = -Infinity): number {
  if (typeof value === "number" && Number.isSafeInteger(value) && value >= least) return value;
  const bound = least === -Infinity ? "" : ` of at least ${least}`;
  throw invalid(`${what} must be an integer${bound}, not ${quote(value)}`);
}

export function checkNumber(
  value: unknown,
  what: string,
  least = -Infinity,
  greatest = Infinity,
): number {
  if (typeof value === "number" && value >= least && value <= greatest) return value;
  const upper = greatest === Infinity ? ` of at least ${least}` : ` from ${least} to ${greatest}`;
  throw invalid(`${what} must be a number${least === -Infinity ? "" : upper}, not ${quote(value)}`);
}

export function checkBoolean(value: unknown, what: string): boolean {
  if (typeof value === "boolean") return value;
  throw invalid(`${what} must be true or false, not ${quote(value)}`);
}

export function checkString(value: unknown, what: string): string {
  if (typeof value === "string") return value;
  throw invalid(`${what} must be a string, not ${quote(value)}`);
}

export function checkChoice<Choice extends string>(
  value: unknown,
  choices: readonly Choice[],
  what: string,
): Choice {
  if (choices.includes(value as Choice)) return value as Choice;
  throw invalid(`unknown ${what} ${quote(value)}. ${suggest(String(value), choices)}`);
}

/** For unchecked JSON: `value` if it is a list, and otherwise an empty one. */
export const itemsOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
