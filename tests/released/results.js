// Turns what a program gets into JSON, and compares that with what a release gave.

/**
 * Release 0.1.0 copies these even where they name an absent variable or state a range that no
 * longer holds. A case that wants them returns the attributes themselves.
 */
const UNRELIABLE_ATTRS = ["coordinates", "grid_mapping", "bounds", "valid_range", "actual_range"];

const TOLERANCES = { float32: 1e-6, Float32Array: 1e-6, float64: 1e-12, Float64Array: 1e-12 };

/** A difference of larger numbers carries their rounding, so nothing counts as less than this. */
const LEAST_MAGNITUDE = 0.01;

const isObject = (value) => typeof value === "object" && value !== null;

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

const unlessEmpty = (object) => (Object.keys(object).length > 0 ? object : undefined);

function plain(value) {
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "number") return Number.isFinite(value) ? value + 0 : String(value);
  if (value instanceof Date) return `Date ${value.toISOString()}`;
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return Array.from(value, plain);
  return isObject(value) ? mapValues(value, plain) : value;
}

function attrsOf({ attrs }) {
  const reliable = Object.entries(attrs).filter(([name]) => !UNRELIABLE_ATTRS.includes(name));
  return unlessEmpty(plain(Object.fromEntries(reliable)));
}

const labelsOf = (coordinate) => ({
  dtype: coordinate.dtype,
  labels: plain(coordinate.data),
  attrs: attrsOf(coordinate),
});

/** Only these fields are looked at, so that a later release may add others. */
const descriptionOf = (array) => ({
  dtype: array.dtype,
  shape: array.shape,
  dims: array.dims,
  coords: unlessEmpty(mapValues(array.coords, labelsOf)),
  attrs: attrsOf(array),
});

async function summarise(lz, given) {
  const value = await given;
  if (value instanceof lz.LazyArray) {
    const result = await value.compute();
    const [lazy, computed] = [value, result].map((each) => JSON.stringify(descriptionOf(each)));
    if (lazy !== computed) throw new Error(`${lazy} was computed as ${computed}`);
    return summarise(lz, result);
  }
  if (value instanceof lz.NDArray) return { ...descriptionOf(value), values: plain(value.data) };
  if (ArrayBuffer.isView(value)) return { dtype: value.constructor.name, values: plain(value) };
  if (!isObject(value) || value instanceof Date) return plain(value);
  const summary = Array.isArray(value) ? [] : {};
  for (const [key, each] of Object.entries(value)) summary[key] = await summarise(lz, each);
  return summary;
}

/** Computes the lazy arrays and awaits the promises within `value`, and gives it as JSON data. */
export const resultOf = async (lz, value) => JSON.parse(JSON.stringify(await summarise(lz, value)));

/** `actual`, with the expected number in the place of each float that differs only by rounding. */
export function roundedTo(expected, actual, tolerance = TOLERANCES.float64) {
  if (typeof actual === "number" && typeof expected === "number") {
    const allowed = tolerance * Math.max(Math.abs(expected), LEAST_MAGNITUDE);
    return Math.abs(actual - expected) <= allowed ? expected : actual;
  }
  if (!isObject(actual) || !isObject(expected)) return actual;
  if (Array.isArray(actual)) {
    return actual.map((each, at) => roundedTo(expected[at], each, tolerance));
  }
  if ("dtype" in actual && "values" in actual) {
    const values = roundedTo(expected.values, actual.values, TOLERANCES[actual.dtype] ?? 0);
    return { ...actual, values };
  }
  return mapValues(actual, (each, key) => roundedTo(expected[key], each, tolerance));
}
