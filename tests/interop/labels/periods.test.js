// `resample` gives the labels and values of pandas, and in each CF calendar those of xarray with cftime.
import { expect, test } from "vitest";
import { listOf, series } from "../../labels/support.js";
import { describeWithPython } from "../../support/requirements.js";
import { runPython } from "./python.js";

describeWithPython("resample", () => {
  test("agrees with pandas and xarray", async () => {
    const { LAZARR_SEED = 1, LAZARR_RUNS = 1 } = process.env;
    const cases = await runPython("periods.py", LAZARR_SEED, LAZARR_RUNS);
    expect(cases.length).toBeGreaterThan(40);
    for (const { expected, ...own } of cases) {
      const { period, options, attrs, times } = own;
      const bits = times.map((_, position) => 2 ** position);
      const sums = series(bits, "time", Int32Array.from(times), attrs)
        .resample(period, options)
        .sum();
      const found = { labels: [...sums.coords.time.data], sums: await listOf(sums) };
      expect.soft(found, JSON.stringify(own)).toEqual(expected);
    }
  });
});
