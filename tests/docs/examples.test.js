import { execFile } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { promisify } from "node:util";
import { transformWithEsbuild } from "vite";
import { expect, onTestFinished, test } from "vitest";
import { codeBlocks } from "../../scripts/examples.js";
import { root } from "../../scripts/shell.js";
import { imagesOf } from "../plots/pictures.js";
import { describeIfInstalled, startServer } from "../support/servers.js";
import { withClaimsChecked } from "./claims.js";
import { PAGES, programOf, readersProject } from "./pages.js";

const execute = promisify(execFile);
const WITH_EXAMPLES = PAGES.filter((page) => programOf(page) !== "");
const names = (scheme, program) => new RegExp(`^(?!//).*"${scheme}://`, "m").test(program);
const pagesNaming = (scheme) => WITH_EXAMPLES.filter((page) => names(scheme, programOf(page)));

/** No example may reach another host. Those that name a bucket get a local S3. */
async function run(program, env = {}) {
  expect(names("(https?|rediss?)", program)).toBe(false);
  const cwd = readersProject();
  const checked = withClaimsChecked(program);
  writeFileSync(join(cwd, "page.js"), (await transformWithEsbuild(checked, "page.ts")).code);
  await execute(process.execPath, ["page.js"], { cwd, env });
  return cwd;
}

/** Each page has a server of its own, since two may write to the same place. */
async function s3Environment() {
  const { storage, env, stop } = await startServer("s3");
  onTestFinished(stop);
  return { ...env, AWS_ENDPOINT_URL: storage.endpoint };
}

test.each(WITH_EXAMPLES.filter((page) => !pagesNaming("s3").includes(page)))("%s runs", (page) =>
  run(programOf(page)),
);

describeIfInstalled("s3", "with a local S3", () => {
  test.each(pagesNaming("s3"))("%s runs", async (page) => {
    await run(programOf(page), await s3Environment());
  });
});

test.each([
  ["README.md", ["el-nino"]],
  ["docs/plots.md", ["map", "panels", "lines"]],
])("the pictures of %s are what its examples draw", async (page, names) => {
  const cwd = await run(programOf(page));
  // The same pixels can be compressed into other bytes.
  const contentsOf = (folder, name) => {
    const svg = readFileSync(join(folder, `${name}.svg`), "utf8");
    return [svg.replace(/base64,[^"]+/g, ""), imagesOf(svg).map(({ rows }) => rows)];
  };
  for (const name of names) {
    expect(contentsOf(cwd, name)).toEqual(contentsOf(join(root, "docs/pictures"), name));
  }
});

test("the examples type-check", async () => {
  const cwd = readersProject();
  const files = WITH_EXAMPLES.map((page) => `${basename(page)}.ts`);
  for (const [at, file] of files.entries()) {
    writeFileSync(join(cwd, file), programOf(WITH_EXAMPLES[at]));
  }
  const flags = "--noEmit --strict --skipLibCheck --module nodenext --types node".split(" ");
  const tsc = execute(join(root, "node_modules/.bin/tsc"), [...flags, ...files], { cwd });
  expect((await tsc.catch((failure) => failure)).stdout).toBe("");
  await tsc;
});

test("the commands run, and print what is shown", async () => {
  const cwd = readersProject();
  const printed = [];
  for (const line of PAGES.flatMap((page) => codeBlocks(page, "sh").join("").split("\n"))) {
    const args = /^npx lazarr ((?:info|stats|plot|rechunk|copy) examples\/.*)/
      .exec(line)?.[1]
      .split(" ");
    const main = join(root, "dist/src/cli/main.js");
    if (args) printed.push((await execute(process.execPath, [main, ...args], { cwd })).stdout);
  }
  expect(printed).toHaveLength(8);
  for (const shown of codeBlocks("docs/command-line.md", "text")) expect(printed).toContain(shown);
});
