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
import type { TallyFunctions } from "./tally.js";

export type SimdTarget = "baseline" | "avx2" | "avx512";

export interface Addon
  extends QuantileFunctions,
    CodecFunctions,
    ProgramFunctions,
    TallyFunctions,
    MatrixFunctions,
    BoxFunctions,
    ListFunctions,
    MemoryFunctions {
  setErrorClass(errorClass: typeof LazarrError): void;
  simdTargets(): { active: SimdTarget; supported: SimdTarget[] };
}

const require = createRequire(import.meta.url);

function rebuildCommand(): string {
  const script = packagePath("scripts/rebuild.js");
  return `node '${script.replaceAll("'", "'\\''")}'`;
}

function loadAddon(): Addon {
  try {
    return require(packagePath("dist/packages/native/build/lazarr.node"));
  } catch (cause) {
    const [reason] = (cause as Error).message.split("\n");
    const advice = `To compile it for this machine, run: ${rebuildCommand()}`;
    const message = `lazarr's native addon did not load (${reason}). ${advice}`;
    throw new LazarrError("UNSUPPORTED", message, { cause });
  }
}

/** The C++ addon. It checks all of its arguments, and throws `LazarrError`s. */
export const addon = loadAddon();
addon.setErrorClass(LazarrError);

/** The instruction set in use, and those that this CPU has. */
export const simd = addon.simdTargets();
