// A file that is read in parts, all of which must come from one version of it.

import { LazarrError } from "#kernels";
import { conflict, corrupt } from "../errors.js";
import { checkLimit, LIMITS } from "../limits.js";
import type { Place, ReadRequest, RequestContext, Stamp } from "../stores/store.js";
import { joinBytes } from "../stores/store.js";

/** Metadata lies in clusters, so one request for this much saves many smaller ones. */
const PAGE_BYTES = 64 << 10;
const MOST_PAGES = 256;

export const truncated = () => corrupt("the file is truncated");

/** The error for a file that is not damaged, but is not of the format that was tried. */
export class OtherFormat extends LazarrError {}

/** Gives the bytes at an offset. They are fewer only at the end of the file. */
export type ReadAt = (offset: number, length: number) => Promise<Uint8Array>;

export class SourceFile {
  readonly place: Place;
  /** The file's version, from the first read for which the store gave one. */
  version: string | undefined;
  #hasBeenRead: boolean;

  constructor(place: Place, version?: string) {
    this.place = place;
    this.version = version;
    this.#hasBeenRead = version !== undefined;
  }

  /**
   * Reads from the file. Throws NOT_FOUND if the first read finds no file, and CONFLICT if it has changed since then.
   */
  async get(request: ReadRequest): Promise<Uint8Array> {
    let version: string | undefined;
    const onStamp = (stamp: Stamp) => {
      version = stamp.version;
    };
    const bytes = await this.place.store.get(this.place.path, { ...request, onStamp });
    if (bytes === undefined && !this.#hasBeenRead)
      throw new LazarrError("NOT_FOUND", "there is no such file");
    this.#hasBeenRead = true;
    this.version ??= version;
    if (bytes !== undefined && (version ?? this.version) === this.version) return bytes;
    const what = bytes === undefined ? "been deleted" : "changed";
    throw conflict(`its file has ${what} since it was opened. Open it again`);
  }

  async exactly(offset: number, length: number, context: RequestContext): Promise<Uint8Array> {
    const { signal, counts } = context;
    const bytes = await this.get({ range: { offset, length }, signal, counts });
    if (bytes.length < length) throw truncated();
    return bytes;
  }

  async checkUnchanged({ signal }: RequestContext): Promise<void> {
    if (this.version !== undefined) await this.get({ range: { offset: 0, length: 1 }, signal });
  }

  /** A reader for many small reads. It caches the most recently used pages for as long as it is itself kept. */
  paged(): ReadAt {
    const pages = new Map<number, Promise<Uint8Array>>();
    const direct: ReadAt = (offset, length) => this.get({ range: { offset, length } });
    const page = (number: number) => {
      const own = pages.get(number) ?? direct(number * PAGE_BYTES, PAGE_BYTES);
      pages.delete(number);
      pages.set(number, own);
      if (pages.size > MOST_PAGES) pages.delete(pages.keys().next().value as number);
      return own;
    };
    return async (offset, length) => {
      checkLimit(length, LIMITS.metadataBytes, "bytes in one piece of metadata");
      if (length > PAGE_BYTES) return direct(offset, length);
      const [first, start] = [Math.floor(offset / PAGE_BYTES), offset % PAGE_BYTES];
      const bytes = await page(first);
      const head = bytes.subarray(start, start + length);
      if (head.length === length || bytes.length < PAGE_BYTES) return head;
      return joinBytes([head, (await page(first + 1)).subarray(0, length - head.length)]);
    };
  }
}
