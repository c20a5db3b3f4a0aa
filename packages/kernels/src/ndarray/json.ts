// Values in a form that `JSON.stringify` takes without failing or changing a number.

import { isTypedArray } from "../array/dtype.js";
import { isPlainObject } from "../check/values.js";

/** NaN is null. An infinity, and an integer that a number cannot hold, are text. */
export function jsonValue(value: unknown): unknown {
  if (typeof value === "bigint") {
    return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  }
  if (typeof value === "number" && !Number.isFinite(value)) {
    return Number.isNaN(value) ? null : String(value);
  }
  if (Array.isArray(value) || isTypedArray(value))
    return Array.from<unknown, unknown>(value, jsonValue);
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, own]) => [key, jsonValue(own)]));
}
