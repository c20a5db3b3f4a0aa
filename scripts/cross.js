// Cross-compiles the addon with Zig, which brings each system's headers and libraries with it.
// `node scripts/cross.js linux-arm64 win32-x64` builds those into .cache/cross/.
import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { compileAddon } from "./addon.js";
import { pythonEnvironment } from "./python.js";
import { fail, progressLine, root, run } from "./shell.js";

/**
 * Zig's name for each platform, by the name under which packages/native/src/addon.ts looks for it.
 * @type {Record<string, string>}
 */
export const PLATFORMS = {
  "linux-x64": "x86_64-linux-gnu.2.28",
  "linux-arm64": "aarch64-linux-gnu.2.28",
  "linux-x64-musl": "x86_64-linux-musl",
  "linux-arm64-musl": "aarch64-linux-musl",
  "darwin-x64": "x86_64-macos.11.0",
  "darwin-arm64": "aarch64-macos.11.0",
  "win32-x64": "x86_64-windows-gnu",
};

/** @type {Record<string, string>} */
const SYSTEMS = { linux: "Linux", darwin: "Darwin", win32: "Windows" };

/** Installs Zig under .cache/, from its makers' Python package, and gives the program's path. */
export function zigPath() {
  const python = join(pythonEnvironment("zig"), "python");
  const module = execFileSync(python, ["-c", "import ziglang; print(ziglang.__file__)"]);
  return join(dirname(String(module).trim()), "zig");
}

/**
 * On Windows, a library must say at link time which program has Node-API's functions.
 * @param {string} zig
 * @param {string} folder
 */
function importLibrary(zig, folder) {
  const names = join(root, "packages/native/node_modules/node-api-headers/def/node_api.def");
  const library = join(folder, "node.lib");
  run(zig, ["dlltool", "-m", "i386:x86-64", "-D", "node.exe", "-d", names, "-l", library]);
  return library;
}

/**
 * Gives the path of the compiled addon.
 * @param {string} platform
 */
export function crossCompile(platform) {
  if (!Object.hasOwn(PLATFORMS, platform)) {
    fail(`there is no platform ${platform}. Choose from ${Object.keys(PLATFORMS).join(", ")}.`);
  }
  const [target, zig] = [PLATFORMS[platform], zigPath()];
  const system = SYSTEMS[platform.split("-")[0]];
  const folder = join(root, ".cache/cross", platform);
  mkdirSync(folder, { recursive: true });
  // CMake reads its compilers from these when it first meets a folder.
  const compiler = (/** @type {string} */ name) => `"${zig}" ${name} -target ${target}`;
  Object.assign(process.env, { CC: compiler("cc"), ASM: compiler("cc"), CXX: compiler("c++") });
  const settings = {
    // Zig takes GCC's options for every system, whereas CMake would ask for Apple's and MinGW's tools.
    CMAKE_SYSTEM_NAME: "Linux",
    CMAKE_SYSTEM_PROCESSOR: target.split("-")[0],
    CMAKE_C_FLAGS: "-g0",
    CMAKE_CXX_FLAGS: "-g0",
    CMAKE_MODULE_LINKER_FLAGS: "-s",
    LAZARR_SYSTEM: system,
    ...(system === "Windows" && { NODE_IMPORT_LIBRARY: importLibrary(zig, folder) }),
  };
  return compileAddon(folder, settings, progressLine(`Compiling for ${platform}`));
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const platform of process.argv.slice(2)) await crossCompile(platform);
}
