import { LazarrError, printable } from "#kernels";
import { stampedContent, statedSize } from "./http.js";
import { errorCodeOf, type HttpRequest, refusal } from "./http-client.js";
import { bucketVersionIn, versionOfTag, versionsByHead } from "./http-version.js";
import { decodeComponent, encodePath, joinPath } from "./paths.js";
import type { S3Access } from "./s3-access.js";
import type { Editing, Listing, ReadRequest, RequestContext, WritableStore } from "./store.js";

const ENTITIES = new Map(Object.entries({ amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" }));

function characterOf(entity: string, numeric: string, name: string): string {
  if (!numeric) return ENTITIES.get(name) ?? entity;
  const point = Number(`0${name}`);
  const isSurrogate = point >= 0xd800 && point < 0xe000;
  return point <= 0x10ffff && !isSurrogate ? String.fromCodePoint(point) : entity;
}

/** The text of each `<tag>`. S3's listings are flat enough to need no XML parser. */
const textsOf = (xml: string, tag: string) =>
  Array.from(xml.matchAll(new RegExp(`<${tag}>([^<]*)</${tag}>`, "g")), ([, text]) =>
    text.replace(/&(#?)(\w+);/g, characterOf),
  );

type Take = (key: string, version: string | undefined) => void;

export class S3Store implements WritableStore, Listing, Editing {
  readonly remote = true;
  readonly readsInPlace = true;
  readonly listing = this;
  readonly editing = this;
  readonly versionOf = versionsByHead((key, request) => this.#send(key, request), bucketVersionIn);
  readonly #access: S3Access;
  readonly #root: string;

  constructor(access: S3Access, root: string) {
    this.#access = access;
    this.#root = root;
  }

  get concurrency(): number | undefined {
    return this.#access.concurrency;
  }

  recipe() {
    return this.#access.recipe(this.#root);
  }

  labelOf(path: string): string {
    return printable(`s3://${joinPath(this.#access.bucket, this.#root, path)}`);
  }

  async locationOf(path: string): Promise<string> {
    return joinPath(this.#access.endpoint ?? "s3:", this.#access.bucket, this.#root, path);
  }

  referenceTo(path: string) {
    const { bucket, publicStorage: storage } = this.#access;
    return { root: `s3://${joinPath(bucket, this.#root)}`, path, storage };
  }

  async get(key: string, request: ReadRequest): Promise<Uint8Array | undefined> {
    return stampedContent(this.#access.client, await this.#send(key, request), request);
  }

  async sizeOf(key: string): Promise<number | undefined> {
    return statedSize(this.#access.client, await this.#send(key, { method: "HEAD" }));
  }

  set(
    key: string,
    parts: readonly Uint8Array[],
    { signal, counts }: RequestContext = {},
  ): Promise<void> {
    const headers = { "content-type": "application/octet-stream" };
    return this.#change(key, { method: "PUT", headers, body: parts, signal, counts });
  }

  delete(key: string): Promise<void> {
    return this.#change(key, { method: "DELETE" });
  }

  async copy(from: string, to: string): Promise<void> {
    const source = `/${encodePath(joinPath(this.#access.bucket, this.#root, from))}`;
    await this.#change(to, { method: "PUT", headers: { "x-amz-copy-source": source } });
  }

  async move(from: string, to: string): Promise<void> {
    await this.copy(from, to);
    await this.delete(from);
  }

  async children(path: string): Promise<string[]> {
    const names = new Set<string>();
    await this.#list(path, { delimiter: "/" }, (name) => names.add(name.replace(/\/$/, "")));
    return [...names];
  }

  async keys(path: string): Promise<string[]> {
    const keys: string[] = [];
    await this.versions(path, (key) => keys.push(key), {});
    return keys;
  }

  versions(path: string, take: Take, context: RequestContext): Promise<void> {
    // Consoles mark a folder with an empty object whose key ends in a slash.
    return this.#list(path, {}, (key, version) => key.endsWith("/") || take(key, version), context);
  }

  #send(key: string, request: Omit<HttpRequest, "url">) {
    return this.#access.send(joinPath(this.#root, key), request);
  }

  async #change(key: string, request: Omit<HttpRequest, "url">): Promise<void> {
    const reply = await this.#send(key, request);
    if (reply.status === 404 && request.method === "DELETE") return;
    // A copy that fails part-way has sent its 200 already, and says so only in the body.
    if (reply.status >= 300 || errorCodeOf(reply) !== undefined) throw refusal(reply);
  }

  async #list(
    path: string,
    options: Record<string, string>,
    take: Take,
    { signal, counts }: RequestContext = {},
  ): Promise<void> {
    const prefix = joinPath(this.#root, path).replace(/.$/s, "$&/");
    const query = { "list-type": "2", "encoding-type": "url", prefix, ...options };
    const tokens = new Set<string>();
    for (let page: Record<string, string> = {}; ; ) {
      const reply = await this.#access.send("", { signal, counts }, { ...query, ...page });
      if (reply.status !== 200) throw refusal(reply);
      const xml = new TextDecoder().decode(reply.body);
      const escaped = textsOf(xml, "EncodingType")[0] === "url";
      for (const entry of xml.split(/<\/(?:Contents|CommonPrefixes)>/)) {
        const text = textsOf(entry, "Key")[0] ?? textsOf(entry, "Prefix").at(-1) ?? "";
        const key = escaped ? decodeComponent(text.replaceAll("+", " ")) : text;
        if (key.startsWith(prefix) && key !== prefix) {
          take(key.slice(prefix.length), versionOfTag(textsOf(entry, "ETag")[0]));
        }
      }
      const [truncated] = textsOf(xml, "IsTruncated");
      if (truncated === "false" && xml.includes("</ListBucketResult>")) return;
      const [token] = textsOf(xml, "NextContinuationToken");
      if (!token || tokens.has(token)) {
        throw new LazarrError("IO", "the server's listing breaks off");
      }
      tokens.add(token);
      page = { "continuation-token": token };
    }
  }
}
