// AWS Signature Version 4, for S3. The hashes are synchronous, which is far cheaper than WebCrypto.
import { createHash, createHmac } from "node:crypto";
import { decodeComponent, encodeComponent, encodePath } from "../../paths.js";
import type { AwsKeys } from "../../secrets.js";

const ALGORITHM = "AWS4-HMAC-SHA256";
/** Proxies may change these, so a signature leaves them out. */
const UNSIGNED = new Set([
  ...["accept-encoding", "authorization", "connection", "content-length", "content-type", "expect"],
  ...["presigned-expires", "range", "user-agent", "x-amzn-trace-id"],
]);

export interface RequestToSign {
  readonly method: string;
  readonly url: string;
  readonly region: string;
  /** With names in lower case. */
  readonly headers: Readonly<Record<string, string>>;
}

const hmac = (key: string | Uint8Array, text: string) => createHmac("sha256", key).update(text);

function canonicalQuery({ search, searchParams }: URL): string {
  if (search === "") return "";
  return [...searchParams]
    .map((pair) => pair.map(encodeComponent))
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map((pair) => pair.join("="))
    .join("&");
}

/** Signs requests without hashing their bodies. */
export class S3Signer {
  readonly #credentials: AwsKeys;
  /** The key is derived from the scope, which changes only with the day and the region. */
  #derived: { readonly scope: string; readonly key: string | Uint8Array } | undefined;

  constructor(credentials: AwsKeys) {
    this.#credentials = credentials;
  }

  /** The request's headers, and those of the signature. */
  sign(
    { method, url, region, headers: given }: RequestToSign,
    now = new Date(),
  ): Record<string, string> {
    const { accessKeyId, sessionToken } = this.#credentials;
    const address = new URL(url);
    const time = now.toISOString().replace(/[:-]|\.\d+/g, "");
    const headers: Record<string, string> = {
      "x-amz-content-sha256": "UNSIGNED-PAYLOAD",
      ...given,
      host: address.host,
      "x-amz-date": time,
    };
    if (sessionToken) headers["x-amz-security-token"] = sessionToken;

    const names = Object.keys(headers)
      .filter((name) => !UNSIGNED.has(name))
      .sort();
    const canonical = [
      method,
      encodePath(decodeComponent(address.pathname)),
      canonicalQuery(address),
      ...names.map((name) => `${name}:${headers[name].trim().replace(/\s+/g, " ")}`),
      "",
      names.join(";"),
      headers["x-amz-content-sha256"],
    ];
    const digest = createHash("sha256").update(canonical.join("\n")).digest("hex");
    const scope = `${time.slice(0, 8)}/${region}/s3/aws4_request`;
    const signature = hmac(this.#keyFor(scope), [ALGORITHM, time, scope, digest].join("\n")).digest(
      "hex",
    );
    headers.authorization = `${ALGORITHM} Credential=${accessKeyId}/${scope}, SignedHeaders=${names.join(";")}, Signature=${signature}`;
    return headers;
  }

  #keyFor(scope: string): string | Uint8Array {
    if (this.#derived?.scope !== scope) {
      let key: string | Uint8Array = `AWS4${this.#credentials.secretAccessKey}`;
      for (const part of scope.split("/")) key = hmac(key, part).digest();
      this.#derived = { scope, key };
    }
    return this.#derived.key;
  }
}
