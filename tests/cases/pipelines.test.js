// Pipelines on real stores, against xarray's answers.
import { readFileSync } from "node:fs";
import { open } from "lazarr";
import { expect, test } from "vitest";
import { describeWithShared, sharedPath } from "../support/requirements.js";
import { applySteps } from "./steps.js";

function summarise({ data }) {
  const summary = { count: 0, nansum: 0, weighted: 0 };
  data.forEach((value, index) => {
    if (Number.isNaN(value)) return;
    summary.count++;
    summary.nansum += value;
    summary.weighted += value * ((index % 97) + 1);
  });
  return summary;
}

describeWithShared("pipelines on real stores", () => {
  const pipelines = JSON.parse(readFileSync(sharedPath("pipelines.json"), "utf8"));
  for (const memory of ["1GB", "6MB"]) {
    test.each(pipelines)(
      `$path, pipeline %#, in ${memory}`,
      async ({ path, steps, shape, ...wanted }) => {
        const result = await applySteps(await open(sharedPath(path)), steps).compute({ memory });
        const summary = summarise(result);
        expect(result.shape).toEqual(shape);
        expect(summary.count).toBe(wanted.count);
        expect(Math.abs(summary.nansum / wanted.nansum - 1)).toBeLessThan(1e-5);
        expect(Math.abs(summary.weighted / wanted.weighted - 1)).toBeLessThan(1e-5);
      },
    );
  }
});
