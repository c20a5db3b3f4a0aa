import { join } from "node:path";
import { systemMemory } from "#kernels";
import { addon } from "#native";
import type { IoContext } from "../contract.js";

/** The disk has had time for a file once this many bytes have followed it. */
const TRAILING_BYTES = 128 << 20;
/** Smaller files are best left to the system, which writes many of them at once. */
export const LEAST_UNCACHED_BYTES = 1 << 20;

/**
 * Whether an array is best kept out of the system's cache: it would only push the input out, and
 * fresh pages for it cost more than encoding does. At a fifth of the memory, Linux waits for the
 * disk anyway.
 */
export const outgrowsCache = (arrayBytes: number) => arrayBytes > systemMemory() / 4;

/** Drops files from the system's cache some time after they were written through it. */
export class WriteBehind {
  readonly #folder: string;
  readonly #recent: { paths: string[]; bytes: number }[] = [];
  #recentBytes = 0;

  constructor(folder: string) {
    this.#folder = folder;
  }

  /** Sends files that were just written to the disk, and drops earlier ones that are there now. */
  async follow(
    files: readonly { key: string }[],
    bytes: number,
    { workspace }: IoContext,
  ): Promise<void> {
    if (bytes < files.length * LEAST_UNCACHED_BYTES) return;
    const paths = files.map(({ key }) => join(this.#folder, key));
    const earlier: string[] = [];
    while (this.#recentBytes > TRAILING_BYTES) {
      const [oldest] = this.#recent.splice(0, 1);
      this.#recentBytes -= oldest.bytes;
      earlier.push(...oldest.paths);
    }
    this.#recent.push({ paths, bytes });
    this.#recentBytes += bytes;
    await addon.evictFiles(workspace.handle, [...earlier, ...paths]);
  }
}
