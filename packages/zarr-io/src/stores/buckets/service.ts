// What differs between S3, Google Cloud Storage and Azure. One store is built on any of the three.
import { invalid } from "#kernels";
import type { HttpRequest, Outgoing } from "../http/client.js";
import type { ObjectServer } from "../http/objects.js";
import type { Reply } from "../http/replies.js";
import { encodeComponent } from "../paths.js";
import type { Bucket } from "../recipe.js";
import type { Credentials, Secret } from "../secrets.js";
import type { RequestContext } from "../store.js";

/** A bucket, as the options and the environment describe it. */
export interface BucketSetup {
  readonly bucket: Bucket;
  readonly credentials: Credentials | undefined;
  /** Without `credentials`: those to try if an anonymous request is refused. */
  readonly fallback?: Credentials;
  /**
   * Set if the secret itself, and not a signature, would go to an endpoint that the environment does
   * not name. It is the variable that could name it.
   */
  readonly unnamedEndpoint?: string;
}

export interface PageRequest extends RequestContext {
  readonly prefix: string;
  /** Whether to give each folder below the prefix in place of its keys. */
  readonly isShallow: boolean;
  /** The `next` of the page before. */
  readonly after: string | undefined;
}

export interface Page {
  /** A folder's key ends in a slash. The version is the text that `versionOf` gives. */
  readonly entries: readonly { readonly key: string; readonly version?: string }[];
  /** Undefined on the last page. Empty if the page says neither that it is the last nor what follows. */
  readonly next: string | undefined;
}

/** Sends the request that `build` makes, with credentials. It may build and send it more than once. */
export type Send = (build: () => HttpRequest) => Promise<Reply>;

/** How a service authorises requests, and what its refusals mean. */
export interface AccessRules {
  /** `first` is the request's URL before any redirect. The secret must not go to another service. */
  sign(request: Outgoing, secret: Secret, first: URL): Outgoing;
  /** Whether the reply says that the secret is no longer good, so that another might be. */
  isExpired(reply: Reply): boolean;
  /** What may be behind a refusal, as a sentence for the user. */
  adviceOn(reply: Reply, isSigned: boolean): string | undefined;
  /** Takes note of what a refusal says about the bucket. `bucket` is a new object if that has changed. */
  learnFrom?(reply: Reply): void;
  readonly bucket: Bucket;
}

/** An object that is being sent in parts. Nobody sees it until it is finished. */
export interface Upload {
  add(part: readonly Uint8Array[]): Promise<void>;
  /** The last part is not empty. */
  finish(last: readonly Uint8Array[]): Promise<void>;
  /** Has the service drop the parts that it holds. */
  abandon(): Promise<void>;
}

/** The requests to one bucket. Keys are from the top of the bucket. */
export interface Service extends AccessRules, ObjectServer {
  /** Tries once. Undefined if the version is in doubt. */
  versionOf(key: string, context: RequestContext): Promise<string | undefined>;
  put(key: string, parts: readonly Uint8Array[], context: RequestContext): Promise<void>;
  startUpload(key: string, context: RequestContext): Promise<Upload>;
  /** A key that is absent already is no error. */
  delete(key: string): Promise<void>;
  /** Resolves only when the service has said that the copy is whole. */
  copy(from: string, to: string): Promise<void>;
  list(request: PageRequest): Promise<Page>;
}

/** A URL query with its question mark, without the fields that are undefined. Empty if no field is left. */
export function queryOf(fields: Record<string, string | undefined>): string {
  const pairs = Object.entries(fields).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}=${encodeComponent(value)}`,
  );
  return pairs.length === 0 ? "" : `?${pairs.join("&")}`;
}

/** The endpoint without a final slash. `service` names it for people. */
export function checkEndpoint(text: string, service: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url === undefined || !/^https?:$/.test(url.protocol) || url.username || url.search) {
    throw invalid(
      `the ${service} endpoint must be an http: or https: URL without a login or a query`,
    );
  }
  return url.origin + url.pathname.replace(/\/$/, "");
}

/** Adds a bearer token to a request. Anyone who got the token could use it, so it goes to no origin but the first. */
export function withBearer(request: Outgoing, secret: Secret, first: URL): Outgoing {
  if (secret.kind !== "bearer" || request.url.origin !== first.origin) return request;
  return { ...request, headers: { ...request.headers, authorization: `Bearer ${secret.token}` } };
}
