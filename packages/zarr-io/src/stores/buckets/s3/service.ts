// The requests of S3's REST API.
import { createHash } from "node:crypto";
import type { HttpRequest, Outgoing } from "../../http/client.js";
import { usualMeaningOf } from "../../http/objects.js";
import { isSameService } from "../../http/redirects.js";
import { describeReply, errorCodeOf, type Reply, refusal, textOf } from "../../http/replies.js";
import { versionOfTag, versionsBy } from "../../http/version.js";
import { decodeComponent, encodePath } from "../../paths.js";
import type { Bucket } from "../../recipe.js";
import type { Secret } from "../../secrets.js";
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
import { asksForChecksum, regionIn, s3Advice, saysExpired } from "./refusals.js";
import { S3Signer } from "./signer.js";

type Request = Omit<HttpRequest, "url">;

/** S3 sends its 200 before a slow request has finished, and then tells of a failure in the body. */
const errorInBody = (reply: Reply) =>
  errorCodeOf(reply) === undefined ? undefined : describeReply(reply);

/** The body of a copy that has failed may also be empty, or stop anywhere. */
const faultOfCopy = (reply: Reply) =>
  errorInBody(reply) ??
  (textOf(reply).includes("</CopyObjectResult>")
    ? undefined
    : "the server did not finish the copy");

function versionIn({ status, headers }: Reply): string | undefined {
  if (status === 404) return ABSENT;
  return status === 200 ? versionOfTag(headers.etag) : undefined;
}

function md5Of(parts: readonly Uint8Array[]): string {
  const hash = createHash("md5");
  for (const part of parts) hash.update(part);
  return hash.digest("base64");
}

function pageOf(xml: string): Page {
  const isEscaped = textsOf(xml, "EncodingType")[0] === "url";
  const entries = xml.split(/<\/(?:Contents|CommonPrefixes)>/).map((entry) => {
    const text = textsOf(entry, "Key")[0] ?? textsOf(entry, "Prefix").at(-1) ?? "";
    const key = isEscaped ? decodeComponent(text.replaceAll("+", " ")) : text;
    return { key, version: versionOfTag(textsOf(entry, "ETag")[0]) };
  });
  const isWhole = xml.includes("</ListBucketResult>");
  if (isWhole && textsOf(xml, "IsTruncated")[0] === "false") return { entries, next: undefined };
  // A continuation token may come before the entries, so following that of a truncated page would skip some.
  return { entries, next: isWhole ? (textsOf(xml, "NextContinuationToken")[0] ?? "") : "" };
}

export class S3Service implements Service {
  readonly meaningOf = usualMeaningOf;
  readonly isExpired = saysExpired;
  readonly versionOf = versionsBy((key, request) => this.read(key, request), versionIn);
  readonly #send: Send;
  readonly #signers = new WeakMap<Secret, S3Signer>();
  #bucket: Bucket;

  constructor(bucket: Bucket, send: Send) {
    this.#bucket = bucket;
    this.#send = send;
  }

  get bucket(): Bucket {
    return this.#bucket;
  }

  sign(request: Outgoing, secret: Secret, first: URL): Outgoing {
    const { method, url } = request;
    // A redirect may lead to a presigned URL, which must not be signed again.
    const isPresigned = url !== first && /[?&](X-Amz-)?Signature=/i.test(url.search);
    if (secret.kind !== "aws" || isPresigned || !isSameService(first, url)) return request;
    const signer = this.#signers.get(secret) ?? new S3Signer(secret);
    this.#signers.set(secret, signer);
    const { region = "", requesterPays } = this.#bucket;
    const headers = { ...request.headers };
    if (requesterPays) headers["x-amz-request-payer"] = "requester";
    return { ...request, headers: signer.sign({ method, url: url.href, headers, region }) };
  }

  adviceOn(reply: Reply, isSigned: boolean): string | undefined {
    return s3Advice(reply, isSigned, this.#bucket);
  }

  learnFrom(reply: Reply): void {
    const region = regionIn(reply);
    if (region !== undefined && region !== this.#bucket.region) {
      this.#bucket = { ...this.#bucket, region };
    } else if (!this.#bucket.needsChecksums && asksForChecksum(reply)) {
      this.#bucket = { ...this.#bucket, needsChecksums: true };
    }
  }

  read(key: string, request: Request): Promise<Reply> {
    return this.#send(() => ({ ...request, url: this.#urlOf(key) }));
  }

  put(key: string, body: readonly Uint8Array[], context: RequestContext): Promise<void> {
    return this.#write(key, () => {
      const { putHeaders, needsChecksums } = this.#bucket;
      const checksum = needsChecksums && { "content-md5": md5Of(body) };
      const headers = { "content-type": "application/octet-stream", ...putHeaders, ...checksum };
      return { ...context, headers, body, faultIn: errorInBody };
    });
  }

  async startUpload(key: string, context: RequestContext): Promise<Upload> {
    const call = async (query: Record<string, string>, request: Request) => {
      const reply = await this.#send(() => ({
        ...request,
        url: this.#urlOf(key) + queryOf(query),
      }));
      if (reply.status >= 300) throw refusal(reply);
      return reply;
    };
    const ending = (tag: string) => (reply: Reply) =>
      errorInBody(reply) ??
      (textOf(reply).includes(`</${tag}>`) ? undefined : "the server did not confirm the upload");
    const headers = { "content-type": "application/octet-stream", ...this.#bucket.putHeaders };
    const started = await call(
      { uploads: "" },
      { ...context, method: "POST", headers, faultIn: ending("UploadId") },
    );
    const [uploadId] = textsOf(textOf(started), "UploadId");
    const listed: string[] = [];
    const add = async (body: readonly Uint8Array[]) => {
      const partNumber = String(listed.length + 1);
      const { headers } = await call(
        { partNumber, uploadId },
        { ...context, method: "PUT", headers: { "content-md5": md5Of(body) }, body },
      );
      listed.push(
        `<Part><PartNumber>${partNumber}</PartNumber><ETag>${headers.etag}</ETag></Part>`,
      );
    };
    return {
      add,
      async finish(last) {
        await add(last);
        const list = `<CompleteMultipartUpload>${listed.join("")}</CompleteMultipartUpload>`;
        const body = [new TextEncoder().encode(list)];
        const faultIn = ending("CompleteMultipartUploadResult");
        const headers = { "content-type": "application/xml" };
        await call({ uploadId }, { ...context, method: "POST", headers, body, faultIn });
      },
      async abandon() {
        await call({ uploadId }, { method: "DELETE", retries: 0 });
      },
    };
  }

  async delete(key: string): Promise<void> {
    const faultIn = errorInBody;
    const reply = await this.#send(() => ({ method: "DELETE", url: this.#urlOf(key), faultIn }));
    if (reply.status >= 300 && reply.status !== 404) throw refusal(reply);
  }

  copy(from: string, to: string): Promise<void> {
    const { name, putHeaders } = this.#bucket;
    const headers = { ...putHeaders, "x-amz-copy-source": `/${encodePath(`${name}/${from}`)}` };
    return this.#write(to, () => ({ headers, faultIn: faultOfCopy }));
  }

  async list({ prefix, isShallow, after, ...context }: PageRequest): Promise<Page> {
    const query = queryOf({
      "list-type": "2",
      "encoding-type": "url",
      prefix,
      delimiter: isShallow ? "/" : undefined,
      "continuation-token": after,
    });
    const faultIn = errorInBody;
    const reply = await this.#send(() => ({ ...context, url: this.#urlOf("") + query, faultIn }));
    if (reply.status !== 200) throw refusal(reply);
    return pageOf(textOf(reply));
  }

  async #write(key: string, build: () => Request): Promise<void> {
    const reply = await this.#send(() => ({ ...build(), method: "PUT", url: this.#urlOf(key) }));
    if (reply.status >= 300) throw refusal(reply);
  }

  #urlOf(key: string): string {
    const { name, region = "", addressing, endpoint } = this.#bucket;
    const server =
      endpoint ?? `https://s3.${region}.amazonaws.com${region.startsWith("cn-") ? ".cn" : ""}`;
    // Amazon's certificate does not cover a name with dots in it.
    const usual = endpoint === undefined && /^[a-z0-9-]+$/.test(name) ? "virtual" : "path";
    const isVirtual = (addressing ?? usual) === "virtual";
    return `${isVirtual ? server.replace("://", `://${name}.`) : `${server}/${name}`}/${encodePath(key)}`;
  }
}
