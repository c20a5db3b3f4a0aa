// Compiles an installed package's addon for this machine, from the sources that came with it.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { checkTools, compileAddon, installAddon, THIRD_PARTY } from "./addon.js";
import { progressLine } from "./shell.js";

checkTools();
const folder = mkdtempSync(join(tmpdir(), "lazarr-build-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
const progress = progressLine("Compiling lazarr's addon");
installAddon(await compileAddon(folder, { NODE_MODULES: THIRD_PARTY }, progress));
