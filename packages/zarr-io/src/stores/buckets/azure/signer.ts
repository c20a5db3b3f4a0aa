// Authorises a request to Azure Blob Storage, by an account's key or by a shared access signature.
import { Buffer } from "node:buffer";
import { createHmac } from "node:crypto";
import type { Outgoing } from "../../http/client.js";
import type { Secret } from "../../secrets.js";
import { totalLength } from "../../store.js";
import { withBearer } from "../service.js";

/** The values of these are signed, in this order, whether or not the request has them. */
const STANDARD_HEADERS = [
  ...["content-encoding", "content-language", "content-length", "content-md5", "content-type"],
  ...["date", "if-modified-since", "if-match", "if-none-match", "if-unmodified-since", "range"],
];

/** Azure's order of names ignores hyphens, and has the underscore before the digits. */
const sortKey = (name: string) => name.replaceAll("-", "").replaceAll("_", " ");

function withAccountKey(request: Outgoing, account: string, key: string): Outgoing {
  const { method, url, body } = request;
  const headers: Record<string, string> = {
    ...request.headers,
    "x-ms-date": new Date().toUTCString(),
  };
  const signed: typeof headers = {
    ...headers,
    "content-length": String(totalLength(body ?? []) || ""),
  };
  const lines = [
    method,
    ...STANDARD_HEADERS.map((name) => signed[name] ?? ""),
    ...Object.keys(headers)
      .filter((name) => name.startsWith("x-ms-"))
      .sort((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1))
      .map((name) => `${name}:${headers[name].trim()}`),
    `/${account}${url.pathname}`,
    ...[...url.searchParams]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([name, value]) => `${name}:${value}`),
  ];
  const hmac = createHmac("sha256", Buffer.from(key, "base64")).update(lines.join("\n"));
  headers.authorization = `SharedKey ${account}:${hmac.digest("base64")}`;
  return { ...request, headers };
}

/** The source of a copy needs the signature too. */
function withSas(request: Outgoing, query: string): Outgoing {
  const url = new URL(request.url);
  if (!url.searchParams.has("sig")) url.search += `${url.search && "&"}${query}`;
  const headers = { ...request.headers };
  if ("x-ms-copy-source" in headers) headers["x-ms-copy-source"] += `?${query}`;
  return { ...request, url, headers };
}

export function signForAzure(request: Outgoing, secret: Secret, first: URL): Outgoing {
  if (request.url.origin !== first.origin) return request;
  if (secret.kind === "accountKey") return withAccountKey(request, secret.account, secret.key);
  return secret.kind === "sas"
    ? withSas(request, secret.query)
    : withBearer(request, secret, first);
}
