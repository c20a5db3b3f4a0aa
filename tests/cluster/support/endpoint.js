import { once } from "node:events";
import { connect, createServer } from "node:net";
import { pipeline } from "node:stream";
import { onTestFinished } from "vitest";

/**
 * What a managed Redis has in front of its servers, for the current test. `route` is given the first
 * bytes of each connection, and gives the port that it goes on to, or undefined to drop it.
 */
export async function startEndpoint(route) {
  const sockets = new Set();
  const server = createServer({ noDelay: true }, (client) => {
    sockets.add(client.on("error", () => {}));
    client.once("data", (first) => {
      const port = route(first);
      if (port === undefined) return client.destroy();
      const backend = connect({ port, host: "127.0.0.1", noDelay: true });
      backend.write(first);
      pipeline(client, backend, client, () => {});
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return server.address().port;
}
