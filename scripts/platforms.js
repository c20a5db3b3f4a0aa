// node scripts/platforms.js RUNTIME [test files...]
// Runs the suites of kernels, Zarr, crashes and threads on a packed addon, with one of the runtimes of
// runtimes.js. See docs/testing.md.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { availableParallelism, devNull } from "node:os";
import { dirname, join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";
import { RUNTIMES, runtimeCommand } from "./runtimes.js";
import { fail, root, run } from "./shell.js";

const SUITES =
  "kernels/ cases/ zarr/ changes/sources fuzz/codecs plots/figures native/threads native/buffers"
    .split(" ")
    .map((start) => `tests/${start}`);
/** What the tests import beside the package's own dependencies. */
const TEST_PACKAGES = ["aws4fetch", "fast-check", "zarrita"];

/** A test file that takes longer than this has hung, even under an emulator. */
const LONGEST_FILE_MS = 30 * 60_000;

const [name, ...filters] = process.argv.slice(2);
const command = runtimeCommand(name);
const { platform } = RUNTIMES[name];
const stage = join(root, ".cache/platforms", platform);

/** Unpacks the package for the platform, and puts the tests into it so that they find its `#names`. */
function unpack() {
  const pack = [join(root, "scripts/pack.js"), "--destination", dirname(stage), platform];
  fs.mkdirSync(stage, { recursive: true });
  const tarball = String(
    execFileSync(process.execPath, pack, { stdio: ["ignore", "pipe", 2] }),
  ).trim();
  for (const own of fs.readdirSync(stage).filter((entry) => entry !== "node_modules")) {
    fs.rmSync(join(stage, own), { recursive: true });
  }
  run("tar", ["-xzf", tarball, "-C", stage, "--strip-components=1"]);
  for (const own of ["tests", "scripts", "examples"]) {
    fs.cpSync(join(root, own), join(stage, own), { recursive: true });
  }
  const { devDependencies } = JSON.parse(fs.readFileSync(join(root, "package.json"), "utf8"));
  const wanted = TEST_PACKAGES.map((own) => `${own}@${devDependencies[own]}`);
  const quietly = ["--no-audit", "--no-fund", "--no-save", "--prefer-offline", "--loglevel=error"];
  run("npm", ["install", "--prefix", stage, ...quietly, ...wanted]);
}

/**
 * Bundles each test file with the sources that it imports, since no TypeScript is compiled over there.
 * @param {string[]} files
 */
async function bundleTests(files) {
  const folder = join(stage, "bundled");
  const entryPoints = files.map((file) => ({
    in: `entry:${file}`,
    out: file.replace(/\.js$/, ""),
  }));
  /** @type {import("esbuild").Plugin} */
  const plugin = {
    name: "tests",
    setup({ onResolve, onLoad }) {
      onResolve({ filter: /^entry:/ }, ({ path }) => ({ path: path.slice(6), namespace: "entry" }));
      onLoad({ filter: /./, namespace: "entry" }, ({ path }) => ({
        resolveDir: root,
        contents: `import { writeFileSync } from "node:fs";
          import { runFile } from "vitest";
          process.execPath = process.env.LAZARR_LAUNCHER ?? process.execPath;
          const outcome = await runFile("${path}", () => import("./${path}"));
          writeFileSync(process.argv[2], JSON.stringify(outcome));
          process.exit();`,
      }));
      // A module of the tests finds its neighbours from where its copy lies, not from the bundle.
      onLoad({ filter: /\/(tests|scripts)\/.*\.js$/ }, ({ path }) => {
        if (path.includes("/node_modules/")) return undefined;
        const url = `new URL("${relative(root, path)}", process.env.LAZARR_STAGE).href`;
        const folderOfUrl = `process.getBuiltinModule("url").fileURLToPath(new URL(".", ${url}))`;
        const contents = fs
          .readFileSync(path, "utf8")
          .replaceAll("import.meta.url", url)
          .replaceAll("import.meta.dirname", folderOfUrl);
        return { contents };
      });
    },
  };
  const { dependencies, peerDependencies } = JSON.parse(
    fs.readFileSync(join(root, "package.json"), "utf8"),
  );
  await build({
    absWorkingDir: root,
    entryPoints,
    outdir: folder,
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    tsconfig: "tsconfig.base.json",
    alias: { vitest: "./tests/platforms/vitest.js" },
    external: [...Object.keys({ ...dependencies, ...peerDependencies }), ...TEST_PACKAGES],
    plugins: [plugin],
    logLevel: "error",
  });
}

/** The variables that the tests run with. They have none of this machine's credentials. */
function environment() {
  const { PATH, HOME, TMPDIR, LAZARR_RUNS } = process.env;
  const LAZARR_FINGERPRINTS = String(
    execFileSync(process.execPath, [join(root, "tests/kernels/fingerprints.js")]),
  );
  const common = {
    PATH,
    HOME,
    TMPDIR,
    LAZARR_RUNS,
    LAZARR_FINGERPRINTS,
    AWS_EC2_METADATA_DISABLED: "true",
    NO_COLOR: "1",
  };
  const quiet = { DO_NOT_TRACK: "1", DENO_NO_UPDATE_CHECK: "1" };
  const folder = `${pathToFileURL(stage).pathname}/`;
  if (name === "windows") {
    // Without a locale in UTF-8, wine cannot make files whose names are not ASCII.
    const wine = { LC_ALL: "C.UTF-8", WINEPREFIX: join(root, ".cache/wine"), WINEDEBUG: "-all" };
    const settings = { ...wine, WINEDLLOVERRIDES: "mscoree,mshtml=" };
    execFileSync("wine", ["winecfg", "-v", "win10"], {
      env: { ...common, ...settings },
      stdio: "ignore",
    });
    return { ...common, ...settings, LAZARR_STAGE: `file:///Z:${folder}` };
  }
  // Tests start further processes by `process.execPath`, which must lead through the emulator too.
  const launcher = join(stage, "launch.sh");
  const words = command.map((word) => `'${word.replaceAll("'", "'\\''")}'`);
  fs.writeFileSync(launcher, `#!/bin/sh\nexec ${words.join(" ")} "$@"\n`, { mode: 0o755 });
  const launched = RUNTIMES[name].emulator ? { LAZARR_LAUNCHER: launcher } : {};
  return { ...common, ...quiet, ...launched, LAZARR_STAGE: `file://${folder}` };
}

/**
 * @param {string} file
 * @param {NodeJS.ProcessEnv} env
 * @returns {Promise<{ passed: number, skipped: number, failures: string[] }>}
 */
async function runFile(file, env) {
  // Node under wine cannot take a pipe from Linux, so all goes through files.
  const [script, log, outcome] = ["", ".log", ".json"].map((end) => `bundled/${file}${end}`);
  const output = fs.openSync(join(stage, log), "w");
  const stdio = [fs.openSync(devNull, "r"), output, output];
  const child = spawn(command[0], [...command.slice(1), script, outcome], {
    cwd: stage,
    env,
    stdio,
    timeout: LONGEST_FILE_MS,
    killSignal: "SIGKILL",
  });
  const [code, signal] = await once(child, "exit");
  for (const descriptor of new Set(stdio)) fs.closeSync(descriptor);
  const read = (/** @type {string} */ path) => fs.readFileSync(join(stage, path), "utf8");
  if (code === 0 && fs.existsSync(join(stage, outcome))) return JSON.parse(read(outcome));
  return {
    passed: 0,
    skipped: 0,
    failures: [`${file} ended with ${signal ?? code}: ${read(log)}`],
  };
}

const files = fs
  .readdirSync(join(root, "tests"), { recursive: true, encoding: "utf8" })
  .map((path) => `tests/${path}`)
  .filter((path) => path.endsWith(".test.js") && !RUNTIMES[name].unsuited?.includes(path))
  .filter((path) => (filters.length > 0 ? filters : SUITES).some((part) => path.includes(part)));
if (files.length === 0) fail("no test file is selected.");
unpack();
await bundleTests(files);

const [waiting, env] = [files.values(), environment()];
const total = { passed: 0, skipped: 0, failed: 0 };
async function work() {
  for (const file of waiting) {
    const began = Date.now();
    const { passed, skipped, failures } = await runFile(file, env);
    const seconds = Math.round((Date.now() - began) / 1000);
    console.log(`${file}: ${passed} passed, ${skipped} skipped, in ${seconds} s`);
    for (const failure of failures) console.log(`  FAILED ${failure}`);
    total.passed += passed;
    total.skipped += skipped;
    total.failed += failures.length;
  }
}
await Promise.all(Array.from({ length: availableParallelism() }, work));
console.log(`${name}: ${total.passed} passed, ${total.skipped} skipped, ${total.failed} failed.`);
process.exitCode = total.failed > 0 ? 1 : 0;
