// Serves a folder on loopback, answering each request late: server.js FOLDER MILLISECONDS.
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join, posix } from "node:path";

const [folder, delay] = process.argv.slice(2);

/** Kept in memory, so that serving takes as little as can be from the two cores. */
const files = new Map<string, Buffer | undefined>();

function contentOf(path: string): Buffer | undefined {
  try {
    if (!files.has(path)) files.set(path, readFileSync(join(folder, posix.normalize(path))));
  } catch {
    files.set(path, undefined);
  }
  return files.get(path);
}

const server = createServer((request, response) => {
  const content = contentOf(new URL(request.url ?? "/", "http://127.0.0.1").pathname);
  const answer = () =>
    response
      .writeHead(content ? 200 : 404, { "content-length": content?.length ?? 0 })
      .end(content);
  if (Number(delay) > 0) setTimeout(answer, Number(delay));
  else answer();
});
server.listen(0, "127.0.0.1", () => console.log((server.address() as AddressInfo).port));
