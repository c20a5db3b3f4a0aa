// Serves a folder on loopback, as a web server and as a bucket named "bucket", and answers each
// request late: server.js FOLDER MILLISECONDS. It checks no signature, and throws written chunks away.
import { readFileSync, statSync } from "node:fs";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { join, posix } from "node:path";

const [folder, delay] = process.argv.slice(2);

/** By inode, and in memory, so that serving takes as little as can be from the two cores. */
const files = new Map<number, Buffer>();
const written = new Map<string, Buffer>();

function contentOf(key: string): Buffer | undefined {
  const path = join(folder, key);
  const status = statSync(path, { throwIfNoEntry: false });
  if (!status?.isFile()) return written.get(key);
  if (!files.has(status.ino)) files.set(status.ino, readFileSync(path));
  return files.get(status.ino);
}

function get(key: string, range: string | undefined, response: ServerResponse): void {
  const content = contentOf(key);
  const [, first, last] = /^bytes=(\d*)-(\d+)$/.exec(range ?? "") ?? [];
  if (!content || last === undefined) {
    response
      .writeHead(content ? 200 : 404, { "content-length": content?.length ?? 0 })
      .end(content);
    return;
  }
  const start = first === "" ? content.length - Number(last) : Number(first);
  const part = content.subarray(start, first === "" ? undefined : Number(last) + 1);
  const within = `bytes ${start}-${start + part.length - 1}/${content.length}`;
  response.writeHead(206, { "content-length": part.length, "content-range": within }).end(part);
}

function list(prefix: string, response: ServerResponse): void {
  const keys = [...written.keys()]
    .map((key) => key.slice(1))
    .filter((key) => key.startsWith(prefix));
  const contents = keys.map((key) => `<Contents><Key>${key}</Key></Contents>`).join("");
  response.end(`<ListBucketResult><IsTruncated>false</IsTruncated>${contents}</ListBucketResult>`);
}

function put(key: string, request: IncomingMessage, response: ServerResponse): void {
  const parts: Buffer[] = [];
  const isChunk = key.includes("/c/");
  request.on("data", (part: Buffer) => isChunk || parts.push(part));
  request.on("end", () => {
    if (!isChunk) written.set(key, Buffer.concat(parts));
    response.end();
  });
}

function answer(request: IncomingMessage, response: ServerResponse): void {
  const { pathname, searchParams } = new URL(request.url ?? "/", "http://127.0.0.1");
  const key = posix.normalize(pathname).replace(/^\/bucket/, "");
  if (request.method === "PUT") put(key, request, response);
  else if (request.method === "DELETE") response.writeHead(written.delete(key) ? 204 : 404).end();
  else if (searchParams.has("list-type")) list(searchParams.get("prefix") ?? "", response);
  else get(key, request.headers.range, response);
}

const server = createServer((request, response) => {
  if (Number(delay) > 0) setTimeout(answer, Number(delay), request, response);
  else answer(request, response);
});
server.keepAliveTimeout = 60_000;
server.listen({ port: 0, host: "127.0.0.1", backlog: 4096 }, () =>
  console.log((server.address() as AddressInfo).port),
);
