import { request as send } from "node:http";
import { buffer } from "node:stream/consumers";
import { serve } from "../zarr/support/server.js";

export const isChange = ({ method }) => !["GET", "HEAD"].includes(method);

/**
 * Another endpoint for the same server, for the current test. `around(request, forward)` sees each
 * request, and the client gets its answer only once that has resolved. It may change the request's
 * `url` before it calls `forward`. The Host header stays as it is, so signatures still hold.
 */
export async function relayTo({ storage }, around = (_, forward) => forward()) {
  const { port, pathname } = new URL(storage.endpoint);
  const { url } = await serve(async (request, response) => {
    const { method, headers } = request;
    let answer;
    const body = await buffer(request).catch(() => undefined);
    if (body === undefined) return;
    await around(request, async () => {
      const reply = await new Promise((resolve, reject) => {
        send({ host: "127.0.0.1", port, method, path: request.url, headers }, resolve)
          .on("error", reject)
          .end(body);
      });
      answer = { status: reply.statusCode, headers: reply.headers, body: await buffer(reply) };
    });
    response.writeHead(answer.status, answer.headers).end(answer.body);
  });
  return { ...storage, endpoint: url + pathname.replace(/\/$/, "") };
}
