// A Redis server of the test's own, on a free port of the loopback interface.
import { spawn, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Redis } from "ioredis";
import { freePort } from "../../support/ports.js";
import { describeIf } from "../../support/requirements.js";
import { linesOf } from "./processes.js";

const hasRedis = spawnSync("redis-server", ["--version"]).status === 0;

export const describeWithRedis = (name, body) => describeIf(hasRedis, "redis-server", name, body);

/** `settings` are more of the server's arguments. */
export async function startRedis(...settings) {
  const port = await freePort();
  const folder = mkdtempSync(join(tmpdir(), "lazarr-redis-"));
  const args = ["--bind", "127.0.0.1", "--port", port, "--dir", folder, "--save", "", ...settings];
  let server;

  const redis = {
    port,
    url: `redis://127.0.0.1:${port}`,
    async start() {
      server = linesOf(spawn("redis-server", args.map(String)));
      await server.saying("Ready to accept connections");
    },
    kill: () => server.kill("SIGKILL"),
    async close() {
      await redis.kill();
      rmSync(folder, { recursive: true, force: true });
    },
    /** Lends a client. */
    async ask(question) {
      const client = new Redis(redis.url, { maxRetriesPerRequest: null });
      try {
        return await question(client);
      } finally {
        client.disconnect();
      }
    },
    /** Every key, but for those that live workers keep making, run or no run. */
    async leftovers() {
      const keys = await redis.ask((client) => client.keys("*"));
      return keys.filter((key) => !/:(lazarr:workers|stalled-check|meta)$/.test(key));
    },
  };
  await redis.start();
  return redis;
}
