// Small inputs of the kinds that other engines get wrong. The answers are from exact arithmetic.
import { fromArray } from "lazarr";
import { describe, expect, test } from "vitest";
import { expectClose } from "../support/compare.js";
import { lazarrError } from "../support/errors.js";
import cases from "./cases.json";
import { applySteps, revive } from "./steps.js";

const valuesOf = (list) =>
  revive(list).map((value) => (typeof value === "string" ? BigInt(value) : value));

describe.each([
  ["as given", (given) => given],
  ["as one chunk", () => -1],
  ["as chunks of 1", () => 1],
])("%s", (_, rechunk) => {
  test.each(cases)("$name", async ({ data, dtype, chunks, steps, expect: wanted, throws }) => {
    const run = async () =>
      applySteps(fromArray(valuesOf(data), { dtype, chunks: rechunk(chunks) }), steps).compute();
    if (throws) {
      await expect(run()).rejects.toEqual(lazarrError(throws));
      return;
    }
    const result = await run();
    expectClose(
      result,
      { values: valuesOf(wanted), shape: result.shape },
      { tolerance: dtype === "float32" ? 1e-6 : 1e-9 },
    );
  });
});
