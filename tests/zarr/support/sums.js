import { expect } from "vitest";

/** Compares an array with the count and the two sums that the shared test data give for it. */
export async function expectSums(array, expected, tolerance) {
  const { data } = await array.compute();
  const sums = { count: 0, nansum: 0, weighted: 0 };
  let magnitude = 0;
  for (let index = 0; index < data.length; index++) {
    const value = Number(data[index]);
    if (Number.isNaN(value)) continue;
    sums.count++;
    magnitude += Math.abs(value);
    sums.nansum += value;
    sums.weighted += value * ((index % 97) + 1);
  }
  expect(sums.count).toBe(expected.count);
  for (const name of ["nansum", "weighted"]) {
    const wanted = Number(expected[name]);
    // A sum that cancels, as that of latitudes does, is only what its order of adding leaves over.
    const slack = Math.max(tolerance * Math.abs(wanted), Number.EPSILON * magnitude);
    if (!Number.isFinite(wanted)) expect(sums[name]).toBe(wanted);
    else expect(Math.abs(sums[name] - wanted)).toBeLessThanOrEqual(slack);
  }
}
