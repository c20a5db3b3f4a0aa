// Compiles the C++ addon. This file is published, for `rebuild.js`.
import { copyFileSync, existsSync, mkdirSync, readFileSync, renameSync } from "node:fs";
import { availableParallelism } from "node:os";
import { dirname, join } from "node:path";
import { fail, isInstalled, root, runQuietly } from "./shell.js";

export const ADDON = join(root, "dist/packages/native/build/lazarr.node");

/** Copies of the C and C++ that the addon takes from other packages, with their licences. */
export const THIRD_PARTY = join(root, "dist/third-party");

export function checkTools() {
  if (process.platform === "win32") {
    fail("the addon for Windows is compiled on Linux or macOS. See docs/install.md.");
  }
  if (!isInstalled("cmake")) fail("CMake is missing. Install version 3.18 or later.");
  if (![process.env.CXX ?? "c++", "g++", "clang++"].some(isInstalled)) {
    fail("a C++20 compiler is missing. Install GCC 12 or Clang 14, or later.");
  }
}

/**
 * The value that a build folder has for one of CMake's settings, if it has been configured.
 * @param {string} folder
 * @param {string} name
 */
export function settingIn(folder, name) {
  if (!existsSync(join(folder, "cmake_install.cmake"))) return undefined;
  const cache = readFileSync(join(folder, "CMakeCache.txt"), "utf8");
  return new RegExp(`^${name}:\\w+=(.*)$`, "m").exec(cache)?.[1];
}

/**
 * Builds what is out of date in `folder`, and gives the path of the addon there.
 * @param {string} folder
 * @param {Record<string, string>} settings for CMake
 * @param {ReturnType<typeof import("./shell.js").progressLine>} progress
 */
export async function compileAddon(folder, settings, progress) {
  const entries = Object.entries(settings);
  if (entries.some(([name, value]) => settingIn(folder, name) !== value)) {
    progress.show(0);
    const definitions = entries.map(([name, value]) => `-D${name}=${value}`);
    await runQuietly("cmake", ["-S", "packages/native", "-B", folder, ...definitions]);
  }
  const jobs = process.env.CMAKE_BUILD_PARALLEL_LEVEL ?? String(availableParallelism());
  const warnings = await runQuietly("cmake", ["--build", folder, "--parallel", jobs], (text) => {
    for (const [, percent] of text.matchAll(/\[ *(\d+)%\].*(?:Building|Linking)/g))
      progress.show(Number(percent));
  });
  progress.end();
  process.stderr.write(warnings);
  return join(folder, "lazarr.node");
}

/**
 * Puts an addon where the package loads it from. Writing into the old file would crash a process that
 * has it loaded, so it is replaced by renaming.
 * @param {string} compiled
 */
export function installAddon(compiled) {
  mkdirSync(dirname(ADDON), { recursive: true });
  copyFileSync(compiled, `${ADDON}.new`);
  renameSync(`${ADDON}.new`, ADDON);
}
