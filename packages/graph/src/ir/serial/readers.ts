// Turns untrusted JSON into typed values, or says which part of it is wrong.
import {
  arrayType,
  checkChoice,
  checkDType,
  checkInteger,
  checkNumber,
  checkOptions,
  type DType,
  dtypeOfData,
  fits,
  invalid,
  isBigInt,
  isRecord,
  isTypedArray,
  quote,
  type TypedArray,
} from "#kernels";

/** Checks and converts one value, or throws. `what` is the value's path in the document, for messages. */
export type Reader<T> = (value: unknown, what: string) => T;

const SPELT_NUMBERS = ["NaN", "Infinity", "-Infinity", "-0"];

/**
 * Writes JSON. Special floats, bigints and typed arrays get the forms that `float`, `numeric` and
 * `tableReader` read.
 */
export const toJson = (document: unknown) =>
  JSON.stringify(document, (_, value: unknown) => {
    if (typeof value === "bigint") return `${value}n`;
    if (Object.is(value, -0)) return "-0";
    if (typeof value === "number" && !Number.isFinite(value)) return String(value);
    return isTypedArray(value) ? { dtype: dtypeOfData(value), values: [...value] } : value;
  });

export const float =
  (least?: number, greatest?: number): Reader<number> =>
  (value, what) => {
    const number = SPELT_NUMBERS.includes(value as string) ? Number(value) : value;
    if (least === undefined && Number.isNaN(number)) return Number.NaN;
    return checkNumber(number, what, least, greatest);
  };

export const integer =
  (least?: number, greatest?: number): Reader<number> =>
  (value, what) =>
    checkInteger(float(least ?? -Infinity, greatest)(value, what), what);

export const natural = integer(0);

export const numeric: Reader<number | bigint> = (value, what) =>
  typeof value === "string" && /^-?\d{1,400}n$/.test(value)
    ? BigInt(value.slice(0, -1))
    : float()(value, what);

export const oneOf =
  <const Choice extends string | number>(choices: readonly Choice[]): Reader<Choice> =>
  (value, what) => {
    if (choices.includes(value as Choice)) return value as Choice;
    throw invalid(`${what} cannot be ${quote(value)}`);
  };

export const dtypeReader: Reader<DType> = (value, what) =>
  checkDType(typeof value === "string" ? value : quote(value), what);

export const matching =
  (pattern: RegExp, wanted: string): Reader<string> =>
  (value, what) => {
    if (typeof value === "string" && pattern.test(value)) return value;
    // The value is not shown: a URL that is refused may hold a password.
    throw invalid(`${what} must be ${wanted}`);
  };

export const optional =
  <T>(reader: Reader<T>): Reader<T | undefined> =>
  (value, what) =>
    value === undefined ? undefined : reader(value, what);

export const list =
  <T>(item: Reader<T>, most = Infinity): Reader<T[]> =>
  (value, what) => {
    if (!Array.isArray(value)) throw invalid(`${what} must be a list, not ${quote(value)}`);
    if (value.length > most) throw invalid(`${what} has more than ${most} items`);
    return value.map((each, index) => item(each, `${what}[${index}]`));
  };

export type Fields<T> = { readonly [Key in keyof Required<T>]: Reader<T[Key]> };

/** Reads an object with these fields. It keeps the order of the keys, on which the id of a node depends. */
export function record<T extends object>(fields: Fields<T>): Reader<T> {
  const known = Object.keys(fields) as (keyof T & string)[];
  return (value, what) => {
    if (!isRecord(value)) throw invalid(`${what} must be an object, not ${quote(value)}`);
    checkOptions<Record<string, unknown>>(value, known, what);
    const keys = new Set([...(Object.keys(value) as typeof known), ...known]);
    const entries = [...keys].map((key) => [key, fields[key](value[key], `${what}.${key}`)]);
    return Object.fromEntries(entries) as T;
  };
}

/** The reader is chosen by the field `tag`. */
export const variant =
  <T>(tag: string, readers: Readonly<Record<string, Reader<T>>>): Reader<T> =>
  (value, what) => {
    const name = isRecord(value) ? value[tag] : undefined;
    const given = typeof name === "string" ? name : quote(name);
    return readers[checkChoice(given, Object.keys(readers), `${what}.${tag}`)](value, what);
  };

const tableFields = record({ dtype: dtypeReader, values: list(numeric) });

export const tableReader: Reader<TypedArray> = (value, what) => {
  const { dtype: type, values } = tableFields(value, what);
  const data = new (arrayType(type))(values.length);
  values.forEach((item, index) => {
    if (!fits(item, type)) throw invalid(`${what}.values[${index}] does not fit ${type}`);
    data[index] = isBigInt(type) ? BigInt(item) : Number(item);
  });
  return data;
};
