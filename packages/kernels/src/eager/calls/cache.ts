import type { DType } from "../../array/dtype.js";
import { Program } from "../../program/program.js";
import type { Term } from "../../program/term.js";

/** A program, and the dtype of what it gives. */
export interface Kernel {
  readonly program: Program;
  readonly dtype: DType;
}

type Key = readonly unknown[];

const CAPACITY = 16;

/**
 * The kernels that one function has used lately. Compiling costs as much as fifty small calls, and
 * a key of plain values is compared faster than a string could be built.
 */
export class KernelCache {
  readonly #role: "outputs" | "results";
  /** The most recently used comes first. */
  readonly #entries: { key: Key; kernel: Kernel }[] = [];

  /** `role` says whether the terms that `build` gives are the formula's outputs or its results. */
  constructor(role: "outputs" | "results") {
    this.#role = role;
  }

  /** `key` must hold everything that `build` depends on. */
  get(key: Key, build: () => Term | Term[]): Kernel {
    const entries = this.#entries;
    for (let index = 0; index < entries.length; index++) {
      const entry = entries[index];
      if (!sameKey(entry.key, key)) continue;
      if (index > 0) entries.copyWithin(1, 0, index)[0] = entry;
      return entry.kernel;
    }
    const values = [build()].flat();
    const kernel = { program: new Program({ [this.#role]: values }), dtype: values[0].dtype };
    if (entries.unshift({ key, kernel }) > CAPACITY) entries.pop();
    return kernel;
  }
}

function sameKey(a: Key, b: Key): boolean {
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) {
    if (!Object.is(a[index], b[index])) return false;
  }
  return true;
}
