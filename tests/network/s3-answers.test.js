// The ways in which S3, and services like it, fail or ask for more.
import { createHash } from "node:crypto";
import * as lz from "lazarr";
import { describe, expect, test } from "vitest";
import { isSameService } from "../../packages/zarr-io/src/stores/http/redirects.ts";
import { resolveReference } from "../../packages/zarr-io/src/stores/resolve.ts";
import { lazarrError } from "../support/errors.js";
import { ramp, read } from "../zarr/support/stores.js";
import {
  BYTES,
  bucketAt,
  element,
  inOwnEnvironment,
  KEYS,
  mockS3,
  PREAMBLE,
  refuse,
  serveInTurn,
  serveReplies,
  setVariables,
  signerOf,
  skipWaits,
} from "./support.js";

inOwnEnvironment();

const isCopy = ({ headers }) => "x-amz-copy-source" in headers;
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const s3At = ({ url }, more) => bucketAt("s3", { endpoint: url, ...KEYS, ...more });

describe.each([
  ["nothing", [200], "did not finish the copy"],
  ["only the preamble", [200, `${PREAMBLE}  \n`], "did not finish the copy"],
  ["half a result", [200, `${PREAMBLE}<CopyObjectResult><ETag>`], "did not finish the copy"],
  ["an error", refuse(200, "InternalError"), "200 InternalError"],
])("a copy that is answered with 200 and %s", (_, reply, message) => {
  test("is tried again, so an overwrite leaves no old chunk", async () => {
    skipWaits();
    const failed = new Set();
    const { storage } = await mockS3((request) => {
      if (!isCopy(request) || failed.has(request.path)) return undefined;
      failed.add(request.path);
      return reply;
    });
    await lz.full([4], 9, { chunks: 2 }).toZarr("s3://b/a", { storage });
    await lz.arange(4, { chunks: 2 }).toZarr("s3://b/a", { storage, mode: "overwrite" });
    expect([...failed]).toEqual(expect.arrayContaining(["/b/a/c/0", "/b/a/c/1"]));
    expect(await read("s3://b/a", { storage })).toEqual(ramp(4));
  });

  test("is in the end an error, and a move then keeps its source", async () => {
    skipWaits();
    const server = await serveInTurn(reply);
    await expect((await s3At(server)).editing.move("a", "b")).rejects.toEqual(
      lazarrError("IO", `${message} (6 attempts)`),
    );
    expect(server.requests.map(({ method }) => method)).toEqual(Array(6).fill("PUT"));
  });
});

describe("retries", () => {
  test.each([
    [400, "RequestTimeout"],
    [409, "OperationAborted"],
    [200, "InternalError"],
  ])("an upload that gets %i %s is sent again", async (status, code) => {
    skipWaits();
    const server = await serveInTurn(refuse(status, code), [200]);
    await (await s3At(server)).set("a", [BYTES, BYTES]);
    expect(server.requests.map(({ body }) => body.join(""))).toEqual(["123123", "123123"]);
  });

  test("another 400 is final", async () => {
    const server = await serveInTurn(refuse(400, "InvalidArgument"));
    await expect((await s3At(server)).set("a", [BYTES])).rejects.toEqual(
      lazarrError("IO", "400 InvalidArgument"),
    );
    expect(server.requests).toHaveLength(1);
  });

  test("a listing with an error inside its 200 is asked for again", async () => {
    skipWaits();
    const entry = element("Contents", element("Key", "a"));
    const page = element("ListBucketResult", element("IsTruncated", false), entry);
    const server = await serveInTurn(refuse(200, "InternalError"), [200, page]);
    expect(await (await s3At(server)).listing.keys("")).toEqual(["a"]);
  });

  test("a page that is cut short after its token is not taken for whole", async () => {
    const last = element("ListBucketResult", element("IsTruncated", false));
    const cut = `<ListBucketResult>${element("NextContinuationToken", "t")}<Contents>`;
    const server = await serveInTurn([200, cut], [200, last]);
    await expect((await s3At(server)).listing.keys("")).rejects.toEqual(
      lazarrError("IO", "listing breaks off"),
    );
  });

  test.each([refuse(503, "SlowDown"), [429, ""]])(
    "%i is waited out for a minute and a half",
    async (...reply) => {
      const waits = skipWaits();
      const server = await serveReplies(() => (sum(waits) < 90_000 ? reply : [200, BYTES]));
      expect(await (await s3At(server)).get("a", {})).toEqual(BYTES);
      expect(Math.max(...waits)).toBeLessThanOrEqual(30_000);
    },
  );

  test("SlowDown is not waited out for ever, nor at all with few retries", async () => {
    const waits = skipWaits();
    const server = await serveInTurn(refuse(503, "SlowDown"));
    await expect((await s3At(server, { retries: 1 })).get("a", {})).rejects.toEqual(
      lazarrError("IO", "503 SlowDown (2 attempts)"),
    );
    await expect((await s3At(server)).get("a", {})).rejects.toEqual(lazarrError("IO", "SlowDown"));
    expect(sum(waits)).toBeLessThan(151_000);
  });
});

describe("regions and redirects", () => {
  const sentence =
    "The eu-north-1 location constraint is incompatible for the region specific endpoint";
  test.each([
    refuse(400, "AuthorizationHeaderMalformed", element("Region", "eu-north-1")),
    refuse(301, "PermanentRedirect", element("Endpoint", "b.s3.eu-north-1.amazonaws.com")),
    refuse(301, "PermanentRedirect", element("Endpoint", "b.s3-eu-north-1.amazonaws.com")),
    refuse(400, "IllegalLocationConstraintException", element("Message", sentence)),
  ])("a region that is only in the body is found, and kept (%#)", async (...reply) => {
    const server = await serveReplies(({ headers }) =>
      headers.authorization.includes("/eu-north-1/s3/") ? [200, BYTES] : reply,
    );
    const store = await s3At(server);
    expect(await Promise.all([store.get("a", {}), store.get("b", {})])).toEqual([BYTES, BYTES]);
    expect(store.referenceTo("").storage.region).toBe("eu-north-1");
  });

  test("regions that go round in a circle end in an error", async () => {
    const server = await serveReplies(() =>
      refuse(400, "AuthorizationHeaderMalformed", element("Region", `r${server.requests.length}`)),
    );
    await expect((await s3At(server)).get("a", {})).rejects.toEqual(lazarrError("IO", "400"));
    expect(server.requests).toHaveLength(4);
  });

  test("307 is followed by reads and writes, which are signed again", async () => {
    const other = await mockS3();
    const first = await serveReplies(({ url }) => [307, "", { location: other.url + url }]);
    const storage = { endpoint: first.url, ...KEYS, headers: { "x-key": "k" } };
    await lz.arange(4, { chunks: 2 }).toZarr("s3://b/a", { storage });
    expect(await read("s3://b/a", { storage })).toEqual(ramp(4));
    const signatures = new Set(first.requests.map(({ headers }) => headers.authorization));
    for (const request of other.requests) {
      expect(signerOf(request)).toBe(KEYS.accessKeyId);
      expect(signatures).not.toContain(request.headers.authorization);
      expect(request.headers).not.toHaveProperty("x-key");
    }
  });

  test("another host gets a read without credentials, and no write", async () => {
    const other = await serveInTurn([200, BYTES]);
    const location = other.url.replace("127.0.0.1", "localhost");
    const first = await serveInTurn([307, "", { location }]);
    const store = await s3At(first, { sessionToken: "token" });
    expect(await store.get("a", {})).toEqual(BYTES);
    await expect(store.set("a", [BYTES])).rejects.toEqual(lazarrError("IO", "storage.endpoint"));
    expect(other.requests.map(({ headers }) => Object.keys(headers).sort())).toEqual([
      ["connection", "host", "user-agent"],
    ]);
  });

  test.each([
    ["https://b.s3.amazonaws.com", "https://b.s3-eu-west-1.amazonaws.com", true],
    ["https://s3.us-east-1.amazonaws.com", "https://b.s3.dualstack.eu-west-1.amazonaws.com", true],
    ["https://b.s3.amazonaws.com", "http://b.s3.amazonaws.com", false],
    ["https://b.s3.amazonaws.com", "https://s3.amazonaws.com.example", false],
    ["https://b.s3.amazonaws.com", "https://s3-x.eu-west-1.elb.amazonaws.com", false],
    ["https://store.example", "https://b.s3.amazonaws.com", false],
  ])("%s and %s are one service: %s", (from, to, isSame) => {
    expect(isSameService(new URL(from), new URL(to))).toBe(isSame);
  });
});

describe("buckets with rules", () => {
  const writeTwice = async (storage) => {
    await lz.full([4], 9, { chunks: 2 }).toZarr("s3://b/a", { storage });
    await lz.arange(4, { chunks: 2 }).toZarr("s3://b/a", { storage, mode: "overwrite" });
    return read("s3://b/a", { storage });
  };

  test.each([
    ["by default", undefined, true],
    ["by headers", { "x-amz-object-lock-legal-hold": "ON" }, false],
  ])("Object Lock %s gets its checksums", async (_, putHeaders, isRefusedFirst) => {
    const message =
      "Content-MD5 OR x-amz-checksum- HTTP header is required for Put Object requests";
    let refusals = 0;
    const { storage } = await mockS3((request) => {
      const md5 = createHash("md5").update(request.body).digest("base64");
      const isUpload = request.method === "PUT" && !isCopy(request);
      if (!isUpload || request.headers["content-md5"] === md5) return undefined;
      refusals++;
      return refuse(400, "InvalidRequest", element("Message", message));
    });
    expect(await writeTwice({ ...storage, putHeaders })).toEqual(ramp(4));
    expect(refusals > 0).toBe(isRefusedFirst);
  });

  test("putHeaders go with uploads and copies, signed, and with nothing else", async () => {
    const name = "x-amz-server-side-encryption";
    const { storage, requests } = await mockS3(({ method, headers }) => {
      if (method !== "PUT") return name in headers ? refuse(400, "InvalidArgument") : undefined;
      const isSigned = headers[name] === "aws:kms" && headers.authorization.includes(name);
      return isSigned ? undefined : refuse(403, "AccessDenied");
    });
    const headers = { "X-Amz-Server-Side-Encryption": "aws:kms" };
    expect(await writeTwice({ ...storage, putHeaders: headers })).toEqual(ramp(4));
    expect(requests.some(isCopy)).toBe(true);
    await expect(read("s3://b/a", { storage: { ...storage, headers } })).rejects.toEqual(
      lazarrError("IO", "storage.putHeaders"),
    );
  });

  test("requesterPays is said in every request, and advised", async () => {
    const { storage } = await mockS3(({ headers }) =>
      headers["x-amz-request-payer"] === "requester" &&
      headers.authorization.includes("x-amz-request-payer")
        ? undefined
        : refuse(403, "AccessDenied"),
    );
    expect(await writeTwice({ ...storage, requesterPays: true })).toEqual(ramp(4));
    await expect(read("s3://b/a", { storage })).rejects.toEqual(lazarrError("IO", "requesterPays"));
  });

  test("a service that has only virtual hosts is reached, and is the same place", async () => {
    // The mock acts as the proxy, so the host's name is never looked up.
    const { url } = await mockS3((request) => {
      if (request.headers.host !== "b.store.localhost")
        return refuse(403, "PathStyleDomainForbidden");
      request.path = `/b${request.path}`;
      return undefined;
    });
    setVariables({ HTTP_PROXY: url });
    const byPath = { endpoint: "http://store.localhost", ...KEYS };
    const virtual = { ...byPath, addressing: "virtual" };
    expect(await writeTwice(virtual)).toEqual(ramp(4));
    await expect(read("s3://b/a", { storage: byPath })).rejects.toEqual(
      lazarrError("IO", 'addressing: "virtual"'),
    );
    for (const storage of [byPath, virtual]) {
      expect(await (await bucketAt("s3", storage)).locationOf("a")).toBe(
        "http://store.localhost/b/a",
      );
    }
  });

  test("these settings are in a reference for other processes, and credentials are not", async () => {
    const { url, requests } = await mockS3();
    const shared = {
      endpoint: url,
      addressing: "path",
      requesterPays: true,
      putHeaders: { "x-amz-acl": "private" },
    };
    const store = await bucketAt("s3", { ...shared, credentials: async () => KEYS });
    const reference = JSON.parse(JSON.stringify(store.referenceTo("a")));
    expect(reference.storage).toEqual({
      ...shared,
      region: "us-east-1",
      retries: 5,
      timeout: 30_000,
    });
    setVariables({ AWS_ACCESS_KEY_ID: "worker", AWS_SECRET_ACCESS_KEY: "its own" });
    await (await resolveReference(reference)).store.set("a", [BYTES]);
    expect(signerOf(requests[0])).toBe("worker");
    expect(requests[0].headers).toMatchObject({
      "x-amz-acl": "private",
      "x-amz-request-payer": "requester",
    });
  });

  test.each([
    [{ addressing: "host" }, "storage.addressing"],
    [{ addressing: "virtual" }, "not an IP address"],
    [{ requesterPays: "yes" }, "storage.requesterPays"],
    [{ putHeaders: "a" }, "storage.putHeaders must be an object"],
    [{ putHeaders: { a: "b\r\nc: d" } }, "one line"],
    [{ putHeaders: { Authorization: "x" } }, "secret"],
    [{ putHeaders: { "x-amz-server-side-encryption-customer-key": "x" } }, "secret"],
    [{ putHeaders: { "content-encoding": "gzip" } }, "cannot set"],
    [{ putHeaders: { "x-amz-copy-source": "/b/c" } }, "cannot set"],
  ])("%j is refused before any request", async (more, message) => {
    const server = await serveInTurn([200]);
    await expect(s3At(server, more)).rejects.toEqual(lazarrError("INVALID_ARGUMENT", message));
    expect(server.requests).toEqual([]);
  });
});
