// Tells a 403 for an absent key from one for lost access, by asking again for a key that was readable.
import { lineageOf, nameOf, parentOf } from "../paths.js";

/** Objects that are read early, and that last as long as the arrays below them. */
const LASTING_NAME = /^(zarr\.json|\.zarray|\.zgroup|\.zmetadata)$/;
const MOST_KEYS = 16;

export class ReadableKeys {
  readonly #keys: Set<string>;
  /** For each key, the latest check, and whether its request has yet to be sent. */
  readonly #checks = new Map<string, { result: Promise<boolean>; isQueued: boolean }>();

  constructor(known: readonly string[]) {
    this.#keys = new Set(known);
  }

  get all(): string[] {
    return [...this.#keys];
  }

  /** Notes a key that has just been read. */
  add(key: string): void {
    if (this.#keys.size < MOST_KEYS && LASTING_NAME.test(nameOf(key))) this.#keys.add(key);
  }

  delete(key: string): void {
    this.#keys.delete(key);
  }

  /** The readable key in the nearest folder above `key`, or else any readable key. */
  nearest(key: string): string | undefined {
    const above = this.all.filter((own) => lineageOf(key).includes(parentOf(own)));
    return above.sort((a, b) => parentOf(b).length - parentOf(a).length)[0] ?? this.all[0];
  }

  /**
   * Gives the result of a call of `ask` that begins after this call does, since an earlier one may predate a loss of
   * access. Callers that arrive while one `ask` is under way share the next.
   */
  check(key: string, ask: () => Promise<boolean>): Promise<boolean> {
    const latest = this.#checks.get(key);
    if (latest?.isQueued) return latest.result;
    const begin = () => {
      next.isQueued = false;
      return ask();
    };
    const next = { result: Promise.resolve(latest?.result).then(begin, begin), isQueued: true };
    this.#checks.set(key, next);
    return next.result;
  }
}
