// Redis as a cloud provider runs it: behind an endpoint that moves, with TLS, and with ACL users.
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import * as lz from "lazarr";
import { bullmq } from "lazarr/bullmq";
import { expect, onTestFinished, test } from "vitest";
import { codeBlocks } from "../../scripts/examples.js";
import { lazarrError } from "../support/errors.js";
import { freePort } from "../support/ports.js";
import { describeIf } from "../support/requirements.js";
import { temporaryFolder } from "../support/temporary.js";
import { BUDGET, expectSameFiles, gatedSample } from "./support/data.js";
import { startEndpoint } from "./support/endpoint.js";
import { CLI, eventually, spawnNode, startWorker } from "./support/processes.js";
import { describeWithRedis, startRedis } from "./support/redis.js";

const queue = "arrays";

async function ownRedis(...settings) {
  const redis = await startRedis(...settings);
  onTestFinished(() => redis.close());
  return redis;
}

async function ownWorker(url, options) {
  const worker = await startWorker(url, queue, options);
  onTestFinished(() => worker.kill("SIGKILL"));
  return worker;
}

async function sumOn(connection) {
  const options = { executor: bullmq({ connection, queue }), scratch: temporaryFolder() };
  return (await lz.arange(100, { chunks: 10 }).sum().compute(options)).item();
}

/** Neither a driver nor a worker starts, and both give this reason. */
async function expectRefusal(url, reason) {
  await expect(sumOn(url)).rejects.toEqual(lazarrError("IO", reason));
  const worker = spawnNode([CLI, "worker", "--redis", url, "--queue", queue]);
  onTestFinished(() => worker.kill("SIGKILL"));
  expect(await worker.exited).toEqual([1, null]);
  expect(worker.output).toMatch(reason);
}

async function masterAndReplica() {
  const master = await ownRedis("--repl-diskless-sync-delay", 0);
  const replica = await ownRedis("--replicaof", "127.0.0.1", master.port);
  await eventually(async () =>
    expect(await replica.ask((client) => client.info())).toContain("master_link_status:up"),
  );
  return [master, replica];
}

describeWithRedis("a failover", () => {
  test("is followed by the driver and the workers, though the endpoint moves late", async () => {
    const [old, next] = await masterAndReplica();
    let { port } = old;
    let connections = 0;
    const url = `redis://127.0.0.1:${await startEndpoint(() => ++connections && port)}`;
    const worker = await ownWorker(url, { args: ["--takeover", "4"] });
    const { x, gate } = await gatedSample();
    const scan = x.cumsum({ axis: "time", method: "blelloch" });
    const [scratch, target, local] = [0, 1, 2].map(temporaryFolder);
    gate.closeAfter(30);
    const executor = bullmq({ connection: url, queue });
    const running = scan.toZarr(target, { ...BUDGET, executor, scratch });
    await eventually(() => expect(gate.held).not.toEqual([]));

    await next.ask((client) => client.replicaof("NO", "ONE"));
    // With a wrong password the old master never catches up, so whoever stays on it hears no more.
    await old.ask(async (client) => {
      await client.config("SET", "masterauth", "wrong");
      await client.replicaof("127.0.0.1", next.port);
    });
    const before = connections;
    gate.release();
    await Promise.race([running, worker.saying("lost Redis")]);
    // The driver and the worker have two connections each, which all come back to the old master.
    await eventually(() => expect(connections).toBeGreaterThan(before + 8));
    ({ port } = next);

    await running;
    await scan.toZarr(local, BUDGET);
    expectSameFiles(target, local);
    expect(await next.leftovers()).toEqual([]);
    expect(worker.output.match(/lost Redis|is back/g)).toEqual(["lost Redis", "is back"]);
  });

  test("that has left the URL on a replica is named as the reason", async () => {
    const [, replica] = await masterAndReplica();
    await expectRefusal(replica.url, /cannot connect to Redis at .*: it is a read-only replica/);
  });
});

describeWithRedis("an ACL user", () => {
  const [command] = codeBlocks("docs/clusters.md", "text").filter((text) => /^ACL/.test(text));
  async function urlFor(redis, ...more) {
    await redis.ask((client) => client.call(...command.trim().split(" "), ...more));
    return redis.url.replace("//", "//lazarr:secret@");
  }

  test("needs no more than the documented rules", async () => {
    const redis = await ownRedis();
    const url = await urlFor(redis);
    const worker = await ownWorker(url);
    expect(await sumOn(url)).toBe(4950);
    expect(await worker.kill("SIGTERM")).toEqual([0, null]);
    // A client's introduction of itself may be refused, which does no harm.
    const denials = await redis.ask((client) => client.acl("LOG"));
    expect(denials.filter((entry) => !/\bclient\|/.test(entry.join()))).toEqual([]);
  });

  test("that may not run INFO is told what to add", async () => {
    await expectRefusal(await urlFor(await ownRedis(), "-info"), /NOPERM.*Add \+info/);
  });
});

const hasOpenssl = spawnSync("openssl", ["version"]).status === 0;

describeWithRedis("rediss://", () => {
  describeIf(hasOpenssl, "openssl", "with a certificate for localhost", () => {
    async function secureRedis() {
      const folder = temporaryFolder();
      const [key, certificate] = ["key.pem", "certificate.pem"].map((name) => join(folder, name));
      const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1";
      const names = "-subj /CN=localhost -addext subjectAltName=DNS:localhost";
      const args = [...`${request} ${names}`.split(" "), "-keyout", key, "-out", certificate];
      execFileSync("openssl", args, { stdio: "ignore" });
      const port = await freePort();
      const files = ["--tls-cert-file", certificate, "--tls-key-file", key];
      await ownRedis("--tls-port", port, ...files, "--tls-auth-clients", "no");
      return { port, certificate, tls: { ca: readFileSync(certificate) } };
    }

    test("reaches a server through an endpoint that routes by the server's name", async () => {
      const { port, certificate, tls } = await secureRedis();
      // The name is in the clear in the client's first message.
      const front = await startEndpoint((hello) =>
        hello.includes("localhost") ? port : undefined,
      );
      const url = `rediss://localhost:${front}`;
      await ownWorker(url, { env: { NODE_EXTRA_CA_CERTS: certificate } });
      for (const connection of [
        { url, tls },
        { host: "localhost", port: front, tls },
        { host: "127.0.0.1", port: front, tls: { ...tls, servername: "localhost" } },
      ]) {
        expect(await sumOn(connection)).toBe(4950);
      }
    });

    test("refuses a certificate that is not trusted, or is for another name", async () => {
      const { port, tls } = await secureRedis();
      await expectRefusal(`rediss://localhost:${port}`, /SELF_SIGNED_CERT/);
      await expect(sumOn({ url: `rediss://127.0.0.1:${port}`, tls })).rejects.toEqual(
        lazarrError("IO", "ERR_TLS_CERT_ALTNAME_INVALID"),
      );
    });
  });
});
