// Mock services on loopback, and an environment that holds nothing of this machine's.
import { createHash } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { afterEach, beforeEach, onTestFinished, vi } from "vitest";
import { clock } from "../../packages/zarr-io/src/stores/http/retries.ts";
import { resolveSource } from "../../packages/zarr-io/src/stores/resolve.ts";
import { temporaryFolder } from "../support/temporary.js";
import { answer, serve } from "../zarr/support/server.js";

export const KEYS = { accessKeyId: "made-up", secretAccessKey: "made-up-secret" };
export const BYTES = Uint8Array.of(1, 2, 3);

export function setVariables(variables) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
}

/** Gives each test of the file an empty home folder, and no proxy. */
export function inOwnEnvironment() {
  beforeEach(() => {
    const home = temporaryFolder();
    mkdirSync(join(home, ".aws"));
    setVariables({
      HOME: home,
      AWS_CONFIG_FILE: join(home, ".aws/config"),
      AWS_SHARED_CREDENTIALS_FILE: join(home, ".aws/credentials"),
      AWS_EC2_METADATA_DISABLED: "true",
    });
    for (const name of Object.keys(process.env)) {
      if (/_proxy$/i.test(name)) vi.stubEnv(name, undefined);
    }
  });
  afterEach(() => void vi.unstubAllEnvs());
}

/** Writes a file in the test's home folder, and gives its path. */
export function homeFile(name, text) {
  const path = join(process.env.HOME, name);
  writeFileSync(path, text);
  return path;
}

/** Makes back-offs take no time, and gives the list of how long they would have taken. */
export function skipWaits() {
  const waits = [];
  const spy = vi.spyOn(clock, "wait").mockImplementation(async (time) => void waits.push(time));
  onTestFinished(() => spy.mockRestore());
  return waits;
}

/** Stops `Date` alone, and gives a function that moves it on by so many seconds. */
export function stopClock() {
  vi.useFakeTimers({ toFake: ["Date"] });
  onTestFinished(() => void vi.useRealTimers());
  return (seconds) => vi.setSystemTime(Date.now() + 1000 * seconds);
}

export const element = (tag, ...content) => `<${tag}>${content.join("")}</${tag}>`;
export const PREAMBLE = '<?xml version="1.0" encoding="UTF-8"?>\n';

/** A reply is a list of a status, a body and headers. This is an error of S3's or Azure's. */
export const refuse = (status, code, more = "") => [
  status,
  PREAMBLE + element("Error", element("Code", code), more),
];

/** Like `serve`, but a request has its `body`, `path` and `query`, and `handle` may return a reply. */
export const serveReplies = (handle) =>
  serve(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, "http://localhost");
    const body = await buffer(request).catch(() => undefined);
    Object.assign(request, { body, path: decodeURIComponent(pathname), query: searchParams });
    const reply = body && (await handle(request, response));
    if (!Array.isArray(reply)) return;
    const [status, content = "", headers] = reply;
    const isPlain = typeof content === "string" || content instanceof Uint8Array;
    response.writeHead(status, headers).end(isPlain ? content : JSON.stringify(content));
  });

/** Gives the replies in turn, and then the last one for ever. */
export const serveInTurn = (...replies) =>
  serveReplies(() => (replies.length > 1 ? replies.shift() : replies[0]));

const tagOf = (bytes) => `"${createHash("md5").update(bytes).digest("hex")}"`;

function listing(objects, { path, query }) {
  const prefix = path + query.get("prefix");
  const entries = [...objects]
    .filter(([key]) => key.startsWith(prefix))
    .map(([key, bytes]) => {
      const cut = query.has("delimiter") ? key.indexOf("/", prefix.length) + 1 : 0;
      return cut > 0
        ? element("CommonPrefixes", element("Prefix", key.slice(path.length, cut)))
        : element(
            "Contents",
            element("Key", key.slice(path.length)),
            element("ETag", tagOf(bytes)),
          );
    });
  return [200, element("ListBucketResult", element("IsTruncated", false), ...new Set(entries))];
}

function answerAsS3(objects, request, response) {
  const { method, path, headers, body, query } = request;
  const source = headers["x-amz-copy-source"];
  if (query.has("list-type")) return listing(objects, request);
  if (method === "DELETE") {
    objects.delete(path);
    return [204];
  }
  if (method === "PUT") {
    objects.set(path, source ? objects.get(decodeURIComponent(source)) : body);
    return [200, source ? element("CopyObjectResult") : ""];
  }
  if (objects.has(path)) response.setHeader("etag", tagOf(objects.get(path)));
  return answer({ get: () => objects.get(path) }, request, response);
}

/** An S3 in memory. `mock.intercept` sees each request first, and may return a reply in its place. */
export async function mockS3(intercept = () => undefined) {
  const mock = { objects: new Map(), intercept };
  const { url, requests } = await serveReplies(
    async (request, response) =>
      (await mock.intercept(request)) ?? answerAsS3(mock.objects, request, response),
  );
  return Object.assign(mock, { url, requests, storage: { endpoint: url, ...KEYS } });
}

/** The access key id that a request is signed with. */
export const signerOf = ({ headers }) =>
  /Credential=([^/]+)/.exec(headers.authorization ?? "")?.[1];

/** The store at the top of the bucket "b". */
export const bucketAt = async (scheme, storage) =>
  (await resolveSource(`${scheme}://b`, { storage })).store;
