// What is at a target already, and what that allows.
import { invalid, mergeAttrs, quote, removalOf, type Shape } from "#kernels";
import { REFERENCE_ATTRIBUTES } from "../../cf/references.js";
import { alreadyExists, unsupported } from "../../errors.js";
import {
  isChunkKey,
  type KeyEncoding,
  keyEncodingOf,
  legacyKeyEncodingOf,
} from "../../metadata/chunk-keys.js";
import { documentName, readNode, withAttributes, type ZarrNode } from "../../metadata/documents.js";
import { formatJson, hashOf } from "../../metadata/json.js";
import type { Growth } from "../../metadata/write-record.js";
import {
  type Auxiliary,
  isIncomplete,
  readRecord,
  type WriteRecord,
} from "../../metadata/write-record.js";
import type { WriteMode, ZarrFormat } from "../../options.js";
import { isTemporary } from "../../stores/directory.js";
import type { Place, WritableStore } from "../../stores/store.js";
import { CLAIMS } from "../claims/claim-file.js";

export interface ArrayPlan {
  readonly place: Place<WritableStore>;
  /** The metadata to publish. */
  readonly node: ZarrNode;
  /** The forms of the metadata that a fingerprint may cover: first the current one, then those of earlier releases. */
  readonly recorded?: readonly ZarrNode[];
  readonly auxiliary?: Auxiliary;
  /** How many chunks or shards there are along each axis. A template has none at all. */
  readonly grid: Shape | undefined;
  /** Identifies the expression that gives the values. A coordinate has none, since its write is never resumed. */
  readonly source?: string;
  /** The growth to store in the write's record. */
  readonly growth?: Growth;
}

export interface Start {
  readonly record: WriteRecord;
  /**
   * A new coordinate goes unrecorded. It is simply written again after a crash, by whichever
   * write next brings it to the group.
   */
  readonly kind: "new" | "resumed" | "unrecorded";
  /** Whether the array replaces an auxiliary coordinate whose role is "yielding". */
  readonly displaces?: boolean;
}

/** The metadata and the record at a target. */
export interface Found {
  readonly old: ZarrNode | undefined;
  readonly earlier: WriteRecord | undefined;
}

/** Whether an append began to create the array, and did not finish. */
export const isHalfCreated = (record: WriteRecord | undefined) =>
  isIncomplete(record) && record?.growth?.lengths.join() === "0";

export async function lookAt(place: Place): Promise<Found> {
  const [old, earlier] = await Promise.all([
    readNode(place, { verbatim: true }),
    readRecord(place),
  ]);
  return { old, earlier };
}

export const isAsFound = async (place: Place, found: Found) =>
  formatJson(await lookAt(place)) === formatJson(found);

const OVERWRITE = 'mode: "overwrite"';

/** Files that a file manager leaves, or a write that was killed before its record was there. */
const isIgnorable = (name: string) =>
  isTemporary(name) ||
  /^(\.DS_Store|Thumbs\.db|desktop\.ini)$/.test(name) ||
  name.startsWith(CLAIMS);

/** Which variables an array names depends on the rest of its group, and so may change. */
const ownMetadata = (node: ZarrNode) =>
  formatJson(withAttributes(node, mergeAttrs(node.attributes, removalOf(REFERENCE_ATTRIBUTES))));

const sameNode = (a: ZarrNode, b: ZarrNode) => ownMetadata(a) === ownMetadata(b);

const distinct = (encodings: KeyEncoding[]) => [
  ...new Map(encodings.map((encoding) => [JSON.stringify(encoding), encoding])).values(),
];

async function checkEmpty({ place, node, grid, source }: ArrayPlan): Promise<void> {
  const { store, path } = place;
  if (store.folder !== undefined && (await store.sizeOf?.(path)) !== undefined) {
    throw alreadyExists("it is a file");
  }
  const isOwn = (key: string) =>
    [".zattrs", documentName(node)].includes(key) || isChunkKey(keyEncodingOf(node), key, grid);
  const others =
    source === undefined
      ? (await store.listing?.keys(path))?.filter((key) => !isOwn(key))
      : await store.listing?.children(path);
  const other = others?.find((name) => !isIgnorable(name));
  if (other !== undefined) {
    throw alreadyExists(`it is not a Zarr array, but holds other files, such as ${quote(other)}`);
  }
}

/** xarray gives this name to an array that has none, so every reader must put up with it. */
const XARRAYS_NAME = "__xarray_dataarray_variable__";

function checkNewName({ path }: Place, format: ZarrFormat): void {
  const name = path.split("/").find((own) => /^__|^\.+$/.test(own) && own !== XARRAYS_NAME);
  if (format === 3 && name !== undefined) {
    throw invalid(`format 3 forbids the name ${quote(name)}. Choose another, or pass format: 2`);
  }
}

export function checkAbilities({ store }: Place, deletes: boolean): void {
  if (store.listing === undefined || (deletes && store.editing === undefined)) {
    throw unsupported(
      "to overwrite, resume or change an array, a store needs the methods keys and delete",
    );
  }
}

/** Decides how the writing of an array starts, or refuses it. Changes nothing. */
export async function inspectTarget(
  plan: ArrayPlan,
  mode: WriteMode,
  { old, earlier }: Found,
): Promise<Start> {
  const { place, node, source, auxiliary, growth, recorded = [node] } = plan;
  const fingerprints = recorded.map((own) => hashOf([source, own]));
  const [fingerprint] = fingerprints;
  if (old?.kind === "group") throw alreadyExists("it is a group, which no array may replace");
  const keys = keyEncodingOf(node);
  if (old === undefined && earlier === undefined) {
    checkNewName(place, node.format);
    await checkEmpty(plan);
    const kind = source === undefined ? "unrecorded" : "new";
    return {
      record: { state: "writing", fingerprint, chunkKeys: [keys], auxiliary, growth },
      kind,
    };
  }

  const isUnfinished = isIncomplete(earlier);
  const displaces = source !== undefined && earlier?.auxiliary === "yielding";
  const startsAgain = growth !== undefined && isHalfCreated(earlier);
  if (mode === "overwrite" || mode === "update" || displaces || startsAgain) {
    checkAbilities(place, true);
    const oldKeys =
      old === undefined ? [] : [keyEncodingOf(old), legacyKeyEncodingOf(old) ?? keyEncodingOf(old)];
    const chunkKeys = distinct([...(earlier?.chunkKeys ?? []), ...oldKeys, keys]);
    // Until it is replaced, the array that is there is still a coordinate.
    const role = displaces ? earlier.auxiliary : auxiliary;
    return {
      record: {
        state: "staging",
        fingerprint,
        chunkKeys,
        auxiliary: role,
        growth,
        ledger: mode === "update" ? earlier?.ledger : undefined,
      },
      kind: "new",
      displaces,
    };
  }
  if (mode === "create") {
    throw alreadyExists(
      old === undefined && isUnfinished
        ? `an unfinished array is there. Finish it with mode: "resume", or pass ${OVERWRITE}`
        : `an array is there already. To replace it, pass ${OVERWRITE}`,
    );
  }

  // Another program may have put its own array there since the record was written.
  const replacesOld = earlier?.state === "staging" || earlier?.state === "replacing";
  const isOurs =
    replacesOld ||
    (old === undefined ? isUnfinished : [node, ...recorded].some((own) => sameNode(old, own)));
  if (earlier === undefined || !fingerprints.includes(earlier.fingerprint) || !isOurs) {
    const what = isUnfinished ? "the unfinished array" : "the array";
    throw alreadyExists(
      `cannot resume: ${what} there comes from a different expression, input or encoding, or a function with another text or other arguments. ` +
        `To start again, pass ${OVERWRITE}`,
    );
  }
  checkAbilities(place, replacesOld);
  return { record: earlier, kind: "resumed" };
}
