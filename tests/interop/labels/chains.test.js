// Random chains of operations on datasets with awkward labels. xarray reads from what we write the
// same values, labels and coordinates as its own chain gives.
import { join } from "node:path";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { describeWithPython } from "../../support/requirements.js";
import { temporaryFolder } from "../../support/temporary.js";
import { runPython } from "./python.js";

const SEED = Number(process.env.LAZARR_SEED ?? 1000);
/** For each module of steps: how many chains to try, and how many kinds of step those must have. */
const SUITES = [
  { steps: "steps", usual: 120, kinds: 26 },
  { steps: "list_steps", usual: 48, kinds: 16 },
];

describeWithPython("random chains on datasets", () => {
  const timeout = 5000 * Number(process.env.LAZARR_RUNS ?? 120);
  test.each(SUITES)("of $steps give what xarray's give", { timeout }, async (suite) => {
    const runs = Number(process.env.LAZARR_RUNS ?? suite.usual);
    const root = temporaryFolder();
    const chains = await runPython("chains.py", "make", root, SEED, runs, suite.steps);
    const failures = {};
    for (const { seed, source, steps } of chains) {
      try {
        const [a, b] = await Promise.all(
          ["a", "b"].map((name) => lz.openDataset(join(source, `${name}.zarr`))),
        );
        let d = a;
        for (const { code } of steps)
          d = await new Function("lz", "d", "b", `return ${code}`)(lz, d, b);
        await d.toZarr(join(root, `${seed}/out.zarr`), { format: 2 + (seed % 2) });
      } catch (error) {
        failures[seed] = [error.stack];
      }
    }
    const differences = { ...(await runPython("chains.py", "check", root)), ...failures };
    expect(Object.keys(differences)).toHaveLength(runs);
    const wrong = chains.filter(({ seed }) => differences[seed].length > 0);
    const report = ({ seed, steps }) => ({
      seed,
      steps: steps.map(({ code }) => code),
      found: differences[seed],
    });
    expect(wrong.map(report)).toEqual([]);
    // Each kind of step has had its turn.
    const kinds = new Set(chains.flatMap(({ steps }) => steps.map(({ name }) => name)));
    expect(kinds.size).toBeGreaterThanOrEqual(runs >= suite.usual ? suite.kinds : 1);
  });
});
