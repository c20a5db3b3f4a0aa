// The analysis calls, and the programs in examples/, give the values and labels of the Python libraries.
import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { beforeAll, expect, test, vi } from "vitest";
import { root } from "../../../scripts/shell.js";
import { describeWithPython, pythonPath } from "../../support/requirements.js";
import { CASES } from "./cases.js";
import { makeInputs } from "./inputs.js";

/** For each program, the function in example_answers.py that each of its exports must equal. */
const EXAMPLES = {
  "climate-indices": { threshold: "threshold", indices: "climate_indices" },
  "nino-index": { trend: "nino_trend", index: "nino_index", peaks: "nino_peaks" },
  "quantile-mapping": { mapped: "quantile_mapping" },
  regridding: { coarse: "regridded", before: "area_integral", after: "area_integral" },
  "greenest-pixel": { composite: "composite" },
  telemetry: { isOutlier: "outliers", cleaned: "cleaned" },
};

// The integrals are float64, but the regridded values in them are float32.
const EXAMPLE_TOLERANCES = { area_integral: { rtol: 1e-7 } };

async function runExample(name) {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  try {
    return await import(join(root, "examples", `${name}.ts`));
  } finally {
    log.mockRestore();
  }
}

/** Our side of every case. An error is kept, so that it fails only the test of its own topic. */
async function ourCases(inputs) {
  const cases = [];
  async function add(topic, peer, tolerance, compute) {
    try {
      cases.push({ topic, peer, tolerance: tolerance ?? {}, result: await compute() });
    } catch (error) {
      cases.push({ topic, peer, error: error.stack });
    }
  }
  for (const [topic, own] of Object.entries(CASES)) {
    for (const [ours, peer, tolerance] of own) {
      await add(topic, peer, tolerance, () => ours(inputs).compute());
    }
  }
  for (const [name, answers] of Object.entries(EXAMPLES)) {
    for (const [exported, answer] of Object.entries(answers)) {
      await add(
        `examples/${name}.ts`,
        `examples.${answer}()`,
        EXAMPLE_TOLERANCES[answer],
        async () => (await runExample(name))[exported].compute(),
      );
    }
  }
  return cases;
}

describeWithPython("lazarr agrees with the Python libraries", () => {
  let outcomes;

  // One process answers everything, and imports its libraries while our side is computed.
  beforeAll(async () => {
    const command = ["-B", "-W", "ignore", join(import.meta.dirname, "compare.py")];
    const python = promisify(execFile)(pythonPath(), command, { cwd: root, maxBuffer: 1 << 26 });
    const ours = async () => {
      const lazy = makeInputs();
      const inputs = {};
      for (const [name, x] of Object.entries(lazy)) inputs[name] = await x.compute();
      const cases = await ourCases(lazy);
      python.child.stdin.write(JSON.stringify({ inputs, cases }));
      return cases;
    };
    const sent = ours().finally(() => python.child.stdin.end());
    const [cases, { stdout }] = await Promise.all([sent, python]);
    const differences = JSON.parse(stdout);
    outcomes = cases.map(({ topic, peer, error }, at) => ({
      topic,
      peer,
      fault: error ?? differences[at],
    }));
  });

  const topics = [
    ...Object.keys(CASES),
    ...Object.keys(EXAMPLES).map((name) => `examples/${name}.ts`),
  ];
  test.each(topics)("%s", (name) => {
    const own = outcomes.filter(({ topic }) => topic === name);
    expect(own).not.toHaveLength(0);
    const faults = own.flatMap(({ peer, fault }) => (fault === "" ? [] : [`${peer}\n${fault}`]));
    if (faults.length > 0) expect.fail(faults.join("\n\n"));
  });
});
