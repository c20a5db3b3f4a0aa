// The requests of the REST API of Azure Blob Storage. Each object is a block blob.
import { randomBytes } from "node:crypto";
import { LazarrError } from "#kernels";
import type { HttpRequest } from "../../http/client.js";
import type { Meaning } from "../../http/objects.js";
import { errorCodeOf, type Reply, refusal, textOf } from "../../http/replies.js";
import { backOffMs, clock } from "../../http/retries.js";
import { versionOfTag, versionsBy } from "../../http/version.js";
import { decodeComponent, encodePath } from "../../paths.js";
import type { Bucket } from "../../recipe.js";
import { ABSENT, type RequestContext } from "../../store.js";
import {
  type Page,
  type PageRequest,
  queryOf,
  type Send,
  type Service,
  type Upload,
} from "../service.js";
import { textsOf } from "../xml.js";
import { signForAzure } from "./signer.js";

type Request = Omit<HttpRequest, "url">;

const API_VERSION = "2021-08-06";
/** A copy within an account is usually done when it is answered. One that is not gets this long. */
const LONGEST_COPY_MS = 600_000;
const LONGEST_POLL_MS = 2000;

/** Someone who may not read a container gets 404 too, with another code. */
const lacksBlob = (reply: Reply) => reply.status === 404 && errorCodeOf(reply) === "BlobNotFound";

function versionIn(reply: Reply): string | undefined {
  if (lacksBlob(reply)) return ABSENT;
  return reply.status === 200 ? versionOfTag(reply.headers.etag) : undefined;
}

function pageOf(xml: string): Page {
  const entries = xml
    .split(/<\/(?:Blob|BlobPrefix)>/)
    // An account with a hierarchical namespace lists its folders as blobs.
    .filter((entry) => textsOf(entry, "ResourceType")[0] !== "directory")
    .map((entry) => {
      const [name = ""] = textsOf(entry, "Name");
      const key = entry.includes('<Name Encoded="true">') ? decodeComponent(name) : name;
      return { key, version: versionOfTag(textsOf(entry, "Etag")[0]) };
    });
  return { entries, next: textsOf(xml, "NextMarker")[0] || undefined };
}

const faultOfListing = (reply: Reply) =>
  textOf(reply).includes("</EnumerationResults>") ? undefined : "the server's listing breaks off";

export class AzureService implements Service {
  readonly bucket: Bucket;
  readonly lacksSuffixRanges = true;
  readonly sign = signForAzure;
  readonly versionOf = versionsBy((key, request) => this.read(key, request), versionIn);
  readonly #send: Send;

  constructor(bucket: Bucket, send: Send) {
    this.bucket = bucket;
    this.#send = send;
  }

  isExpired(reply: Reply): boolean {
    return reply.status === 401 || errorCodeOf(reply) === "AuthenticationFailed";
  }

  /** Azure tells of an absent blob to anyone who may read it, so its 403 never means that. */
  meaningOf(reply: Reply): Meaning {
    return lacksBlob(reply) ? "absent" : "other";
  }

  adviceOn(reply: Reply, isSigned: boolean): string | undefined {
    if (isSigned) {
      return this.isExpired(reply) ? "The credentials have expired, or are not valid" : undefined;
    }
    if (lacksBlob(reply) || ![401, 403, 404, 409].includes(reply.status)) return undefined;
    return "The request had no credentials. If the container is not public, give storage.token, or this account's key or SAS in the AZURE_STORAGE_ variables";
  }

  read(key: string, request: Request): Promise<Reply> {
    return this.#call(this.#urlOf(key), request);
  }

  async put(key: string, body: readonly Uint8Array[], context: RequestContext): Promise<void> {
    const headers = {
      "content-type": "application/octet-stream",
      ...this.bucket.putHeaders,
      "x-ms-blob-type": "BlockBlob",
    };
    const reply = await this.#call(this.#urlOf(key), { ...context, method: "PUT", headers, body });
    if (reply.status !== 201) throw refusal(reply);
  }

  async startUpload(key: string, context: RequestContext): Promise<Upload> {
    const put = async (query: Record<string, string>, request: Request) => {
      const url = this.#urlOf(key) + queryOf(query);
      const reply = await this.#call(url, { ...context, ...request, method: "PUT" });
      if (reply.status !== 201) throw refusal(reply);
    };
    const { putHeaders } = this.bucket;
    const encryption = Object.entries(putHeaders ?? {}).filter(([name]) =>
      name.startsWith("x-ms-encryption"),
    );
    const listed: string[] = [];
    const add = async (body: readonly Uint8Array[]) => {
      // Random names keep the blocks apart from those of another writer of the same blob.
      const blockid = randomBytes(18).toString("hex");
      await put({ comp: "block", blockid }, { headers: Object.fromEntries(encryption), body });
      listed.push(`<Latest>${blockid}</Latest>`);
    };
    return {
      add,
      async finish(last) {
        await add(last);
        const list = `<?xml version="1.0" encoding="utf-8"?><BlockList>${listed.join("")}</BlockList>`;
        const body = [new TextEncoder().encode(list)];
        await put({ comp: "blocklist" }, { headers: putHeaders, body });
      },
      // Azure has no request to abandon an upload. After a week it drops the blocks that no block list has named.
      abandon: async () => {},
    };
  }

  async delete(key: string): Promise<void> {
    const reply = await this.#call(this.#urlOf(key), { method: "DELETE" });
    if (reply.status >= 300 && !lacksBlob(reply)) throw refusal(reply);
  }

  async copy(from: string, to: string): Promise<void> {
    const url = this.#urlOf(to);
    const headers = { ...this.bucket.putHeaders, "x-ms-copy-source": this.#urlOf(from) };
    let reply = await this.#call(url, { method: "PUT", headers });
    const id = reply.headers["x-ms-copy-id"];
    for (let polls = 1, waited = 0; ; polls++) {
      if (reply.status >= 300) throw refusal(reply);
      // Another id is that of another writer's copy.
      const state = reply.headers["x-ms-copy-id"] === id && reply.headers["x-ms-copy-status"];
      if (state === "success") return;
      if (state !== "pending" || waited >= LONGEST_COPY_MS) {
        throw new LazarrError("IO", "the server did not finish the copy");
      }
      const wait = Math.min(backOffMs(polls), LONGEST_POLL_MS);
      await clock.wait(wait, undefined);
      waited += wait;
      reply = await this.#call(url, { method: "HEAD" });
    }
  }

  async list({ prefix, isShallow, after, ...context }: PageRequest): Promise<Page> {
    const query = queryOf({
      restype: "container",
      comp: "list",
      prefix: prefix || undefined,
      delimiter: isShallow ? "/" : undefined,
      marker: after,
    });
    const url = `${this.bucket.endpoint}/${this.bucket.name}${query}`;
    const reply = await this.#call(url, { ...context, faultIn: faultOfListing });
    if (reply.status !== 200) throw refusal(reply);
    return pageOf(textOf(reply));
  }

  #urlOf(key: string): string {
    return `${this.bucket.endpoint}/${this.bucket.name}/${encodePath(key)}`;
  }

  #call(url: string, request: Request): Promise<Reply> {
    const headers = { "x-ms-version": API_VERSION, ...request.headers };
    return this.#send(() => ({ ...request, url, headers }));
  }
}
