// What a cluster's worker does with the description of a bucket in a plan.
import { expect, test } from "vitest";
import { resolveReference } from "../../packages/zarr-io/src/stores/resolve.ts";
import { lazarrError } from "../support/errors.js";
import { bucketAt, inOwnEnvironment, serveInTurn, setVariables } from "./support.js";

inOwnEnvironment();

test.each([
  ["gs", { GOOGLE_OAUTH_ACCESS_TOKEN: "own" }, (url) => ({ STORAGE_EMULATOR_HOST: url })],
  [
    "az",
    { AZURE_STORAGE_SAS_TOKEN: "sig=own" },
    (url) => ({
      AZURE_STORAGE_CONNECTION_STRING: `BlobEndpoint=${url}/;SharedAccessSignature=sig=own`,
    }),
  ],
])(
  "a worker sends its %s: token only where its environment says",
  async (scheme, token, naming) => {
    const { url, requests } = await serveInTurn([200]);
    const driver = await bucketAt(scheme, { endpoint: url, token: async () => "the-drivers" });
    const text = JSON.stringify(driver.referenceTo("a"));
    expect(text).not.toMatch(/token|drivers/);

    setVariables(token);
    await expect(resolveReference(JSON.parse(text))).rejects.toEqual(
      lazarrError("INVALID_ARGUMENT", Object.keys(naming(url))[0]),
    );
    setVariables(naming(url));
    await (await resolveReference(JSON.parse(text))).store.get("a", {});
    expect(requests.map((request) => request.headers.authorization ?? request.url)).toEqual([
      expect.stringMatching(/(Bearer |sig=)own$/),
    ]);
  },
);
