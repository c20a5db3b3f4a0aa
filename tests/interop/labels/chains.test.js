// Random chains of operations on datasets with awkward labels. xarray reads from what we write the
// same values, labels and coordinates as its own chain gives.
import { join } from "node:path";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { describeWithPython } from "../../support/requirements.js";
import { temporaryFolder } from "../../support/temporary.js";
import { runPython } from "./python.js";

const SEED = Number(process.env.LAZARR_SEED ?? 1000);
const RUNS = Number(process.env.LAZARR_RUNS ?? 120);

describeWithPython("random chains on datasets", () => {
  test("give what xarray's give", { timeout: 5000 * RUNS }, async () => {
    const root = temporaryFolder();
    const chains = await runPython("chains.py", "make", root, SEED, RUNS);
    const failures = {};
    for (const { seed, source, steps } of chains) {
      try {
        const [a, b] = await Promise.all(
          ["a", "b"].map((name) => lz.openDataset(join(source, `${name}.zarr`))),
        );
        const apply = (d, { code }) => new Function("lz", "d", "b", `return ${code}`)(lz, d, b);
        await steps
          .reduce(apply, a)
          .toZarr(join(root, `${seed}/out.zarr`), { format: 2 + (seed % 2) });
      } catch (error) {
        failures[seed] = [error.stack];
      }
    }
    const differences = { ...(await runPython("chains.py", "check", root)), ...failures };
    expect(Object.keys(differences)).toHaveLength(RUNS);
    const wrong = chains.filter(({ seed }) => differences[seed].length > 0);
    const report = ({ seed, steps }) => ({
      seed,
      steps: steps.map(({ code }) => code),
      found: differences[seed],
    });
    expect(wrong.map(report)).toEqual([]);
    // Each kind of step has had its turn.
    const kinds = new Set(chains.flatMap(({ steps }) => steps.map(({ name }) => name)));
    expect(kinds.size).toBeGreaterThanOrEqual(RUNS >= 120 ? 26 : 1);
  });
});
