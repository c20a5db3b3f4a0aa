// Brings a checkout up to date: dependencies, the addon, then dist/. Finished steps are skipped.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { buildAddon, checkTools } from "./addon.js";
import { copyThirdParty, removeOrphans } from "./dist.js";
import { PNPM, root, run } from "./shell.js";

function installDependencies() {
  const wanted = join(root, "pnpm-lock.yaml");
  const installed = join(root, "node_modules/.pnpm/lock.yaml");
  if (existsSync(installed) && readFileSync(installed).equals(readFileSync(wanted))) return;
  run("npx", [
    "--yes",
    PNPM,
    "install",
    "--frozen-lockfile",
    "--ignore-scripts",
    "--config.confirmModulesPurge=false",
  ]);
}

checkTools();
installDependencies();
const strict = process.env.LAZARR_WERROR === "1" ? "ON" : "OFF";
buildAddon(join(root, "packages/native/build"), [`-DLAZARR_WERROR=${strict}`]);
run(join(root, "node_modules/.bin/tsc"), ["--build"]);
copyThirdParty();
// This is imported last because it needs esbuild, which may only just have been installed.
const { bundle } = await import("./bundle.js");
removeOrphans(await bundle());
