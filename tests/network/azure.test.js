// Azure's credentials and bad answers. tests/servers has its usual work, and checks the signatures.
import { inspect } from "node:util";
import { describe, expect, test } from "vitest";
import { lazarrError } from "../support/errors.js";
import { answer } from "../zarr/support/server.js";
import {
  BYTES,
  bucketAt,
  element,
  inOwnEnvironment,
  refuse,
  serveInTurn,
  serveReplies,
  setVariables,
  skipWaits,
} from "./support.js";

inOwnEnvironment();

const KEY = Buffer.from("made-up").toString("base64");
const SAS = "sv=2021-08-06&sp=rwdl&sig=made%2Bup%3D";
const azureAt = ({ url }, more) => bucketAt("az", { endpoint: `${url}/lake`, ...more });
const copyState = (state, id = "1") => [202, "", { "x-ms-copy-id": id, "x-ms-copy-status": state }];

describe("the environment", () => {
  test.each([
    [{ AZURE_STORAGE_ACCOUNT_NAME: "lake" }, "https://lake.blob.core.windows.net"],
    [{ AZURE_STORAGE_ACCOUNT: "lake" }, "https://lake.blob.core.windows.net"],
    [
      {
        AZURE_STORAGE_CONNECTION_STRING: `AccountName=lake;AccountKey=${KEY};EndpointSuffix=example;`,
      },
      "https://lake.blob.example",
    ],
  ])("%j names the account, for other processes too", async (variables, endpoint) => {
    setVariables(variables);
    const reference = (await bucketAt("az", {})).referenceTo("a");
    expect(reference).toMatchObject({ root: "az://b", path: "a", storage: { endpoint } });
    expect(JSON.stringify(reference)).not.toContain(KEY);
  });

  test("gives a key, but not to another account or an anonymous request", async () => {
    const server = await serveInTurn([200]);
    setVariables({ AZURE_STORAGE_ACCOUNT_NAME: "lake", AZURE_STORAGE_ACCOUNT_KEY: KEY });
    for (const more of [{}, { endpoint: `${server.url}/other` }, { anonymous: true }]) {
      await (await azureAt(server, more)).get("a", {});
    }
    expect(server.requests.map(({ headers }) => headers.authorization)).toEqual([
      expect.stringMatching(/^SharedKey lake:/),
      undefined,
      undefined,
    ]);
  });

  test.each([
    () => ({ AZURE_STORAGE_SAS_TOKEN: `?${SAS}` }),
    (url) => ({
      AZURE_STORAGE_CONNECTION_STRING: `BlobEndpoint=${url}/lake;SharedAccessSignature=${SAS}`,
    }),
  ])("gives a SAS, which goes with each URL and shows nowhere (%#)", async (variables) => {
    const server = await serveInTurn(
      copyState("success"),
      refuse(403, "AuthenticationFailed", SAS),
    );
    setVariables(variables(server.url));
    const store = await azureAt(server);
    await store.editing.copy("a b", "c");
    const error = await store.listing.keys("").catch((thrown) => thrown);
    expect(server.requests.map(({ url }) => url)).toEqual([
      `/lake/b/c?${SAS}`,
      `/lake/b?restype=container&comp=list&${SAS}`,
    ]);
    expect(server.requests[0].headers["x-ms-copy-source"]).toBe(
      `${server.url}/lake/b/a%20b?${SAS}`,
    );
    expect(error).toEqual(
      lazarrError("IO", "403 AuthenticationFailed. The credentials have expired"),
    );
    const shown = [error, store.labelOf("a"), await store.locationOf("a"), store.referenceTo("a")];
    expect(inspect(shown)).not.toContain("sig=");
  });

  test.each([
    [{}, "needs its storage account"],
    [{ AZURE_STORAGE_ACCOUNT_NAME: "made-up/x" }, "account's name"],
    [{ AZURE_STORAGE_ACCOUNT_NAME: "lake", AZURE_STORAGE_ACCOUNT_KEY: "made-up!" }, "base64"],
    [{ AZURE_STORAGE_ACCOUNT_NAME: "lake", AZURE_STORAGE_SAS_TOKEN: "made-up" }, "with a sig"],
    [
      { AZURE_STORAGE_CONNECTION_STRING: "AccountKey=made-up" },
      "neither AccountName nor BlobEndpoint",
    ],
  ])("%j is refused", async (variables, message) => {
    setVariables(variables);
    const error = await bucketAt("az", {}).catch((thrown) => thrown);
    expect(error).toEqual(lazarrError("INVALID_ARGUMENT", message));
    expect(inspect(error)).not.toContain("made-up");
  });
});

test("no suffix range is ever sent", async () => {
  const server = await serveReplies((request, response) =>
    answer({ get: () => BYTES }, request, response),
  );
  expect([...(await (await azureAt(server)).get("a", { range: { suffixLength: 2 } }))]).toEqual([
    2, 3,
  ]);
  expect(server.requests.map(({ headers }) => headers.range)).toEqual(["bytes=0-0", "bytes=1-2"]);
});

test.each([
  [404, "ResourceNotFound", "NOT_FOUND", "had no credentials"],
  [404, "ContainerNotFound", "NOT_FOUND", "ContainerNotFound"],
  [409, "PublicAccessNotPermitted", "IO", "had no credentials"],
  [403, "AuthorizationFailure", "IO", "AuthorizationFailure"],
])("%i %s is not an absent blob", async (status, name, code, message) => {
  const server = await serveInTurn([status, "", { "x-ms-error-code": name }]);
  const store = await azureAt(server, { forbiddenIsAbsent: true });
  await expect(store.get("a", {})).rejects.toEqual(lazarrError(code, message));
  expect(await store.versionOf("a", {})).toBeUndefined();
});

test("a move waits for a pending copy before it deletes", async () => {
  skipWaits();
  const server = await serveInTurn(
    ...["pending", "pending", "success"].map((state) => copyState(state)),
  );
  await (await azureAt(server)).editing.move("a", "b");
  expect(server.requests.map(({ method }) => method)).toEqual(["PUT", "HEAD", "HEAD", "DELETE"]);
});

test.each([
  ["fails", copyState("failed")],
  ["is replaced by another", copyState("success", "2")],
  ["has no state", [200]],
])("a copy that %s is an error", async (_, reply) => {
  skipWaits();
  const server = await serveInTurn(copyState("pending"), reply);
  await expect((await azureAt(server)).editing.move("a", "b")).rejects.toEqual(
    lazarrError("IO", "did not finish"),
  );
  expect(server.requests).toHaveLength(2);
});

test("a listing goes over its pages, decodes names, and leaves out folders", async () => {
  skipWaits();
  const blob = (name, ...more) =>
    element("Blob", name, element("Properties", element("Etag", "0x1"), ...more));
  const page = (marker, ...blobs) => [
    200,
    element("EnumerationResults", element("Prefix", "g/"), element("Blobs", ...blobs), marker),
  ];
  const server = await serveInTurn(
    page(element("NextMarker", "a&amp;b"), blob(element("Name", "g/%41&lt;"))),
    [200, "<EnumerationResults><Blobs>"],
    page(
      "<NextMarker />",
      blob(element("Name", "g/c"), element("ResourceType", "directory")),
      blob('<Name Encoded="true">g/c/%EF%BF%BF</Name>'),
    ),
  );
  const found = [];
  await (await azureAt(server)).listing.versions("g", (...entry) => found.push(entry), {});
  expect(found).toEqual([
    ["%41<", '"0x1"'],
    ["c/\uffff", '"0x1"'],
  ]);
  expect(server.requests.map(({ query }) => query.get("marker"))).toEqual([null, "a&b", "a&b"]);
});
