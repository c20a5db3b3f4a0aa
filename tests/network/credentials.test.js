// Where the keys for S3 come from, and how they are renewed.
import { inspect } from "node:util";
import * as lz from "lazarr";
import { describe, expect, test, vi } from "vitest";
import { openArray, ThreadStores } from "#zarr-io";
import { onThreads } from "../graph/running.js";
import { lazarrError } from "../support/errors.js";
import { readBox } from "../zarr/support/boxes.js";
import { ramp, read } from "../zarr/support/stores.js";
import {
  BYTES,
  bucketAt,
  element,
  homeFile,
  inOwnEnvironment,
  KEYS,
  mockS3,
  refuse,
  serveInTurn,
  serveReplies,
  setVariables,
  signerOf,
  stopClock,
} from "./support.js";

inOwnEnvironment();

const EXPIRED = refuse(400, "ExpiredToken");
const DENIED = refuse(403, "AccessDenied");
const inSeconds = (seconds) => new Date(Date.now() + 1000 * seconds);

/** A provider of the keys "key1", "key2" and so on, each of which lasts so many seconds. */
function numberedKeys(seconds) {
  const provider = vi.fn(async () => ({
    accessKeyId: `key${provider.mock.calls.length}`,
    secretAccessKey: "made-up-secret",
    sessionToken: "made-up-token",
    expiration: seconds && inSeconds(seconds),
  }));
  return provider;
}

/** A bucket in which each object holds the id of the key that asks for it. */
async function echoingBucket(storage, intercept = () => undefined) {
  const { url, requests } = await serveReplies(
    (request) => intercept(request) ?? (signerOf(request) ? [200, signerOf(request)] : DENIED),
  );
  const store = await bucketAt("s3", { endpoint: url, ...storage });
  const ask = async (key = "a") => new TextDecoder().decode(await store.get(key, {}));
  return { ask, requests, store };
}

const whoAsks = async (storage) => (await echoingBucket(storage)).ask();

describe("a function", () => {
  test("is asked once for all requests and stores, and not before it is needed", async () => {
    const credentials = numberedKeys();
    const [one, other] = [
      await echoingBucket({ credentials }),
      await echoingBucket({ credentials }),
    ];
    expect(credentials).not.toHaveBeenCalled();
    expect(await Promise.all([one.ask(), one.ask(), other.ask()])).toEqual(Array(3).fill("key1"));
    expect(credentials).toHaveBeenCalledTimes(1);
    expect(one.requests[0].headers["x-amz-security-token"]).toBe("made-up-token");
  });

  test("is asked again before expiry, and no expired key is sent", async () => {
    const pass = stopClock();
    const { ask } = await echoingBucket({ credentials: numberedKeys(3600) });
    const seen = [];
    for (const seconds of [0, 3000, 400, 0, 7200]) {
      pass(seconds);
      seen.push(await ask());
    }
    expect(seen).toEqual(["key1", "key1", "key1", "key2", "key3"]);
  });

  test("may fail for as long as the old keys serve", async () => {
    const pass = stopClock();
    const credentials = numberedKeys(3600);
    const { ask } = await echoingBucket({ credentials });
    await ask();
    const cause = new Error("no way with made-up-secret");
    credentials.mockRejectedValue(cause);
    pass(3400);
    expect([await ask(), await ask()]).toEqual(["key1", "key1"]);
    expect(credentials).toHaveBeenCalledTimes(2);
    pass(200);
    await expect(ask()).rejects.toMatchObject({
      code: "IO",
      message: "no credentials came from storage.credentials",
      cause,
    });
  });

  test("is asked once more when the server calls its keys expired", async () => {
    const credentials = numberedKeys(3600);
    const { ask } = await echoingBucket({ credentials }, (request) =>
      signerOf(request) === "key1" ? EXPIRED : undefined,
    );
    expect(await Promise.all(ramp(8).map(() => ask()))).toEqual(Array(8).fill("key2"));
    expect(credentials.mock.calls).toEqual([[], [{ forceRefresh: true }]]);
  });

  test("is asked again when HEAD is refused, which gives no reason", async () => {
    const { store } = await echoingBucket({ credentials: numberedKeys() }, (request) =>
      signerOf(request) === "key1" ? EXPIRED : [200, "", { etag: '"v"' }],
    );
    expect(await store.versionOf("a", {})).toBe('"v"');
  });

  test.each([
    ["fixed", KEYS, 1],
    ["the same each time", { credentials: async () => KEYS }, 1],
    ["new each time", { credentials: numberedKeys() }, 4],
  ])("keys that stay expired are an error (%s)", async (_, storage, count) => {
    const { ask, requests } = await echoingBucket(
      { ...storage, forbiddenIsAbsent: true },
      () => EXPIRED,
    );
    const error = await ask().catch((thrown) => thrown);
    expect(error).toEqual(lazarrError("IO", "400 ExpiredToken. The credentials have expired"));
    expect(inspect(error)).not.toContain("made-up");
    expect(requests).toHaveLength(count);
  });

  test.each([
    [{ credentials: "yes" }, "must be a function"],
    [{ credentials: KEYS }, "must be a function"],
    [{ credentials: async () => undefined }, "must give an object"],
    [{ credentials: async () => ({ ...KEYS, expiration: "soon" }) }, "not a date"],
    [{ credentials: async () => ({ ...KEYS, sessionToken: "made-up\n" }) }, "one line"],
    [{ credentials: "default", ...KEYS }, "only one of"],
    [{ credentials: async () => KEYS, profile: "p" }, "only one of"],
    [{ profile: "" }, "must not be empty"],
    [{ token: "made-up" }, "must be a function"],
  ])("bad credentials are refused, and not shown (%#)", async (storage, message) => {
    const error = await whoAsks(storage).catch((thrown) => thrown);
    expect(error).toEqual(lazarrError("INVALID_ARGUMENT", message));
    expect(inspect(error)).not.toContain("made-up");
  });
});

describe("worker threads", () => {
  const run = { executor: onThreads(2), memory: "256MB", threads: 2 };

  /** At the fifth request for a chunk, and at the twelfth, all the keys seen so far expire. */
  function expiringKeys() {
    const seen = new Set();
    let [expired, count] = [[], 0];
    return (request) => {
      seen.add(signerOf(request));
      if (request.path.includes("/c/") && [5, 12].includes(++count)) expired = [...seen];
      return expired.includes(signerOf(request)) ? EXPIRED : undefined;
    };
  }

  async function copyOnThreads(credentials) {
    const s3 = await mockS3();
    await lz.arange(16, { chunks: 2 }).toZarr("s3://b/in", { storage: s3.storage });
    const storage = { endpoint: s3.url, credentials, concurrency: 2 };
    const x = await lz.open("s3://b/in", { storage });
    s3.intercept = expiringKeys();
    const started = vi.fn();
    process.on("worker", started);
    try {
      await x.add(1).toZarr("s3://b/out", { ...run, storage, chunks: 2 });
    } finally {
      process.off("worker", started);
      expect(started).toHaveBeenCalled();
    }
    s3.intercept = () => undefined;
    return read("s3://b/out", { storage });
  }

  test("get new keys from the main thread in the middle of a run", async () => {
    const credentials = numberedKeys();
    expect(await copyOnThreads(credentials)).toEqual(ramp(16, 1));
    expect(credentials).toHaveBeenCalledTimes(3);
  });

  test("fail with the cause if none come", async () => {
    const credentials = vi
      .fn()
      .mockResolvedValueOnce(KEYS)
      .mockRejectedValue(new Error("logged out"));
    await expect(copyOnThreads(credentials)).rejects.toMatchObject({
      code: "IO",
      message: expect.stringContaining("no credentials came from storage.credentials"),
      cause: { message: "logged out" },
    });
  });
});

const section = (name, id) =>
  `[${name}]\naws_access_key_id = ${id}\naws_secret_access_key = made-up\n`;
const writeKeys = (...sections) => homeFile(".aws/credentials", sections.join(""));

describe("profiles and the default chain", () => {
  test("a profile comes before the environment's keys, and is read again when it expires", async () => {
    setVariables({ AWS_ACCESS_KEY_ID: "environment", AWS_SECRET_ACCESS_KEY: "made-up" });
    writeKeys(section("default", "usual"), section("lake", "old"));
    const expired = new Set();
    const { ask } = await echoingBucket({ profile: "lake" }, (request) =>
      expired.has(signerOf(request)) ? EXPIRED : undefined,
    );
    expect(await ask()).toBe("old");
    expired.add("old");
    writeKeys(section("lake", "new"));
    expect(await ask()).toBe("new");
  });

  test("a profile may run a process", async () => {
    const keys = { Version: 1, AccessKeyId: "process", SecretAccessKey: "made-up" };
    homeFile(
      ".aws/config",
      `[profile p]\ncredential_process = cat ${homeFile("keys", JSON.stringify(keys))}\n`,
    );
    expect(await whoAsks({ profile: "p" })).toBe("process");
  });

  test.each([{}, { credentials: "default" }])("an absent profile is named (%j)", async (more) => {
    writeKeys(section("default", "usual"));
    await expect(whoAsks({ profile: "lake", ...more })).rejects.toEqual(
      lazarrError("INVALID_ARGUMENT", 'no AWS profile "lake"'),
    );
  });

  test('only "default" may have a profile ask the metadata service', async () => {
    // Were the profile used after all, it would ask this mock.
    const metadata = await serveInTurn([404]);
    setVariables({
      AWS_EC2_METADATA_SERVICE_ENDPOINT: metadata.url,
      AWS_ENDPOINT_URL_STS: metadata.url,
    });
    const role = "role_arn = arn:aws:iam::1:role/r";
    homeFile(
      ".aws/config",
      `[profile p]\n${role}\nsource_profile = q\n[profile q] # two\n${role}\ncredential_source=Ec2InstanceMetadata\n`,
    );
    await expect(whoAsks({ profile: "p" })).rejects.toEqual(
      lazarrError("INVALID_ARGUMENT", "metadata service"),
    );
    expect(metadata.requests).toEqual([]);
  });

  test("the default chain signs from the first request, by the option or the variable", async () => {
    writeKeys(section("default", "usual"));
    const byOption = await echoingBucket({ credentials: "default" });
    setVariables({ LAZARR_CREDENTIALS: "default" });
    for (const { ask, requests } of [byOption, await echoingBucket()]) {
      expect([await ask(), requests.length]).toEqual(["usual", 1]);
    }
    expect(await whoAsks(KEYS)).toBe(KEYS.accessKeyId);
    await expect(whoAsks({ anonymous: true })).rejects.toEqual(lazarrError("IO", "403"));
    setVariables({ LAZARR_CREDENTIALS: "all" });
    await expect(whoAsks()).rejects.toEqual(lazarrError("INVALID_ARGUMENT", "LAZARR_CREDENTIALS"));
  });

  test("a default chain that finds nothing says so", async () => {
    await expect(whoAsks({ credentials: "default" })).rejects.toEqual(
      lazarrError("IO", "no credentials came from the AWS SDK's default chain"),
    );
  });
});

describe("a request without keys", () => {
  const Expiration = inSeconds(3600).toISOString();

  async function webIdentity() {
    const fields = { AccessKeyId: "found", SecretAccessKey: "s", SessionToken: "t", Expiration };
    const keys = element(
      "Credentials",
      ...Object.entries(fields).map((field) => element(...field)),
    );
    const result = element("AssumeRoleWithWebIdentityResult", keys);
    const sts = await serveInTurn([200, element("AssumeRoleWithWebIdentityResponse", result)]);
    setVariables({
      AWS_ENDPOINT_URL_STS: sts.url,
      AWS_WEB_IDENTITY_TOKEN_FILE: homeFile("identity", "made-up"),
      AWS_ROLE_ARN: "arn:aws:iam::1:role/r",
    });
    // Many such machines have a configuration file that holds no keys.
    homeFile(".aws/config", "[default]\nregion = eu-west-1\n");
  }

  async function container() {
    const { url } = await serveInTurn([
      200,
      { AccessKeyId: "found", SecretAccessKey: "s", Token: "t", Expiration },
    ]);
    setVariables({ AWS_CONTAINER_CREDENTIALS_FULL_URI: url });
  }

  function namedProfile() {
    writeKeys(section("default", "usual"), section("lake", "found"));
    setVariables({ AWS_PROFILE: "lake" });
  }

  test.each([
    ["the credentials file", () => writeKeys(section("default", "found"))],
    ["AWS_PROFILE", namedProfile],
    ["web identity", webIdentity],
    ["a container's role", container],
  ])("that is refused tries %s, and keeps to it", async (_, prepare) => {
    await prepare();
    const { ask, requests } = await echoingBucket();
    expect([await ask(), await ask()]).toEqual(["found", "found"]);
    expect(requests.map(signerOf)).toEqual([undefined, "found", "found"]);
  });

  test("that is answered stays anonymous, and so does one that is told to", async () => {
    writeKeys(section("default", "found"));
    const open = await echoingBucket({}, () => [200, BYTES]);
    await open.ask();
    const closed = await echoingBucket({ anonymous: true });
    await expect(closed.ask()).rejects.toEqual(lazarrError("IO", "403"));
    expect([...open.requests, ...closed.requests].map(signerOf)).toEqual([undefined, undefined]);
  });

  test.each([
    [
      "are refused",
      () => writeKeys(section("default", "stale")),
      "refused with InvalidAccessKeyId",
    ],
    ["cannot be had", () => setVariables({ AWS_PROFILE: "gone" }), 'no AWS profile "gone"'],
  ])("still reads a public bucket if the environment's keys %s", async (_, prepare, cause) => {
    const s3 = await mockS3();
    await lz.arange(4).toZarr("s3://b/a", { storage: s3.storage, format: 2 });
    s3.intercept = (request) => {
      if (signerOf(request)) return refuse(403, "InvalidAccessKeyId");
      return s3.objects.has(request.path) ? undefined : DENIED;
    };
    prepare();
    const storage = { endpoint: s3.url };
    expect(await read("s3://b/a", { storage })).toEqual(ramp(4));
    await expect(read("s3://b/private", { storage })).rejects.toEqual(lazarrError("IO", cause));
  });

  test("that was refused leaves other threads signing from the start", async () => {
    const s3 = await mockS3((request) => (signerOf(request) ? undefined : DENIED));
    await lz.arange(4).toZarr("s3://b/a", { storage: s3.storage });
    writeKeys(section("default", "found"));
    const array = await openArray("s3://b/a", { storage: { endpoint: s3.url } });
    const stores = new ThreadStores({ index: 0, count: 1 });
    s3.requests.length = 0;
    const copy = await stores.array(structuredClone(array.forThreads()));
    expect([...(await readBox(copy))]).toEqual(ramp(4));
    expect(s3.requests.map(signerOf)).toEqual(["found"]);
    // The threads must make the same plan as the run's own.
    expect(copy.scriptCost).toEqual(array.scriptCost);
  });

  test("tries them again after a key that they could not read", async () => {
    writeKeys(section("default", "found"));
    const { ask } = await echoingBucket({ forbiddenIsAbsent: true }, ({ path }) =>
      path === "/b/absent" ? DENIED : undefined,
    );
    expect([await ask("absent"), await ask()]).toEqual(["", "found"]);
  });
});
