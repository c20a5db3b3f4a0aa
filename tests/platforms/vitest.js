// Stands in for the module "vitest" where Vitest itself cannot run, as under an emulator. It joins
// Vitest's own runner, matchers and spies, and runs one test file in the process that imports it.
import {
  ASYMMETRIC_MATCHERS_OBJECT,
  customMatchers,
  GLOBAL_EXPECT,
  JestAsymmetricMatchers,
  JestChaiExpect,
  JestExtend,
  setState,
} from "@vitest/expect";
import { startTests } from "@vitest/runner";
import { getFullName, getSuites, getTests } from "@vitest/runner/utils";
import { restoreAllMocks, spyOn } from "@vitest/spy";
import * as chai from "chai";

export * from "@vitest/runner";

for (const plugin of [JestExtend, JestChaiExpect, JestAsymmetricMatchers]) chai.use(plugin);

export const expect = Object.assign(
  (value, message) => chai.expect(value, message),
  chai.expect,
  globalThis[ASYMMETRIC_MATCHERS_OBJECT],
);
globalThis[GLOBAL_EXPECT] = expect;
setState({ assertionCalls: 0 }, expect);
chai.expect.extend(expect, customMatchers);

const stubbed = new Map();

function setVariable(name, value) {
  if (value === undefined) delete process.env[name];
  else process.env[name] = value;
}

export const vi = {
  spyOn,
  restoreAllMocks,
  stubEnv(name, value) {
    if (!stubbed.has(name)) stubbed.set(name, process.env[name]);
    setVariable(name, value);
  },
  unstubAllEnvs() {
    for (const [name, value] of stubbed) setVariable(name, value);
    stubbed.clear();
  },
  async waitFor(check, { timeout = 60_000 } = {}) {
    for (const end = Date.now() + timeout; ; ) {
      try {
        return await check();
      } catch (error) {
        if (Date.now() > end) throw error;
      }
      await new Promise((resolve) => setTimeout(resolve, 20));
    }
  },
};

expect.poll = (value, options) =>
  new Proxy(
    {},
    {
      get:
        (_, matcher) =>
        (...args) =>
          vi.waitFor(async () => expect(await value())[matcher](...args), options),
    },
  );

const TIMEOUT_MS = 900_000;

/** Gives the number of tests that passed and that were skipped, and a text for each failure. */
export async function runFile(name, importFile) {
  const config = {
    root: ".",
    setupFiles: [],
    sequence: { hooks: "stack", setupFiles: "list" },
    maxConcurrency: 1,
    testTimeout: TIMEOUT_MS,
    hookTimeout: TIMEOUT_MS,
    retry: 0,
    tags: [],
  };
  const files = await startTests([name], { config, importFile });
  const tests = getTests(files);
  const failures = [...getSuites(files), ...tests].flatMap((task) =>
    (task.result?.errors ?? []).map(({ message }) => `${getFullName(task)}: ${message}`),
  );
  const passed = tests.filter(({ result }) => result?.state === "pass").length;
  const failed = tests.filter(({ result }) => result?.state === "fail").length;
  return { passed, skipped: tests.length - passed - failed, failures };
}
