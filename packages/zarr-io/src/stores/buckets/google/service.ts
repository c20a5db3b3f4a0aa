// The requests of the JSON API of Google Cloud Storage, which its emulators have too.
import { isRecord, itemsOf, LazarrError } from "#kernels";
import type { HttpRequest } from "../../http/client.js";
import type { Meaning } from "../../http/objects.js";
import { type Reply, refusal, textOf } from "../../http/replies.js";
import { versionsBy } from "../../http/version.js";
import { encodeComponent } from "../../paths.js";
import type { Bucket } from "../../recipe.js";
import { ABSENT, type RequestContext, totalLength } from "../../store.js";
import {
  type Page,
  type PageRequest,
  queryOf,
  type Send,
  type Service,
  type Upload,
  withBearer,
} from "../service.js";
import { GOOGLE_ENDPOINT } from "./bucket.js";

type Request = Omit<HttpRequest, "url">;
type Fields = Readonly<Record<string, unknown>>;

/** Undefined unless the body is a whole JSON object that reports no error. */
function fieldsIn(reply: Reply): Fields | undefined {
  try {
    const value: unknown = JSON.parse(textOf(reply));
    return isRecord(value) && !("error" in value) ? (value as Fields) : undefined;
  } catch {
    return undefined;
  }
}

/** Each write of an object gives it a new generation. */
const generationOf = (object: Fields | undefined) =>
  /^[1-9]\d*$/.exec(String(object?.generation))?.[0];

/** A download's error is plain text, so only its words tell a missing bucket from a missing object. */
const lacksBucket = (reply: Reply) => /specified bucket does not exist/i.test(textOf(reply));

function versionIn(reply: Reply): string | undefined {
  if (reply.status === 404) return lacksBucket(reply) ? undefined : ABSENT;
  return reply.status === 200 ? generationOf(fieldsIn(reply)) : undefined;
}

export class GoogleService implements Service {
  readonly bucket: Bucket;
  readonly sign = withBearer;
  readonly versionOf = versionsBy(
    (key, request) =>
      this.#call(this.#pathOf(key), { fields: "generation" }, { ...request, method: "GET" }),
    versionIn,
  );
  readonly #send: Send;

  constructor(bucket: Bucket, send: Send) {
    this.bucket = bucket;
    this.#send = send;
  }

  isExpired({ status }: Reply): boolean {
    return status === 401;
  }

  meaningOf(reply: Reply): Meaning {
    if (reply.status === 404) return lacksBucket(reply) ? "other" : "absent";
    const isOfRights = /storage\.objects\.get/.test(textOf(reply));
    return (reply.status === 401 || reply.status === 403) && isOfRights ? "denied" : "other";
  }

  adviceOn(reply: Reply, isSigned: boolean): string | undefined {
    const { status } = reply;
    if (status === 404) return lacksBucket(reply) ? "There is no such bucket" : undefined;
    if (/requester pays/i.test(textOf(reply)) && !this.bucket.requesterPays) {
      return "The bucket needs storage: { requesterPays: true }";
    }
    if (status !== 401 && status !== 403) return undefined;
    if (!isSigned) {
      return "The request had no token. If the bucket is not public, give storage.token or GOOGLE_APPLICATION_CREDENTIALS";
    }
    if (status === 401) return "The token has expired, or is not valid";
    const [right] = /storage\.objects\.(get|list|create|delete)\b/.exec(textOf(reply)) ?? [];
    return right && `The credentials lack the permission ${right}`;
  }

  read(key: string, request: Request): Promise<Reply> {
    return this.#call(`/download${this.#pathOf(key)}`, { alt: "media" }, request);
  }

  async put(key: string, body: readonly Uint8Array[], context: RequestContext): Promise<void> {
    const headers = { "content-type": "application/octet-stream", ...this.bucket.putHeaders };
    await this.#json(
      `/upload${this.#pathOf()}`,
      { uploadType: "media", name: key },
      { ...context, method: "POST", headers, body },
      (object) => generationOf(object) !== undefined,
      "the server did not confirm the upload",
    );
  }

  async startUpload(key: string, context: RequestContext): Promise<Upload> {
    const path = `/upload${this.#pathOf()}`;
    const query = { uploadType: "resumable", name: key };
    const started = await this.#call(path, query, {
      ...context,
      method: "POST",
      headers: { "content-type": "application/json", ...this.bucket.putHeaders },
      body: [new TextEncoder().encode("{}")],
    });
    if (started.status >= 300) throw refusal(started);
    // Only the session's id is taken from the reply, so that the parts go to the same server.
    const id = /[?&]upload_id=([\w-]+)/.exec(started.headers.location ?? "")?.[1];
    const unconfirmed = "the server did not confirm the upload";
    if (id === undefined) throw new LazarrError("IO", unconfirmed);
    const session = { ...query, upload_id: id };
    let sent = 0;
    const requestFor = (body: readonly Uint8Array[], isLast: boolean): Request => {
      const first = sent;
      sent += totalLength(body);
      const headers = { "content-range": `bytes ${first}-${sent - 1}/${isLast ? sent : "*"}` };
      return { ...context, method: "PUT", headers, body };
    };
    return {
      add: async (body) => {
        // Google answers 308 to a part, with the range of all that it holds.
        const reply = await this.#call(path, session, requestFor(body, false));
        if (reply.status >= 400) throw refusal(reply);
        if (reply.headers.range !== `bytes=0-${sent - 1}`) throw new LazarrError("IO", unconfirmed);
      },
      finish: async (last) => {
        const isWhole = ({ size }: Fields) => Number(size) === sent;
        await this.#json(path, session, requestFor(last, true), isWhole, unconfirmed);
      },
      abandon: async () => {
        await this.#call(path, session, { method: "DELETE", retries: 0 });
      },
    };
  }

  async delete(key: string): Promise<void> {
    const reply = await this.#call(this.#pathOf(key), {}, { method: "DELETE" });
    if (reply.status >= 300 && reply.status !== 404) throw refusal(reply);
  }

  /** A large object may take several requests, each of which gives the token for the next. */
  async copy(from: string, to: string): Promise<void> {
    const path = `${this.#pathOf(from)}/rewriteTo/b/${this.bucket.name}/o/${encodeComponent(to)}`;
    const unfinished = "the server did not finish the copy";
    const seen = new Set<string>();
    for (let rewriteToken: string | undefined; ; ) {
      const progress = await this.#json(
        path,
        { rewriteToken },
        { method: "POST", headers: this.bucket.putHeaders },
        (fields) => fields.done === true || typeof fields.rewriteToken === "string",
        unfinished,
      );
      if (progress.done === true) return;
      rewriteToken = String(progress.rewriteToken);
      const state = `${progress.totalBytesRewritten} ${rewriteToken}`;
      if (seen.has(state)) throw new LazarrError("IO", unfinished);
      seen.add(state);
    }
  }

  async list({ prefix, isShallow, after, ...context }: PageRequest): Promise<Page> {
    const fields = "kind,nextPageToken,prefixes,items(name,generation)";
    const page = await this.#json(
      this.#pathOf(),
      { prefix, delimiter: isShallow ? "/" : undefined, pageToken: after, fields },
      context,
      ({ kind }) => kind === "storage#objects",
      "the server's listing breaks off",
    );
    const objects = itemsOf(page.items).map((item): Fields => Object(item));
    const entries = [
      ...objects.map((object) => ({ key: String(object.name), version: generationOf(object) })),
      ...itemsOf(page.prefixes).map((folder) => ({ key: String(folder) })),
    ];
    return { entries, next: page.nextPageToken ? String(page.nextPageToken) : undefined };
  }

  /** The API path of the object `key`, or without a key that of the bucket's collection of objects. */
  #pathOf(key?: string): string {
    const objects = `/storage/v1/b/${this.bucket.name}/o`;
    return key === undefined ? objects : `${objects}/${encodeComponent(key)}`;
  }

  #call(path: string, query: Record<string, string | undefined>, request: Request): Promise<Reply> {
    const { endpoint = GOOGLE_ENDPOINT, project } = this.bucket;
    const url = endpoint + path + queryOf({ ...query, userProject: project });
    return this.#send(() => ({ ...request, url }));
  }

  /**
   * Sends a request, and gives the fields of its JSON reply. A successful reply that `isWhole` rejects is retried, and
   * in the end fails with the message `fault`.
   */
  async #json(
    path: string,
    query: Record<string, string | undefined>,
    request: Request,
    isWhole: (fields: Fields) => boolean,
    fault: string,
  ): Promise<Fields> {
    let fields: Fields = {};
    const faultIn = (reply: Reply) => {
      fields = fieldsIn(reply) ?? {};
      return isWhole(fields) ? undefined : fault;
    };
    const reply = await this.#call(path, query, { ...request, faultIn });
    if (reply.status >= 300) throw refusal(reply);
    return fields;
  }
}
