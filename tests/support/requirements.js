// Suites that need more than Node say so when they skip. Under .ci/run they fail instead.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "vitest";
import { root } from "../../scripts/shell.js";

export const sharedPath = (...parts) => join(root, "../shared", ...parts);

export const pythonPath = (environment = "peers") =>
  join(root, ".cache", `python-${environment}`, "bin/python");

export function describeIf(available, missing, name, body) {
  if (available) {
    describe(name, body);
  } else if (process.env.LAZARR_NO_SKIP === "1") {
    test(name, () => {
      throw new Error(`needs ${missing}`);
    });
  } else {
    process.stderr.write(`Skipping "${name}": it needs ${missing}.\n`);
    test.skip(name);
  }
}

export const describeWithShared = (name, body) =>
  describeIf(existsSync(sharedPath("corpus")), "the test data in ../shared", name, body);

export const describeWithPython = (name, body, environment = "peers") =>
  describeIf(
    existsSync(join(pythonPath(environment), "../../installed.txt")),
    `Python packages; run \`node scripts/python.js ${environment}\``,
    name,
    body,
  );

export const isWindows = process.platform === "win32";

export const isDeno = "Deno" in globalThis;

/** For tests of how lazarr uses Node's own module loader or sockets. */
export const nodeTest = test.skipIf(isDeno || "Bun" in globalThis);

/** For tests that limit the size of files. Windows has no `ulimit`, and Deno does not survive one. */
export const ulimitTest = test.skipIf(isWindows || isDeno);
