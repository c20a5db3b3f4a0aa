// node scripts/changed.js [commit]
// Runs the quick tests of what differs from a commit, by default the last. See docs/testing.md.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { quickTestsFor } from "./quick-tests.js";
import { root, run } from "./shell.js";

/** @param {string[]} args */
const listed = (...args) =>
  String(execFileSync("git", args, { cwd: root }))
    .split("\0")
    .filter((path) => path !== "" && (!path.startsWith("tests/") || existsSync(join(root, path))));

const changed = [
  ...listed("diff", "-z", "--name-only", process.argv[2] ?? "HEAD", "--"),
  ...listed("ls-files", "-z", "--others", "--exclude-standard"),
];
const { tests, unknown } = quickTestsFor(changed);
for (const path of unknown) console.error(`No quick test covers ${path}. Run npm test.`);
if (tests.length === 0) {
  console.error(changed.length === 0 ? "Nothing has changed." : "There is no test to run.");
} else {
  process.env.LAZARR_WIDEST_ONLY = "1";
  run(join(root, "node_modules/.bin/vitest"), ["run", ...tests]);
}
