// A connection to Redis. BullMQ and ioredis are optional, so they are loaded only here, on use.
import type * as BullMQ from "bullmq";
import type { Redis, RedisOptions } from "ioredis";
import { invalid, isRecord, LazarrError, quote } from "#kernels";
import { createClient } from "./client.js";
import { unlessAborted } from "./waiting.js";

/** A `redis:` or `rediss:` URL, ioredis's options, or an ioredis client whose options are copied. */
export type Connection = string | URL | object;

export interface Link {
  readonly bullmq: typeof BullMQ;
  /** The client. While Redis cannot be reached, its commands wait. */
  readonly redis: Redis;
  /** Names the server in messages. It never holds credentials. */
  readonly label: string;
  /** Why the last attempt to connect failed. */
  problem(): string;
  /** Returns a LazarrError as it is, and turns any other error into an IO error that names the server. */
  refusal(error: unknown): LazarrError;
  /** Disconnects, and keeps the connections that BullMQ has derived from this one from reconnecting. */
  close(): void;
}

const isRedisUrl = (text: string) => /^rediss?:\/\/[^/]/.test(text) && URL.canParse(text);

/** A connection may hold a password, so no message here shows it. */
export function checkConnection(connection: unknown): { url?: string } & RedisOptions {
  const isUrl = typeof connection === "string" || connection instanceof URL;
  if (!isUrl && !isRecord(connection)) {
    throw invalid("connection must be a Redis URL, the options of ioredis, or an ioredis client");
  }
  const given = isUrl ? { url: String(connection) } : connection;
  if ("isCluster" in given && given.isCluster === true) {
    throw new LazarrError("UNSUPPORTED", "Redis Cluster is not supported. Use a single server");
  }
  const isClient = "duplicate" in given && isRecord(given.options);
  const options = (isClient ? given.options : given) as { url?: string } & RedisOptions;
  if (options.url !== undefined && !isRedisUrl(String(options.url))) {
    throw invalid("the Redis URL must look like redis://host:port, or rediss:// for TLS");
  }
  if (options.keyPrefix) throw invalid("BullMQ cannot work with the keyPrefix of ioredis");
  return options;
}

export function checkQueueName(name: unknown): string {
  if (typeof name === "string" && /^[^:\s\p{Cc}]{1,200}$/u.test(name)) return name;
  throw invalid(`queue must be a name without colons or spaces, not ${quote(name)}`);
}

async function loadLibraries() {
  try {
    return await Promise.all([import("bullmq"), import("ioredis")]);
  } catch (cause) {
    if (Object(cause).code !== "ERR_MODULE_NOT_FOUND") throw cause;
    const advice = "a cluster needs two more packages: npm install bullmq ioredis";
    throw new LazarrError("UNSUPPORTED", advice, { cause });
  }
}

/** Only the text is kept: the error itself lists the command that failed, which may be AUTH. */
function describe(error: unknown): string {
  const text = Object(error).code ?? String(Object(error).message).replace(/, with args.*/s, "");
  return /^NOPERM .*'info'/.test(text) ? `${text}. Add +info to the user's ACL rules` : text;
}

/** Connects to Redis. The first attempt must succeed. After that, the link reconnects for as long as it is open. */
export async function connect(
  connection: Connection,
  timeout: number,
  signal?: AbortSignal,
): Promise<Link> {
  const { url, ...given } = checkConnection(connection);
  const [bullmq, ioredis] = await loadLibraries();
  let isOpen = true;
  const options = {
    ...given,
    enableOfflineQueue: true,
    maxRetriesPerRequest: null,
    commandTimeout: undefined,
    retryStrategy: (attempts: number) => (isOpen ? Math.min(100 * attempts, 1000) : null),
  };
  const SILENCE = "it does not answer";
  let problem = SILENCE;
  const redis = createClient(ioredis.Redis, url, options, () => {
    problem = "it is a read-only replica";
  });
  const { host, port, path, sentinels, name } = redis.options;
  const label = `Redis at ${sentinels ? `the sentinels of ${name}` : (path ?? `${host}:${port}`)}`;

  redis.on("error", (error) => {
    problem = describe(error);
  });
  redis.on("ready", () => {
    problem = SILENCE;
  });
  const close = () => {
    isOpen = false;
    redis.disconnect();
  };

  const refusal = (error: unknown) =>
    error instanceof LazarrError ? error : new LazarrError("IO", `${label}: ${describe(error)}`);

  const attempt = new AbortController();
  const refuse = () => attempt.abort();
  const timer = setTimeout(refuse, timeout);
  redis.once("error", refuse);
  try {
    await unlessAborted(unlessAborted(redis.connect(), attempt.signal), signal);
    return { bullmq, redis, label, problem: () => problem, refusal, close };
  } catch {
    close();
    signal?.throwIfAborted();
    throw new LazarrError("IO", `cannot connect to ${label}: ${problem}`);
  } finally {
    clearTimeout(timer);
  }
}
