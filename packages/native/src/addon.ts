import { createRequire } from "node:module";
import type { CodecFunctions } from "./codecs.js";
import { LazarrError } from "./error.js";
import type { MemoryFunctions } from "./memory.js";
import type { ProgramFunctions } from "./program.js";
import type { QuantileFunctions } from "./quantiles.js";
import type { TallyFunctions } from "./tally.js";

export type SimdTarget = "baseline" | "avx2" | "avx512";

export interface Addon
  extends QuantileFunctions,
    CodecFunctions,
    ProgramFunctions,
    TallyFunctions,
    MemoryFunctions {
  setErrorClass(errorClass: typeof LazarrError): void;
  simdTargets(): { active: SimdTarget; supported: SimdTarget[] };
}

function loadAddon(): Addon {
  try {
    return createRequire(import.meta.url)("../build/lazarr.node");
  } catch (cause) {
    const message =
      "lazarr's native addon did not load. Build it with `npm run build` in lazarr's folder";
    throw new LazarrError("UNSUPPORTED", message, { cause });
  }
}

/** The C++ addon. It checks all of its arguments, and throws `LazarrError`s. */
export const addon = loadAddon();
addon.setErrorClass(LazarrError);

/** The instruction set in use, and those that this CPU has. */
export const simd = addon.simdTargets();
