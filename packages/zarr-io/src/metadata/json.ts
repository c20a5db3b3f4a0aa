// JSON as Python writes it: with NaN and Infinity, and with integers of any size.

import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { types } from "node:util";
import { invalid, isMarkedFloat, isPlainObject, isTypedArray, markFloats, quote } from "#kernels";
import { corrupt, unsupported } from "../errors.js";
import { LIMITS } from "../limits.js";

export type JsonObject = Record<string, unknown>;

/** A number that keeps its spelling. To Python 1.0 is a float, and 1 is not. */
export class Numeral {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }

  static float(value: number): Numeral {
    return new Numeral(numberText(value).replace(/^-?\d+$/, "$&.0"));
  }
}

/** A copy in which the whole numbers that were read as floats are `Numeral`s, and so stay floats. */
export function spelt<Holder extends object>(holder: Holder, depth = 0): Holder {
  // `formatJson` refuses what is nested this deeply.
  if (depth > LIMITS.jsonDepth) return holder;
  const entries = Object.entries(holder).map(([key, value]) => {
    if (typeof value === "number" && isMarkedFloat(holder, key)) return [key, Numeral.float(value)];
    return [key, Array.isArray(value) || isPlainObject(value) ? spelt(value, depth + 1) : value];
  });
  return Array.isArray(holder)
    ? Object.assign([], Object.fromEntries(entries))
    : Object.fromEntries(entries);
}

/** Takes UTF-8, and the UTF-16 that some Windows tools save. */
export function decodeText(bytes: Uint8Array): string {
  const bigEndian = (bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] > 0);
  const wide = bigEndian || (bytes[0] === 0xff && bytes[1] === 0xfe) || bytes[1] === 0;
  try {
    const decoder = new TextDecoder(wide ? "utf-16le" : "utf-8", { fatal: true });
    return decoder.decode(bigEndian ? Buffer.from(bytes).swap16() : bytes);
  } catch {
    throw corrupt("it is not UTF-8 text; save it again as that");
  }
}

const SPACE = /[ \t\r\n]*/y;
const STRING_STOP = /["\\]/g;
const NUMBER = /-?(?:Infinity|\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)|NaN/y;
const WORD = /true|false|null/y;

/** An integer past 2^53 becomes a bigint. */
function toNumber(text: string): number | bigint {
  const value = Number(text);
  return Number.isSafeInteger(value) || !/^-?\d{1,40}$/.test(text) ? value : BigInt(text);
}

/** With `verbatim`, numbers come as `Numeral`s, so that the document can be written back. */
export function parseJson(text: string, verbatim = false): unknown {
  let at = 0;
  /** Whether the last value was a whole number spelt as a float. */
  let wasWholeFloat = false;

  function fail(expected: string): never {
    const line = text.slice(0, at).split("\n").length;
    const found = at < text.length ? quote(text.slice(at, at + 12)) : "the end";
    throw corrupt(`it is not valid JSON: line ${line} has ${found} in place of ${expected}`);
  }

  function match(pattern: RegExp): string | undefined {
    pattern.lastIndex = at;
    if (!pattern.test(text)) return undefined;
    const start = at;
    at = pattern.lastIndex;
    return text.slice(start, at);
  }

  function accept(character: string): boolean {
    match(SPACE);
    if (text[at] !== character) return false;
    at++;
    return true;
  }

  /** Parses a string whose opening quote has just been read. */
  function string(): string {
    const start = at - 1;
    for (; match(STRING_STOP) !== undefined; at++) {
      if (text[at - 1] === "\\") continue;
      try {
        return JSON.parse(text.slice(start, at));
      } catch {
        break;
      }
    }
    at = start;
    return fail("a well-formed string");
  }

  /** The members of an object, or the items of a list by index, and which are whole floats. */
  function members(close: "]" | "}", depth: number) {
    const entries: [string, unknown][] = [];
    const floats: string[] = [];
    if (accept(close)) return { entries, floats };
    do {
      const key = close === "]" ? String(entries.length) : name();
      entries.push([key, value(depth + 1)]);
      if (wasWholeFloat) floats.push(key);
      wasWholeFloat = false;
    } while (accept(","));
    return accept(close) ? { entries, floats } : fail(`"," or "${close}"`);
  }

  function name(): string {
    const text = accept('"') ? string() : fail("a name in double quotes");
    return accept(":") ? text : fail('":"');
  }

  function value(depth: number): unknown {
    if (depth > LIMITS.jsonDepth) {
      throw unsupported(`it is nested deeper than the limit of ${LIMITS.jsonDepth} levels`);
    }
    if (accept('"')) return string();
    if (accept("[")) {
      const { entries, floats } = members("]", depth);
      return markFloats(
        entries.map(([, item]) => item),
        floats,
      );
    }
    if (accept("{")) {
      const { entries, floats } = members("}", depth);
      return markFloats(Object.fromEntries(entries), floats);
    }
    const number = match(NUMBER);
    if (number === undefined) return JSON.parse(match(WORD) ?? fail("a value"));
    if (verbatim) return new Numeral(number);
    wasWholeFloat = Number.isInteger(Number(number)) && /[.e]/i.test(number);
    return toNumber(number);
  }

  const result = value(0);
  match(SPACE);
  return at === text.length ? result : fail("the end");
}

function numberText(value: number): string {
  if (Object.is(value, -0)) return "-0.0";
  // Spelt out, a float this large would read back as an integer.
  return Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value);
}

/** Escapes all but ASCII, which is the one text that zarr-python 2 reads. */
const stringText = (text: string) =>
  JSON.stringify(text).replace(
    /[\x7f-\uffff]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );

export function formatJson(value: unknown, indent = ""): string {
  if (indent.length > 2 * LIMITS.jsonDepth) {
    throw invalid("an attribute contains itself, or is nested too deeply");
  }
  if (value instanceof Numeral) return value.text;
  if (typeof value === "number") return numberText(value);
  if (typeof value === "string") return stringText(value);
  if (typeof value === "boolean" || typeof value === "bigint") return String(value);
  if (value === null || value === undefined) return "null";
  if (types.isDate(value)) return formatJson(value.toJSON());

  const inner = `${indent}  `;
  const block = (open: string, items: string[], close: string) =>
    items.length === 0
      ? open + close
      : `${open}\n${inner}${items.join(`,\n${inner}`)}\n${indent}${close}`;
  if (Array.isArray(value) || isTypedArray(value)) {
    const items = Array.from(value as ArrayLike<unknown>, (item) => formatJson(item, inner));
    return block("[", items, "]");
  }
  if (Object.prototype.toString.call(value) !== "[object Object]") {
    throw invalid(`an attribute holds ${quote(value)}, which JSON cannot`);
  }
  const members = Object.entries(value)
    .filter(([, item]) => item !== undefined)
    .map(([name, item]) => `${stringText(name)}: ${formatJson(item, inner)}`);
  return block("{", members, "}");
}

export const hashOf = (value: unknown) =>
  createHash("sha256").update(formatJson(value)).digest("hex");
