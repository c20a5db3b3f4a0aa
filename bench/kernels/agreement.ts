import { isTypedArray, NDArray } from "#kernels";
import type { Peer } from "./server.js";

/** Some peers round to float32 as they go, so their running sums drift. */
const TOLERANCE = { single: 1e-3, double: 1e-7 };

/** In float32 that drift now and then makes a peer's variance negative, and its root NaN. */
const STRAY_SHARE = 1e-5;

/** Throws unless a peer's values agree with ours. Returns a remark if a few strayed. */
export function checkAgreement(
  row: string,
  result: unknown,
  { name, values }: Peer,
  isSingle: boolean,
): string[] {
  const ours = result instanceof NDArray ? result.data : isTypedArray(result) ? result : [result];
  if (ours.length !== values.length) {
    throw new Error(`${row}: lazarr gives ${ours.length} values, and ${name} ${values.length}`);
  }
  const tolerance = isSingle ? TOLERANCE.single : TOLERANCE.double;
  let strays = 0;
  for (let at = 0; at < values.length; at++) {
    const value = Number(ours[at]);
    if (Object.is(value, values[at])) continue;
    if (Math.abs(value - values[at]) <= tolerance * Math.max(1, Math.abs(value))) continue;
    const isDrift = isSingle && Number.isNaN(values[at]) && Math.abs(value) < tolerance;
    if (isDrift && ++strays <= STRAY_SHARE * values.length) continue;
    throw new Error(`${row}: value ${at} is ${value}, but ${values[at]} in ${name}`);
  }
  return strays === 0 ? [] : [`${name} gives NaN for ${strays} values near 0`];
}
