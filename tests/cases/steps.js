const SPECIAL = { NaN: Number.NaN, Infinity: Infinity, "-Infinity": -Infinity };

/** JSON has no NaN or infinities, so they are written as strings. */
export function revive(value) {
  if (Array.isArray(value)) return value.map(revive);
  if (typeof value === "string") return SPECIAL[value] ?? value;
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, revive(entry)]));
}

/** Each step is a method's name and its arguments. */
export const applySteps = (array, steps) =>
  steps.reduce((receiver, [method, ...args]) => receiver[method](...revive(args)), array);
