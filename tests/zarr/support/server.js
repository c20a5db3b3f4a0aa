import { once } from "node:events";
import { createServer } from "node:http";
import { onTestFinished } from "vitest";

/** Answers from a Map store, with ranges unless `ranges` is false. */
export function answer(store, request, response, { ranges = true } = {}) {
  const bytes = store.get(decodeURIComponent(request.url.split("?")[0]));
  if (bytes === undefined) return response.writeHead(404).end();
  const [, first, last] = (ranges && /^bytes=(\d*)-(\d*)$/.exec(request.headers.range)) || [];
  if (first === undefined) {
    return response.writeHead(200, { "content-length": bytes.length }).end(bytes);
  }
  const start = first === "" ? Math.max(bytes.length - Number(last), 0) : Number(first);
  const end = first === "" ? bytes.length : Math.min(Number(last) + 1, bytes.length);
  if (start >= bytes.length) return response.writeHead(416).end();
  const range = `bytes ${start}-${end - 1}/${bytes.length}`;
  return response.writeHead(206, { "content-range": range }).end(bytes.subarray(start, end));
}

/** A server on loopback for the current test. `requests` records what it was asked. */
export async function serve(handle) {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push(request);
    handle(request, response);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return { url: `http://127.0.0.1:${server.address().port}`, requests };
}

export const serveStore = (store, options) =>
  serve((request, response) => answer(store, request, response, options));
