import { open } from "lazarr";

const isChunk = (key) => /\/c(\/|$)/.test(key);

/** A store in memory that counts how often each chunk is read. */
export class CountingStore extends Map {
  reads = new Map();
  /** Awaited before each chunk is given out. */
  beforeRead = () => {};

  async get(key) {
    if (isChunk(key)) {
      this.reads.set(key, (this.reads.get(key) ?? 0) + 1);
      await this.beforeRead(key);
    }
    return super.get(key);
  }

  /** How many chunks were read how often, such as { 1: 12 }. */
  get tally() {
    const tally = {};
    for (const count of this.reads.values()) tally[count] = (tally[count] ?? 0) + 1;
    return tally;
  }
}

/** Writes a lazy array to a store or a folder, and opens it again. */
export async function reopened(array, target, options = {}) {
  await array.toZarr(target, { path: "array", ...options });
  return open(target, { path: "array" });
}

/** Writes a lazy array to a counting store, and opens it again. */
export async function stored(array, options = {}) {
  const store = new CountingStore();
  const x = await reopened(array, store, options);
  store.reads.clear();
  return { x, store };
}
