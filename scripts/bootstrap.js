// Brings a checkout up to date: dependencies, the addon, then dist/. Finished steps are skipped.
import { copyFileSync, existsSync, mkdirSync, readFileSync, renameSync } from "node:fs";
import { availableParallelism } from "node:os";
import { dirname, join } from "node:path";
import { fail, isInstalled, root, run } from "./shell.js";

const PNPM = "pnpm@10.34.9"; // The last major version that runs on Node 20.
const NATIVE_BUILD = "packages/native/build";

function checkTools() {
  if (!isInstalled("cmake")) fail("CMake is missing. Install version 3.18 or later.");
  if (![process.env.CXX ?? "c++", "g++", "clang++"].some(isInstalled)) {
    fail("a C++20 compiler is missing. Install GCC 12 or Clang 14, or later.");
  }
}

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

function buildAddon() {
  if (!existsSync(join(root, NATIVE_BUILD, "cmake_install.cmake"))) {
    const strict = process.env.LAZARR_WERROR === "1" ? "ON" : "OFF";
    run("cmake", ["-S", "packages/native", "-B", NATIVE_BUILD, `-DLAZARR_WERROR=${strict}`]);
  }
  run("cmake", ["--build", NATIVE_BUILD, "--parallel", String(availableParallelism())]);

  // Replace the file by renaming: writing into it would crash a process that has it loaded.
  const target = join(root, "dist", NATIVE_BUILD, "lazarr.node");
  mkdirSync(dirname(target), { recursive: true });
  copyFileSync(join(root, NATIVE_BUILD, "lazarr.node"), `${target}.new`);
  renameSync(`${target}.new`, target);
}

checkTools();
installDependencies();
buildAddon();
run(join(root, "node_modules/.bin/tsc"), ["--build"]);
