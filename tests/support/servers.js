// Real object stores on the loopback interface, as scripts/servers.js installs them. Each has one
// empty bucket, called "bucket", and keys that are made up for the occasion.
import { spawn } from "node:child_process";
import { createHmac, randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { AwsV4Signer } from "aws4fetch";
import { afterAll, afterEach, beforeAll, beforeEach, vi } from "vitest";
import { hasServer, serverPath } from "../../scripts/servers.js";
import { freePort } from "./ports.js";
import { describeIf } from "./requirements.js";

const HOST = "127.0.0.1";
const BUCKET = "bucket";

function minio(port, folder) {
  const endpoint = `http://${HOST}:${port}`;
  const keys = {
    accessKeyId: `id${randomBytes(8).toString("hex")}`,
    secretAccessKey: randomBytes(20).toString("hex"),
  };
  return {
    command: [serverPath("s3"), "server", "--quiet", "--address", `${HOST}:${port}`, "data"],
    settings: {
      HOME: folder,
      MINIO_ROOT_USER: keys.accessKeyId,
      MINIO_ROOT_PASSWORD: keys.secretAccessKey,
      MINIO_UPDATE: "off",
      MINIO_CALLHOME_ENABLE: "off",
      MINIO_BROWSER: "off",
      // This lets the data lie on the system's own disk.
      MINIO_CI_CD: "on",
    },
    async makeBucket() {
      const request = { url: `${endpoint}/${BUCKET}`, method: "PUT", region: "us-east-1" };
      const { url, ...signed } = await new AwsV4Signer({
        ...request,
        ...keys,
        service: "s3",
      }).sign();
      return fetch(url, signed);
    },
    url: `s3://${BUCKET}`,
    storage: { endpoint, ...keys },
    env: {
      AWS_ACCESS_KEY_ID: keys.accessKeyId,
      AWS_SECRET_ACCESS_KEY: keys.secretAccessKey,
      AWS_SESSION_TOKEN: "",
    },
  };
}

function azurite(port) {
  const account = "tester";
  const key = randomBytes(64);
  const endpoint = `http://${HOST}:${port}/${account}`;
  return {
    command: [
      ...[process.execPath, serverPath("azure"), "--blobHost", HOST, "--blobPort", port],
      ...["--disableTelemetry", "--inMemoryPersistence", "--silent"],
    ],
    settings: { AZURITE_ACCOUNTS: `${account}:${key.toString("base64")}` },
    makeBucket() {
      const headers = { "x-ms-date": new Date().toUTCString(), "x-ms-version": "2021-08-06" };
      // A shared key signs the method, eleven standard headers, Azure's own, and the resource.
      const signed = [
        ...["PUT", ...Array(11).fill("")],
        ...Object.entries(headers).map((header) => header.join(":")),
        ...[`/${account}/${account}/${BUCKET}`, "restype:container"],
      ];
      const signature = createHmac("sha256", key).update(signed.join("\n")).digest("base64");
      headers.authorization = `SharedKey ${account}:${signature}`;
      return fetch(`${endpoint}/${BUCKET}?restype=container`, { method: "PUT", headers });
    },
    url: `az://${BUCKET}`,
    storage: { endpoint },
    env: { AZURE_STORAGE_ACCOUNT_NAME: account, AZURE_STORAGE_ACCOUNT_KEY: key.toString("base64") },
  };
}

/** This server checks no credentials. */
function fakeGcs(port) {
  const endpoint = `http://${HOST}:${port}`;
  return {
    command: [
      ...[serverPath("google"), "-scheme", "http", "-host", HOST, "-port", port],
      ...["-public-host", `${HOST}:${port}`, "-external-url", endpoint],
      ...["-backend", "memory", "-log-level", "error"],
    ],
    settings: {},
    makeBucket: () =>
      fetch(`${endpoint}/storage/v1/b`, { method: "POST", body: JSON.stringify({ name: BUCKET }) }),
    url: `gs://${BUCKET}`,
    storage: { endpoint, anonymous: true },
    env: {},
  };
}

const SERVICES = { s3: minio, azure: azurite, google: fakeGcs };

/** Asks for the bucket until the server, which may still be starting, has made it. */
async function awaitBucket(child, makeBucket) {
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (data) => (output += data));
  while (child.exitCode === null && child.signalCode === null) {
    const reply = await makeBucket().catch(() => undefined);
    const text = await reply?.text();
    if (reply?.ok) return;
    if (reply && reply.status !== 503) throw new Error(`no bucket was made: ${text}\n${output}`);
    await sleep(25);
  }
  throw new Error(`the server has ended:\n${output}`);
}

/**
 * Starts the server for "s3", "azure" or "google". It gives the bucket's `url`, the `storage` option
 * that reaches it, and `stop`. `env` has the variables that a process needs beside that option: the
 * keys, which is where workers and Azure look for them.
 */
export async function startServer(service) {
  const folder = mkdtempSync(join(tmpdir(), "lazarr-server-"));
  const described = SERVICES[service](await freePort(), folder);
  const { command, settings, makeBucket, url, storage, env } = described;
  // The server inherits no variable, so it finds no proxy and no credentials of this machine.
  const child = spawn(command[0], command.slice(1).map(String), { cwd: folder, env: settings });
  const closed = once(child, "close");
  const kill = () => child.kill("SIGKILL");
  process.once("exit", kill);
  async function stop() {
    process.off("exit", kill);
    kill();
    await closed;
    rmSync(folder, { recursive: true, force: true });
  }
  try {
    await awaitBucket(child, makeBucket);
  } catch (error) {
    await stop();
    throw error;
  }
  return { url, storage, env: { ...env, AWS_EC2_METADATA_DISABLED: "true" }, stop };
}

/** A suite whose tests start the server themselves. */
export const describeIfInstalled = (service, name, body) =>
  describeIf(
    hasServer(service),
    `a server; run \`node scripts/servers.js ${service}\``,
    name,
    body,
  );

/**
 * A suite with one server for all its tests, which run with the server's `env`. `body` is given an
 * object that has `url`, `storage` and `env` once the suite has begun.
 */
export function describeWithServer(service, name, body) {
  describeIfInstalled(service, name, () => {
    const server = {};
    beforeAll(async () => void Object.assign(server, await startServer(service)));
    afterAll(() => server.stop?.());
    beforeEach(() => {
      for (const [variable, value] of Object.entries(server.env)) vi.stubEnv(variable, value);
    });
    afterEach(() => void vi.unstubAllEnvs());
    body(server);
  });
}
