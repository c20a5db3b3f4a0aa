import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type { BoxFunctions } from "./boxes.js";
import type { CodecFunctions } from "./codecs.js";
import { LazarrError } from "./error.js";
import type { ListFunctions } from "./lists.js";
import type { MatrixFunctions } from "./matrices.js";
import type { MemoryFunctions } from "./memory.js";
import { packagePath } from "./package-path.js";
import type { ProgramFunctions } from "./program.js";
import type { QuantileFunctions } from "./quantiles.js";
import type { SortedRunFunctions } from "./sorted-runs.js";

export type SimdTarget = "baseline" | "avx2" | "avx512";

export interface Addon
  extends QuantileFunctions,
    CodecFunctions,
    ProgramFunctions,
    SortedRunFunctions,
    MatrixFunctions,
    BoxFunctions,
    ListFunctions,
    MemoryFunctions {
  setErrorClass(errorClass: typeof LazarrError): void;
  simdTargets(): { active: SimdTarget; supported: SimdTarget[] };
}

const require = createRequire(import.meta.url);

/** A process that runs on musl has that library's loader among its mappings. */
function usesMusl(): boolean {
  try {
    return (
      process.platform === "linux" && readFileSync("/proc/self/maps", "utf8").includes("ld-musl-")
    );
  } catch {
    return existsSync("/etc/alpine-release");
  }
}

/** An addon that was compiled on this machine, or else the one that came for its platform. */
function addonPath(): string {
  const own = packagePath("dist/packages/native/build/lazarr.node");
  if (existsSync(own)) return own;
  const platform = `${process.platform}-${process.arch}${usesMusl() ? "-musl" : ""}`;
  const packed = packagePath(`dist/addons/${platform}/lazarr.node`);
  if (existsSync(packed)) return packed;
  throw new Error(`this package has none for ${platform}`);
}

function advice(): string {
  if (process.platform === "win32") return "Install a tarball that npm run pack:all has made";
  const script = packagePath("scripts/rebuild.js").replaceAll("'", "'\\''");
  return `To compile it for this machine, run: node '${script}'`;
}

function loadAddon(): Addon {
  try {
    return require(addonPath());
  } catch (cause) {
    const [reason] = (cause as Error).message.split("\n");
    const message = `lazarr's native addon did not load (${reason}). ${advice()}`;
    throw new LazarrError("UNSUPPORTED", message, { cause });
  }
}

/** The C++ addon. It checks all of its arguments, and throws `LazarrError`s. */
export const addon = loadAddon();
addon.setErrorClass(LazarrError);

/** The instruction set in use, and those that this CPU has. */
export const simd = addon.simdTargets();
