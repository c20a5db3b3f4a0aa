// Google Cloud Storage's credentials and bad answers. tests/servers has its usual work.
import { createVerify, generateKeyPairSync } from "node:crypto";
import { inspect } from "node:util";
import { describe, expect, test, vi } from "vitest";
import { lazarrError } from "../support/errors.js";
import {
  BYTES,
  bucketAt,
  homeFile,
  inOwnEnvironment,
  serveInTurn,
  serveReplies,
  setVariables,
  skipWaits,
  stopClock,
} from "./support.js";

inOwnEnvironment();

const googleAt = ({ url }, more) => bucketAt("gs", { endpoint: url, ...more });
const tokensIn = ({ requests }) => requests.map(({ headers }) => headers.authorization);
const page = (fields) => [200, { kind: "storage#objects", ...fields }];

describe("a token", () => {
  test.each([
    ["text", (token) => token, 200],
    ["Google's object", (token) => ({ token, res: null }), 200],
    ["Azure's object", (token) => ({ token, expiresOnTimestamp: Date.now() + 3_600_000 }), 3600],
    [
      "an object with a date",
      (token) => ({ token, expiration: new Date(Date.now() + 60_000) }),
      60,
    ],
  ])("that comes as %s is kept, and then renewed", async (_, wrap, life) => {
    const pass = stopClock();
    const server = await serveInTurn([200, BYTES]);
    let count = 0;
    const store = await googleAt(server, { token: async () => wrap(`t${++count}`) });
    for (const seconds of [0, life / 4, life]) {
      pass(seconds);
      await store.get("a", {});
    }
    expect(tokensIn(server)).toEqual(["Bearer t1", "Bearer t1", "Bearer t2"]);
  });

  test.each(["gs", "az"])(
    "is renewed when %s: refuses it, and goes to no other server",
    async (scheme) => {
      const other = await serveInTurn([200, BYTES]);
      const server = await serveInTurn([401], [302, "", { location: other.url }]);
      const token = vi.fn().mockResolvedValueOnce("old").mockResolvedValue("new");
      expect(await (await bucketAt(scheme, { endpoint: server.url, token })).get("a", {})).toEqual(
        BYTES,
      );
      expect([...tokensIn(server), ...tokensIn(other)]).toEqual([
        "Bearer old",
        "Bearer new",
        undefined,
      ]);
    },
  );

  test.each([undefined, "", "made-up\r\nx: y", { token: 5 }])("cannot be %j", async (given) => {
    const store = await googleAt(await serveInTurn([200]), { token: async () => given });
    const error = await store.get("a", {}).catch((thrown) => thrown);
    expect(error).toEqual(lazarrError("INVALID_ARGUMENT", "storage.token must give a token"));
    expect(inspect(error)).not.toContain("made-up");
  });
});

describe("the environment", () => {
  async function tokenFrom(file, reply = [200, { access_token: "granted", expires_in: 3600 }]) {
    const [issuer, server] = [await serveInTurn(reply), await serveInTurn([200])];
    const text =
      typeof file === "string" ? file : JSON.stringify({ ...file, token_uri: issuer.url });
    setVariables({ GOOGLE_APPLICATION_CREDENTIALS: homeFile("google.json", text) });
    await (await googleAt(server)).get("a", {});
    const grant = Object.fromEntries(new URLSearchParams(String(issuer.requests[0].body)));
    return { grant, audience: issuer.url, token: tokensIn(server)[0] };
  }
  const LOGIN = { client_id: "id", client_secret: "made-up&1", refresh_token: "made-up/2" };

  test("may give a token and an emulator, and anonymous does without the token", async () => {
    const server = await serveInTurn([200]);
    setVariables({
      GOOGLE_OAUTH_ACCESS_TOKEN: "fixed",
      STORAGE_EMULATOR_HOST: new URL(server.url).host,
    });
    for (const anonymous of [false, true]) await (await bucketAt("gs", { anonymous })).get("a", {});
    expect(tokensIn(server)).toEqual(["Bearer fixed", undefined]);
  });

  test("may give a service account's key", async () => {
    const { privateKey, publicKey } = generateKeyPairSync("rsa", { modulusLength: 1024 });
    const { grant, audience, token } = await tokenFrom({
      type: "service_account",
      client_email: "robot@example",
      private_key: privateKey.export({ type: "pkcs8", format: "pem" }),
    });
    const [header, claims, signature] = grant.assertion.split(".");
    const verifier = createVerify("RSA-SHA256").update(`${header}.${claims}`);
    expect(verifier.verify(publicKey, signature, "base64url")).toBe(true);
    expect(JSON.parse(Buffer.from(claims, "base64url"))).toMatchObject({
      iss: "robot@example",
      aud: audience,
    });
    expect(token).toBe("Bearer granted");
  });

  test("may give a user's login", async () => {
    expect(await tokenFrom({ type: "authorized_user", ...LOGIN })).toMatchObject({
      grant: { grant_type: "refresh_token", ...LOGIN },
      token: "Bearer granted",
    });
  });

  test.each([
    [{ type: "external_account" }, "UNSUPPORTED", "storage.token"],
    [
      { type: "service_account", client_email: "a", private_key: "made-up" },
      "INVALID_ARGUMENT",
      "RSA",
    ],
    [{ type: "authorized_user" }, "INVALID_ARGUMENT", "no client_id"],
    [{ type: "authorized_user", ...LOGIN }, "IO", "400 Bad Request (invalid_grant)"],
    [
      '{"private_key": made-up',
      "UNSUPPORTED",
      "GOOGLE_APPLICATION_CREDENTIALS: the file is neither",
    ],
  ])("is named when its file is no good (%#)", async (file, code, message) => {
    const refusal = [400, { error: "invalid_grant", error_description: "made-up" }];
    const error = await tokenFrom(file, refusal).catch((thrown) => thrown);
    expect(error).toEqual(lazarrError(code, message));
    expect(inspect(error)).not.toContain("made-up");
  });

  test("names the project that pays", async () => {
    const server = await serveReplies(({ query }) =>
      query.get("userProject") === "p&q"
        ? [200, BYTES]
        : [400, "Bucket is a requester pays bucket"],
    );
    await expect((await googleAt(server)).get("a", {})).rejects.toEqual(
      lazarrError("IO", "requesterPays"),
    );
    await expect(googleAt(server, { requesterPays: true })).rejects.toEqual(
      lazarrError("INVALID_ARGUMENT", "GOOGLE_CLOUD_PROJECT"),
    );
    setVariables({ GOOGLE_CLOUD_PROJECT: "p&q" });
    expect(await (await googleAt(server, { requesterPays: true })).get("a", {})).toEqual(BYTES);
  });
});

test("only a missing object is absent", async () => {
  const denied = "Anonymous caller does not have storage.objects.get access";
  const replies = {
    object: [404, "No such object: b/object"],
    bucket: [404, "The specified bucket does not exist."],
    denied: [401, denied],
    billing: [403, "The billing account for the owning project is disabled"],
  };
  const server = await serveReplies(({ path }) => replies[path.split("/").at(-1)]);
  const [store, lenient] = [
    await googleAt(server),
    await googleAt(server, { forbiddenIsAbsent: true }),
  ];
  expect([await store.get("object", {}), await lenient.get("denied", {})]).toEqual([
    undefined,
    undefined,
  ]);
  await expect(store.get("bucket", {})).rejects.toEqual(lazarrError("NOT_FOUND", "no such bucket"));
  await expect(store.get("denied", {})).rejects.toEqual(lazarrError("IO", "had no token"));
  await expect(lenient.get("billing", {})).rejects.toEqual(lazarrError("IO", "403"));
  const versions = await Promise.all(Object.keys(replies).map((key) => store.versionOf(key, {})));
  expect(versions).toEqual(["absent", undefined, undefined, undefined]);
});

test("a listing goes over its pages, and a broken one is asked for again", async () => {
  skipWaits();
  const server = await serveInTurn(
    page({ items: [{ name: "g/a", generation: "1700000000000000001" }], nextPageToken: "a+b&c" }),
    [200, '{"kind": "storage#objects", "items": ['],
    page({ nextPageToken: "last" }),
    page({
      items: [
        { name: "g/folder/", generation: "2" },
        { name: "g/b/c", generation: "3" },
      ],
    }),
  );
  const found = [];
  await (await googleAt(server)).listing.versions("g", (...entry) => found.push(entry), {});
  expect(found).toEqual([
    ["a", "1700000000000000001"],
    ["b/c", "3"],
  ]);
  expect(server.requests.map(({ query }) => query.get("pageToken"))).toEqual([
    null,
    "a+b&c",
    "a+b&c",
    "last",
  ]);
});

test("a copy goes on until it is done", async () => {
  const server = await serveInTurn(
    [200, { done: false, rewriteToken: "more" }],
    [200, { done: true }],
  );
  await (await googleAt(server)).editing.copy("a/?", "b/#");
  const path = "/storage/v1/b/b/o/a%2F%3F/rewriteTo/b/b/o/b%2F%23";
  expect(server.requests.map(({ url }) => url)).toEqual([path, `${path}?rewriteToken=more`]);
});

test.each([
  ["an upload", "", (store) => store.set("a", [BYTES]), "did not confirm the upload"],
  ["a copy", { done: false }, (store) => store.editing.copy("a", "b"), "did not finish"],
  [
    "a copy",
    { done: false, rewriteToken: "t" },
    (store) => store.editing.copy("a", "b"),
    "did not finish",
  ],
  ["a listing", { error: {} }, (store) => store.listing.keys(""), "breaks off"],
])("%s that is answered with 200 and %j is an error", async (_, body, act, message) => {
  skipWaits();
  await expect(act(await googleAt(await serveInTurn([200, body])))).rejects.toEqual(
    lazarrError("IO", message),
  );
});
