// Installs the package into empty projects as a user would, and tries it there.
// --rebuild also compiles the installed addon, and --git installs the last commit from its git URL.
// Each of those takes minutes.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { codeBlocks } from "./examples.js";
import { runtimeCommand } from "./runtimes.js";
import { PNPM, root } from "./shell.js";

const { values: asked } = parseArgs({
  options: { rebuild: { type: "boolean" }, git: { type: "boolean" } },
});
const { version, exports } = JSON.parse(fs.readFileSync(join(root, "package.json"), "utf8"));
const place = fs.mkdtempSync(join(tmpdir(), "lazarr install's-"));
process.on("exit", () => fs.rmSync(place, { recursive: true, force: true }));

/**
 * Runs a line of shell, in which `args` are $1 and so on, and gives its output.
 * @param {string} cwd
 * @param {string} line
 * @param {string[]} args
 */
function shell(cwd, line, ...args) {
  const options = { cwd, encoding: /** @type {const} */ ("utf8"), maxBuffer: 1e8 };
  const { status, stdout, stderr } = spawnSync("sh", ["-c", line, "sh", ...args], options);
  assert.equal(status, 0, `${line} failed in ${cwd}:\n${stdout}${stderr}`);
  return stdout;
}

/**
 * @param {string} name
 * @param {string} install a line of shell
 * @param {string} source its $1
 */
function projectWith(name, install, source) {
  const project = join(place, name);
  fs.mkdirSync(project);
  fs.writeFileSync(join(project, "package.json"), '{ "private": true, "type": "module" }');
  shell(project, install, source);
  return project;
}

/** @param {string} project */
function checkTypes(project) {
  const entries = Object.keys(exports).map(
    (path, index) => `export * as entry${index} from "lazarr${path.slice(1)}";\n`,
  );
  fs.writeFileSync(join(project, "entries.ts"), entries.join(""));
  const strict = "--noEmit --strict --skipLibCheck false --target es2022 example.ts entries.ts";
  // With Node's types and no others, and then with only those that TypeScript brings.
  for (const setting of [
    '--module nodenext --lib es2022 --types node --typeRoots "$1/node_modules/@types"',
    "--module preserve --moduleResolution bundler",
  ]) {
    shell(project, `"$1/node_modules/.bin/tsc" ${strict} ${setting}`, root);
  }
}

/**
 * Runs the README's example, and looks at the picture that it draws.
 * @param {string} project
 * @param {string[]} command
 */
function checkExample(project, command) {
  const picture = join(project, "el-nino.svg");
  fs.rmSync(picture, { force: true });
  shell(project, 'DO_NOT_TRACK=1 DENO_NO_UPDATE_CHECK=1 "$@"', ...command);
  const withoutCells = (/** @type {string} */ path) =>
    fs.readFileSync(path, "utf8").replace(/base64,[^"]+/g, "");
  assert.equal(withoutCells(picture), withoutCells(join(root, "docs/pictures/el-nino.svg")));
}

/** @param {string} project */
function checkRuntimes(project) {
  for (const name of ["node22", "node24", "deno", "bun"]) {
    checkExample(project, [...runtimeCommand(name), "example.js"]);
  }
  const bundling = codeBlocks("docs/install.md", "sh").find((block) => block.includes("esbuild"));
  fs.copyFileSync(join(project, "example.js"), join(project, "app.js"));
  shell(project, String(bundling).replace("npx esbuild", '"$1/node_modules/.bin/esbuild"'), root);
  checkExample(project, ["node", "dist/app.mjs"]);
  console.log("Ran with Node 22 and 24, Deno and Bun, and as a bundle.");
}

/** @param {string} project */
function checkUse(project) {
  const [example] = codeBlocks("README.md", "ts");
  for (const name of ["example.js", "example.ts"]) fs.writeFileSync(join(project, name), example);
  fs.cpSync(join(root, "examples/winds.zarr"), join(project, "examples/winds.zarr"), {
    recursive: true,
  });
  checkExample(project, ["node", "example.js"]);
  assert.equal(shell(project, "node_modules/.bin/lazarr --version"), `${version}\n`);
  assert.match(shell(project, "node_modules/.bin/lazarr info out.zarr"), /anomaly +float/);
  const diagram = '(await import("lazarr")).arange(2).explain().toSVG()';
  const sum = '(await import("lazarr/kernels")).nansum([1, 2])';
  const both = `console.log(${diagram}, ${sum})`;
  assert.match(shell(project, 'node --input-type=module -e "$1"', both), /<\/svg> 3\n$/);
  assert.doesNotMatch(shell(project, "ls -A node_modules"), /^(bullmq|ioredis)$/m);
  const worker = "! node_modules/.bin/lazarr worker --redis redis://nowhere.invalid --queue q 2>&1";
  assert.match(shell(project, worker), /npm install bullmq ioredis\n$/);
  checkTypes(project);
  console.log(`Installed, ran and type-checked with ${project.slice(place.length + 1)}.`);
}

/** @param {string} project */
function checkRebuild(project) {
  const addon = join(project, "node_modules/lazarr/dist/packages/native/build/lazarr.node");
  fs.rmSync(addon); // Not written into, since pnpm shares the file with its store.
  fs.writeFileSync(addon, "built for another machine");
  const complaint = shell(project, "! node_modules/.bin/lazarr info out.zarr 2>&1");
  const command = /^lazarr: .* run: node (.*)\n$/.exec(complaint)?.[1];
  assert.ok(command, complaint);
  assert.match(
    shell(project, `! PATH= "$1" ${command} 2>&1`, process.execPath),
    /CMake is missing/,
  );
  if (!asked.rebuild) return;
  shell(project, `node ${command}`);
  checkExample(project, ["node", "example.js"]);
  console.log("Rebuilt the installed addon.");
}

const [{ filename, files }] = JSON.parse(
  shell(root, 'npm pack --json --pack-destination "$1"', place),
);
const packed = /** @type {{ path: string }[]} */ (files).map(({ path }) => path);
const sources = shell(root, "git ls-files packages/native/cpp packages/native/CMakeLists.txt");
for (const path of sources.trim().split("\n")) assert.ok(packed.includes(path), `lacks ${path}`);
assert.equal(packed.filter((path) => /^dist\/third-party\/.*LICENSE/.test(path)).length, 4);

const NPM_INSTALL = 'npm install --no-audit --no-fund --prefer-offline "$1"';
const tarball = join(place, filename);
const withNpm = projectWith("npm", NPM_INSTALL, tarball);
checkUse(withNpm);
checkRuntimes(withNpm);
const withPnpm = projectWith("pnpm", `npx --yes ${PNPM} add --prefer-offline "$1"`, tarball);
checkUse(withPnpm);
checkRebuild(withPnpm);
if (asked.git) {
  const commit = shell(root, "git rev-parse HEAD").trim();
  const repository = shell(root, "git rev-parse --path-format=absolute --git-common-dir").trim();
  checkUse(projectWith("git", NPM_INSTALL, `git+${pathToFileURL(repository)}#${commit}`));
}
