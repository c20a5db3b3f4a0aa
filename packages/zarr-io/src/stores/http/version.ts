// Tells from the headers of an answer whether an object has changed.
import { LazarrError } from "#kernels";
import type { RequestContext, Stamp, Store } from "../store.js";
import type { HttpRequest } from "./client.js";
import type { Reply } from "./replies.js";

/** Last-Modified counts whole seconds, so a younger object could change again and keep it. */
const SETTLED_MS = 2000;
const REFUSALS_OF_HEAD = [405, 501];

/** The size of the whole object, even if the reply has only a range of it. */
export function totalSizeIn({ status, headers }: Reply): number | undefined {
  const stated = headers[status === 206 ? "content-range" : "content-length"] ?? "";
  const [, digits] = (status === 206 ? /\/(\d+)\s*$/ : /^(\d+)$/).exec(stated) ?? [];
  const isKnown = (status === 200 || status === 206) && Number.isSafeInteger(Number(digits));
  return isKnown ? Number(digits) : undefined;
}

/** The stamp of the object that a GET was answered from. Undefined if the headers say nothing about the object. */
export function stampIn(reply: Reply): Stamp | undefined {
  const { etag = "", date = "", "last-modified": modified = "" } = reply.headers;
  // A proxy may weaken the ETag of some answers and not of others.
  const tag = reply.headers["x-goog-generation"] ?? etag.replace(/^W\//, "");
  const size = totalSizeIn(reply) ?? "";
  if (tag + modified + size === "") return undefined;
  const version = `${tag} ${modified} ${size}`;
  const ageMs = Date.parse(date) - Date.parse(modified);
  return Number.isNaN(ageMs) ? { version } : { version, ageMs: Math.max(ageMs, 0) };
}

/** A bucket's ETag as a version. Headers and listings differ in whether they quote it. */
export const versionOfTag = (etag: string | undefined) =>
  etag && !etag.startsWith("W/") ? `"${etag.replaceAll('"', "")}"` : undefined;

/** An object's version, from a web server's answer to a HEAD request. Undefined if it is in doubt. */
export function serverVersionIn({ status, headers }: Reply): string | undefined {
  // Even a 404 proves nothing, since some servers give it to every HEAD request.
  if (status !== 200) return undefined;
  const { etag = "", date = "", "last-modified": modified = "", "content-length": size } = headers;
  const modifiedAt = Date.parse(modified);
  // nginx makes its ETag of the second and the length, so it says no more than those do.
  const isOfTime = etag.startsWith(`"${(modifiedAt / 1000).toString(16)}-`);
  if (etag.startsWith('"') && !isOfTime) return etag;
  const isSettled = Date.parse(date) - modifiedAt >= SETTLED_MS;
  return isSettled && size !== undefined ? `${modifiedAt}:${size}` : undefined;
}

/** A store's `versionOf`. It sends HEAD once, and stops asking a server that does not know HEAD. */
export function versionsBy(
  send: (key: string, request: Omit<HttpRequest, "url">) => Promise<Reply>,
  versionIn: (reply: Reply) => string | undefined,
): NonNullable<Store["versionOf"]> {
  let isRefused = false;
  return async (key: string, { signal, counts }: RequestContext) => {
    if (isRefused) return undefined;
    try {
      const reply = await send(key, { method: "HEAD", retries: 0, signal, counts });
      isRefused ||= REFUSALS_OF_HEAD.includes(reply.status);
      return versionIn(reply);
    } catch (error) {
      if (error instanceof LazarrError || signal?.aborted) return undefined;
      throw error;
    }
  };
}
