// The store of an Icechunk session, which the user brings from Icechunk's own package.

import { Buffer } from "node:buffer";
import { hash, randomUUID } from "node:crypto";
import { invalid, printable } from "#kernels";
import { unsupported } from "../errors.js";
import type { ZarrStore } from "../options.js";
import { callerOf, foreignStore } from "./foreign.js";
import { joinPath, nameOf, relativeTo } from "./paths.js";
import type { StorageSettings } from "./settings.js";
import { ABSENT, joinBytes, type Store } from "./store.js";

interface IcechunkStore extends ZarrStore {
  exists(key: string): Promise<boolean>;
  listDir(path: string): Promise<string[]>;
  /** Fails unless there is an array or a group at the path. */
  listPrefix(path: string): Promise<string[]>;
  readonly session: {
    readonly readOnly: boolean;
    readonly snapshotId: string;
    getNodeId(path: string): Promise<string>;
  };
}

export const isIcechunk = (store: ZarrStore): store is IcechunkStore =>
  "session" in store && "listDir" in store && "listPrefix" in store && "deleteDir" in store;

/** Icechunk knows only format 3's own keys. */
const isForeign = (key: string) => /^\.(z(array|attrs|group|metadata)|lazarr)$/.test(nameOf(key));

function checkStrictJson(bytes: Uint8Array): void {
  try {
    JSON.parse(Buffer.from(bytes).toString());
  } catch {
    throw unsupported("Icechunk cannot store NaN or an infinity in an attribute");
  }
}

export function icechunkStore(
  foreign: IcechunkStore,
  settings: StorageSettings,
  opening?: AbortSignal,
): Store {
  const plain = foreignStore(foreign, settings, opening);
  const call = callerOf(settings, opening);
  const { readOnly, snapshotId } = foreign.session;
  /**
   * The digests of the objects that were read or written. They are valid only while nobody else can change the session.
   */
  const digests = new Map<string, string>();
  let root: Promise<string> | undefined;

  // Each use of `session.store` gives a new object, so the root group stands for the repository.
  const findRoot = () =>
    foreign.session.getNodeId("/").then(
      (id) => `icechunk:${id}${readOnly ? ":read-only" : ""}`,
      () => plain.locationOf(""),
    );

  const get: Store["get"] = async (key, request) =>
    isForeign(key) ? undefined : plain.get(key, request);

  function checkWritable(): void {
    if (foreign.session.readOnly)
      throw invalid(
        "this Icechunk session is read-only, or has been committed. Start a writable one",
      );
  }

  async function remove(key: string): Promise<void> {
    checkWritable();
    // An array's chunks go with its metadata.
    if (nameOf(key) === "zarr.json") digests.clear();
    digests.delete(key);
    if (!isForeign(key)) await plain.editing?.delete(key);
  }

  return {
    ...plain,
    isTransactional: true,
    labelOf: (path) => printable(joinPath("<Icechunk>", path)),
    async locationOf(path) {
      root ??= findRoot();
      return joinPath(await root, path);
    },
    // The sessions of one repository share its location, but not its contents.
    variant: readOnly ? snapshotId : randomUUID(),
    versionOf: async () => (readOnly ? snapshotId : undefined),
    async digestOf(key, context) {
      const known = digests.get(key);
      if (known !== undefined) return known;
      const bytes = await get(key, context);
      const digest = bytes ? hash("sha256", bytes, "base64") : ABSENT;
      if (readOnly || context.isTarget) digests.set(key, digest);
      return digest;
    },
    get,
    async set(key, parts, context) {
      checkWritable();
      const bytes = joinBytes(parts);
      if (nameOf(key) === "zarr.json") checkStrictJson(bytes);
      await call(() => foreign.set?.(`/${key}`, bytes), context);
      if (digests.size > 0) digests.set(key, hash("sha256", bytes, "base64"));
    },
    listing: {
      children: (path) => call(() => foreign.listDir(path)),
      keys: (path) =>
        call(async () => {
          if (!(await foreign.exists(joinPath(path, "zarr.json")))) return [];
          return (await foreign.listPrefix(path)).map((key) => relativeTo(path, key));
        }),
    },
    editing: {
      delete: remove,
      move: () => Promise.reject(unsupported("Icechunk cannot move a chunk")),
    },
  };
}
