import { randomUUID } from "node:crypto";
import { types } from "node:util";
import { hasCode, LazarrError, printable } from "#kernels";
import { Limiter, STORE_LANES } from "../concurrency.js";
import { counted } from "../counts.js";
import { unsupported } from "../errors.js";
import type { ZarrStore } from "../options.js";
import { joinPath } from "./paths.js";
import type { StorageSettings } from "./settings.js";
import {
  boundsOf,
  checkSize,
  joinBytes,
  listingOfKeys,
  type ReadRequest,
  type RequestContext,
  type Store,
} from "./store.js";

const identities = new WeakMap<ZarrStore, string>();

/** Takes the password and the query, where tokens go, out of any URL in a message. */
const redact = (message: string) =>
  message.replace(/(:\/\/)[^\s/]*@/g, "$1").replace(/(:\/\/[^\s?]*)\?\S*/g, "$1");

function asBytes(value: unknown): Uint8Array | undefined {
  if (value === undefined || value === null) return undefined;
  if (types.isAnyArrayBuffer(value)) return new Uint8Array(value);
  if (types.isUint8Array(value)) return value;
  throw new LazarrError("IO", `the store gave a ${typeof value} in place of a Uint8Array`);
}

/**
 * The folder of zarrita's `FileSystemStore`, unless it has been customised. That store pads a
 * truncated file with zeros and does not write atomically, so we go to its files ourselves.
 */
export function folderOf(foreign: ZarrStore): string | undefined {
  const { root } = foreign as { root?: unknown };
  const isStock =
    foreign.constructor?.name === "FileSystemStore" && Object.keys(foreign).join() === "root";
  return isStock && typeof root === "string" ? root : undefined;
}

/** Calls the methods of a user's store: not too many at once, counted, and with errors of our own. */
export function callerOf(settings: StorageSettings, opening?: AbortSignal) {
  const limiter = new Limiter(settings.concurrency ?? STORE_LANES);
  return async <T>(
    work: () => T | Promise<T>,
    { signal = opening, counts }: RequestContext = {},
  ): Promise<T> => {
    try {
      return await limiter.run(() => {
        signal?.throwIfAborted();
        return counted(counts, work);
      });
    } catch (cause) {
      signal?.throwIfAborted();
      // Our own wrappers around the user's code, such as `ZarritaChunks`, already say what is wrong.
      if (hasCode(cause, "CORRUPT_DATA")) throw cause;
      const message = redact(cause instanceof Error ? cause.message : String(cause));
      throw new LazarrError("IO", `the store failed: ${message}`, { cause });
    }
  };
}

/**
 * Wraps a store object that the user passes in, and bounds its concurrency. Retries are left to that object. `opening`
 * aborts the requests that have no signal of their own.
 */
export function foreignStore(
  foreign: ZarrStore,
  settings: StorageSettings,
  opening?: AbortSignal,
): Store {
  if (!identities.has(foreign)) identities.set(foreign, `store:${randomUUID()}`);
  const call = callerOf(settings, opening);

  async function get(key: string, request: ReadRequest) {
    const { range, limit, signal = opening } = request;
    if (range !== undefined && foreign.getRange !== undefined) {
      return asBytes(await call(() => foreign.getRange?.(`/${key}`, range, { signal }), request));
    }
    const bytes = asBytes(await call(() => foreign.get(`/${key}`, { signal }), request));
    if (range !== undefined) return bytes?.subarray(...boundsOf(range, bytes.length));
    checkSize(bytes?.length ?? 0, limit);
    return bytes;
  }

  async function set(key: string, parts: readonly Uint8Array[], context?: RequestContext) {
    await call(() => foreign.set?.(`/${key}`, joinBytes(parts)), context);
  }

  async function remove(key: string) {
    await call(() => foreign.delete?.(`/${key}`));
  }

  async function move(from: string, to: string) {
    const bytes = await get(from, {});
    if (bytes === undefined) throw new LazarrError("IO", `the store has lost ${from}`);
    await set(to, [bytes]);
    await remove(from);
  }

  async function allKeys() {
    const keys: string[] = [];
    for await (const key of foreign.keys?.() ?? []) keys.push(key.replace(/^\//, ""));
    return keys;
  }

  const remote = !types.isMap(foreign);
  return {
    remote,
    concurrency: remote ? settings.concurrency : undefined,
    labelOf: (path) => printable(joinPath(`<${foreign.constructor?.name || "store"}>`, path)),
    locationOf: async (path) => joinPath(identities.get(foreign) as string, path),
    referenceTo() {
      throw unsupported("this store exists only in this process. Give a path or a URL instead");
    },
    get,
    set: foreign.set && set,
    listing: foreign.keys && listingOfKeys(() => call(allKeys)),
    editing: foreign.delete && { delete: remove, move },
  };
}
