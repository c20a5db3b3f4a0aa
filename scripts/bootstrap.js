// Brings a checkout up to date: dependencies, the addon, then dist/. Finished steps are skipped.
// With --this-machine, a first build compiles the kernels for one instruction set rather than all three.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { checkTools, compileAddon, installAddon, settingIn } from "./addon.js";
import { copyThirdParty, removeOrphans } from "./dist.js";
import { PNPM, progressLine, root, run, runQuietly } from "./shell.js";

const BUILD = join(root, "packages/native/build");
const progress = progressLine("Building lazarr");

async function installDependencies() {
  const wanted = join(root, "pnpm-lock.yaml");
  const installed = join(root, "node_modules/.pnpm/lock.yaml");
  if (existsSync(installed) && readFileSync(installed).equals(readFileSync(wanted))) return;
  progress.show(0);
  const settings = ["--frozen-lockfile", "--ignore-scripts", "--config.confirmModulesPurge=false"];
  await runQuietly("npx", ["--yes", PNPM, "install", ...settings]);
}

function addonSettings() {
  const hasAll = settingIn(BUILD, "LAZARR_THIS_MACHINE") === "OFF";
  const { LAZARR_WERROR: asked } = process.env;
  const isStrict = asked ? asked === "1" : settingIn(BUILD, "LAZARR_WERROR") === "ON";
  return {
    LAZARR_THIS_MACHINE: process.argv.includes("--this-machine") && !hasAll ? "ON" : "OFF",
    LAZARR_WERROR: isStrict ? "ON" : "OFF",
  };
}

checkTools();
await installDependencies();
installAddon(await compileAddon(BUILD, addonSettings(), progress));
run(join(root, "node_modules/.bin/tsc"), ["--build"]);
copyThirdParty();
// This is imported last because it needs esbuild, which may only just have been installed.
const { bundle } = await import("./bundle.js");
removeOrphans(await bundle());
