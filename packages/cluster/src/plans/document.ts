// A serialised plan is what the planner is given: optimised expressions, where their results go, and
// the budget. Its size follows the number of operations. Each process derives the stages itself, so
// nothing that a kernel relies on is taken on trust.
import {
  type Budget,
  dtypeReader,
  float,
  integer,
  list,
  listPerAxis,
  MOST_THREADS,
  matching,
  natural,
  nodesReader,
  numeric,
  oneOf,
  optional,
  type ParsedNode,
  type Reader,
  record,
  shapeReader,
} from "#graph/engine";
import {
  checkBoolean,
  checkString,
  type DType,
  isRecord,
  LazarrError,
  quote,
  type Shape,
} from "#kernels";
import type {
  ArrayReference,
  CodecOption,
  Encoding,
  PlaceReference,
  PublicStorage,
  TargetReference,
} from "#zarr-io";

export const PLAN_VERSION = 1;
export const MOST_WORKERS = 100_000;

/** A stored array, and what the plan takes it to be. */
export interface SerialSource extends ArrayReference {
  readonly shape: Shape;
  readonly dtype: DType;
  readonly chunkShape: Shape;
}

/** A broadcast input: a typed array from the driver's memory, sent through scratch. A plan lists these in `parcels`. */
export interface BroadcastArray {
  readonly dtype: DType;
  readonly length: number;
}

export interface SerialOutput {
  readonly node: number;
  /** Where the output is written. An output without a target is a result, which the driver fetches from scratch. */
  readonly target?: TargetReference;
  /** On resuming: the index in `parcels` of an array that has 1 for each of the target's objects that is finished. */
  readonly written?: number;
}

export interface PlanDocument<Node = ParsedNode> {
  readonly version: typeof PLAN_VERSION;
  readonly budget: Budget;
  readonly scratch?: PlaceReference;
  readonly sources: readonly SerialSource[];
  readonly parcels: readonly BroadcastArray[];
  readonly nodes: readonly Node[];
  readonly outputs: readonly SerialOutput[];
}

const HTTP_URL = "https?://[^/@?#]+(/[^?#]*)?";

/** On Windows it starts with a drive, or with the two backslashes of a share. */
const ABSOLUTE_PATH = process.platform === "win32" ? String.raw`([A-Za-z]:|\\)\\.*` : "/.*";

const place = record<PlaceReference>({
  root: matching(
    new RegExp(`^(${ABSOLUTE_PATH}|(s3|gs|az)://.+|${HTTP_URL})$`, "s"),
    "an absolute path, or a URL without a login or a query",
  ),
  zip: optional(checkString),
  manifest: optional(
    record<NonNullable<PlaceReference["manifest"]>>({
      of: oneOf(["netcdf", "json", "parquet"]),
      path: checkString,
    }),
  ),
  path: checkString,
  storage: optional(
    record<PublicStorage>({
      concurrency: optional(integer(1)),
      timeout: optional(integer(1)),
      retries: optional(natural),
      forbiddenIsAbsent: optional(checkBoolean),
      anonymous: optional(checkBoolean),
      endpoint: optional(matching(new RegExp(`^${HTTP_URL}$`), "a URL without a login or a query")),
      region: optional(checkString),
      addressing: optional(oneOf(["path", "virtual"])),
      requesterPays: optional(checkBoolean),
      trustReferences: optional(checkBoolean),
      // Opening the store checks these, as it does the user's own option.
      putHeaders: (value) => value as PublicStorage["putHeaders"],
    }),
  ),
});

const format = oneOf([2, 3]);
const chunkShape = listPerAxis(integer(1));

const target = record<TargetReference>({
  place,
  fingerprint: matching(/^[0-9a-f]{64}$/, "a hash"),
  format,
  chunks: chunkShape,
  shards: optional(chunkShape),
  // Joining the write checks this, as it does the user's own option.
  codec: (value) => value as CodecOption | undefined,
  encoding: optional(
    record<Pick<Encoding, "dtype" | "scaleFactor" | "addOffset" | "fillValue">>({
      dtype: dtypeReader,
      scaleFactor: optional(float()),
      addOffset: optional(float()),
      fillValue: optional(numeric),
    }),
  ),
  missing: optional(numeric),
  origin: optional(shapeReader),
  claim: optional(matching(/^[0-9a-f]{32}$/, "an id")),
});

export const planDocument: Reader<PlanDocument> = record<PlanDocument>({
  version: oneOf([PLAN_VERSION]),
  budget: record<Budget>({
    memory: integer(1),
    threads: integer(1, MOST_THREADS),
    workers: optional(integer(1, MOST_WORKERS)),
  }),
  scratch: optional(place),
  sources: list(
    record<SerialSource>({
      place,
      format,
      decode: checkBoolean,
      shape: shapeReader,
      dtype: dtypeReader,
      chunkShape,
    }),
  ),
  parcels: list(record<BroadcastArray>({ dtype: dtypeReader, length: natural })),
  nodes: nodesReader,
  outputs: list(
    record<SerialOutput>({ node: natural, target: optional(target), written: optional(natural) }),
  ),
});

/** Refuses another version. It comes before all other checks, since the fields of another version are not known. */
export function checkVersion(value: unknown): void {
  const version = isRecord(value) ? value.version : undefined;
  if (version === PLAN_VERSION) return;
  throw new LazarrError(
    "UNSUPPORTED",
    `the plan has version ${quote(version)}, and this lazarr runs only version ${PLAN_VERSION}. Install the same release everywhere`,
  );
}
