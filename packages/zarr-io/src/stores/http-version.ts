// Tells from the answer to a HEAD request whether an object has changed.
import { LazarrError } from "#kernels";
import type { HttpRequest, Reply } from "./http-client.js";
import type { RequestContext, Store } from "./store.js";

/** Last-Modified counts whole seconds, so a younger object could change again and keep it. */
const SETTLED_MS = 2000;
const REFUSALS_OF_HEAD = [405, 501];

function versionIn({ status, headers }: Reply): string | undefined {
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

/** A store's `versionOf`. It tries once, and stops asking a server that does not know HEAD. */
export function versionsByHead(
  send: (key: string, request: Omit<HttpRequest, "url">) => Promise<Reply>,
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
