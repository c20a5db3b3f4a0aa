import { expect } from "vitest";

/** Compares an array with the count and the two sums that the shared test data give for it. */
export async function expectSums(array, expected, tolerance) {
  const { data } = await array.compute();
  const sums = { count: 0, nansum: 0, weighted: 0 };
  for (let index = 0; index < data.length; index++) {
    const value = Number(data[index]);
    if (Number.isNaN(value)) continue;
    sums.count++;
    sums.nansum += value;
    sums.weighted += value * ((index % 97) + 1);
  }
  expect(sums.count).toBe(expected.count);
  for (const name of ["nansum", "weighted"]) {
    const wanted = Number(expected[name]);
    if (!Number.isFinite(wanted)) expect(sums[name]).toBe(wanted);
    else expect(Math.abs(sums[name] - wanted)).toBeLessThanOrEqual(tolerance * Math.abs(wanted));
  }
}
