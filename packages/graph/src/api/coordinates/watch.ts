// `x.attrs` and `x.coords` are copies, so a change to them has no effect. This notices one, and
// says what to call instead. A proxy could not do it: typed arrays allow none, and a proxy cannot
// be cloned or posted.
import { isDeepStrictEqual } from "node:util";
import { type Attrs, type AuxCoords, copyAttrs, hasWarned, warnOnce } from "#kernels";
import { isLazy } from "./model.js";
import { sourceOf } from "./view.js";

const ADVICE = {
  LAZARR_CHANGED_ATTRS:
    "a change to attrs has no effect, since they are a copy. Use x = x.assignAttrs({ … })",
  LAZARR_CHANGED_COORDS:
    "a change to coords or auxCoords has no effect, since they are a copy. Use x = x.assignCoords({ … })",
} as const;

const SLOW_MILLISECONDS = 1;

/** Watches the copies that one array or dataset has handed out. */
export class Watch {
  readonly #tests = new Map<string, { code: keyof typeof ADVICE; hasChanged: () => boolean }>();
  #isPending = false;
  /** The time before which `check` does nothing. Comparing very many labels at every use would slow a loop down. */
  #restsUntil = 0;

  attrs(attrs: Attrs): Attrs {
    const [copy, before] = [copyAttrs(attrs), copyAttrs(attrs)];
    this.#add("attrs", "LAZARR_CHANGED_ATTRS", () => !isDeepStrictEqual(copy, before));
    return copy;
  }

  /** `kind` tells `coords` from `auxCoords`. */
  coords<Copies extends AuxCoords>(kind: string, copies: Copies): Copies {
    const before = Object.entries(copies);
    const hasChanged = () =>
      Object.keys(copies).length !== before.length ||
      before.some(([name, copy]) => {
        const values = sourceOf(copy)?.values;
        if (copies[name] !== copy || values === undefined) return true;
        return (
          "data" in copy &&
          !isLazy(values) &&
          !isDeepStrictEqual(copy.attrs, copyAttrs(values.attrs))
        );
      });
    this.#add(kind, "LAZARR_CHANGED_COORDS", hasChanged);
    return copies;
  }

  /** Looks at the copies once the code that is running now has had its chance to change them. */
  check(): void {
    if (this.#isPending || this.#tests.size === 0 || performance.now() < this.#restsUntil) return;
    this.#isPending = true;
    queueMicrotask(() => {
      const start = performance.now();
      for (const { code, hasChanged } of this.#tests.values()) {
        if (!hasWarned(code) && hasChanged()) warnOnce(code, ADVICE[code]);
      }
      this.#isPending = false;
      const elapsed = performance.now() - start;
      if (elapsed > SLOW_MILLISECONDS) this.#restsUntil = start + 50 * elapsed;
    });
  }

  #add(kind: string, code: keyof typeof ADVICE, hasChanged: () => boolean): void {
    const earlier = this.#tests.get(kind);
    // The earlier copy is checked now, because the new one replaces its test.
    if (earlier && !hasWarned(code) && earlier.hasChanged()) warnOnce(code, ADVICE[code]);
    this.#tests.set(kind, { code, hasChanged });
    this.check();
  }
}
