// What we keep in Redis beside BullMQ's jobs: each live run's plan, and who is at work. All of it
// expires unless it is renewed, so a process that dies leaves nothing for long.
import type { Redis } from "ioredis";
import type { RunName } from "./messages.js";

/** How long a run outlives its driver. */
export const RUN_LIFE = 30_000;
/** How long a worker counts as alive, or as writing for a run, after its last renewal. */
export const LEASE_LIFE = 5_000;

/** What a worker needs to run a run's jobs. */
export interface Posting {
  /** The release of the driver's lazarr. */
  readonly release: string;
  readonly outline: string;
  readonly plan: string;
}

/** A roster is a sorted set, scored by when each member expires. Only Redis's clock is used. */
const ROSTERS = `
  local time = redis.call("TIME")
  local now = time[1] * 1000 + math.floor(time[2] / 1000)
  local function members(roster)
    redis.call("ZREMRANGEBYSCORE", roster, "-inf", now)
    return redis.call("ZRANGE", roster, 0, -1)
  end
  local function enrol(roster, member, life)
    redis.call("ZREMRANGEBYSCORE", roster, "-inf", now)
    redis.call("ZADD", roster, now + life, member)
    redis.call("PEXPIRE", roster, life)
  end`;

/** Where BullMQ keeps the jobs that are in each state. */
const JOB_LISTS = ["wait", "paused", "active", "delayed", "prioritized", "completed", "failed"];
const TRACES = ["events", "id", "marker", "stalled", "stalled-check"];

export class Registry {
  readonly #redis: Redis;
  readonly #prefix: string;

  /** Our keys lie among the queue's own, so that one ACL pattern covers both. */
  constructor(redis: Redis, queue: string) {
    this.#redis = redis;
    this.#prefix = `bull:${queue}:`;
  }

  async enrolWorker(id: string, threads: number): Promise<void> {
    const script = `enrol(KEYS[1], ARGV[1], ${LEASE_LIFE})`;
    await this.#run(script, ["lazarr:workers"], [`${threads}/${id}`]);
  }

  async removeWorker(id: string, threads: number): Promise<void> {
    await this.#redis.zrem(`${this.#prefix}lazarr:workers`, `${threads}/${id}`);
  }

  /** The number of threads of all live workers together. */
  async threads(): Promise<number> {
    const workers = await this.#run<string[]>("return members(KEYS[1])", ["lazarr:workers"]);
    return workers.reduce((sum, worker) => sum + (Number.parseInt(worker, 10) || 0), 0);
  }

  /** Makes the run its owner's live one. That ends the one before it. */
  async post({ owner, run }: RunName, { release, outline, plan }: Posting): Promise<void> {
    const script = `
      redis.call("HSET", KEYS[1], "run", ARGV[1], "release", ARGV[2], "outline", ARGV[3], "plan", ARGV[4])
      redis.call("PEXPIRE", KEYS[1], ${RUN_LIFE})
      enrol(KEYS[2], ARGV[5], ${RUN_LIFE})`;
    await this.#run(
      script,
      [`lazarr:run:${owner}`, "lazarr:runs"],
      [run, release, outline, plan, owner],
    );
  }

  /** Ends the owner's live run as the posting of another would. False if it has none. */
  async supersede(owner: string): Promise<boolean> {
    const script = `
      if redis.call("EXISTS", KEYS[1]) == 0 then return 0 end
      redis.call("HSET", KEYS[1], "run", "superseded")
      return 1`;
    return (await this.#run(script, [`lazarr:run:${owner}`])) === 1;
  }

  /** Renews the run if it is its owner's live one. Returns the name of the live run, or null if there is none. */
  renew({ owner, run }: RunName): Promise<string | null> {
    const script = `
      local live = redis.call("HGET", KEYS[1], "run")
      if live == ARGV[1] then
        redis.call("PEXPIRE", KEYS[1], ${RUN_LIFE})
        enrol(KEYS[2], ARGV[2], ${RUN_LIFE})
      end
      return live`;
    return this.#run(script, [`lazarr:run:${owner}`, "lazarr:runs"], [run, owner]);
  }

  /** Ends the run. From here on, no lease on it is given or renewed. */
  async end({ owner, run }: RunName): Promise<void> {
    const script = `
      if redis.call("HGET", KEYS[1], "run") == ARGV[1] then
        redis.call("DEL", KEYS[1])
        redis.call("ZREM", KEYS[2], ARGV[2])
      end`;
    await this.#run(script, [`lazarr:run:${owner}`, "lazarr:runs"], [run, owner]);
  }

  /** What the driver posted for the run, or undefined if the run has ended. */
  async posting({ owner, run }: RunName): Promise<Posting | undefined> {
    const fields = await this.#redis.hgetall(`${this.#prefix}lazarr:run:${owner}`);
    const { release = "", outline = "", plan = "" } = fields;
    return fields.run === run ? { release, outline, plan } : undefined;
  }

  /** Takes or renews a lease to write for the run. False if that has ended. */
  async lease({ owner, run }: RunName, holder: string): Promise<boolean> {
    const script = `
      if redis.call("HGET", KEYS[1], "run") ~= ARGV[1] then return 0 end
      enrol(KEYS[2], ARGV[2], ${LEASE_LIFE})
      return 1`;
    const keys = [`lazarr:run:${owner}`, `lazarr:leases:${owner}`];
    return (await this.#run(script, keys, [run, `${run}/${holder}`])) === 1;
  }

  async release({ owner, run }: RunName, holder: string): Promise<void> {
    await this.#redis.zrem(`${this.#prefix}lazarr:leases:${owner}`, `${run}/${holder}`);
  }

  /** The owner's runs for which some worker may still write. */
  async leasedRuns(owner: string): Promise<string[]> {
    const leases = await this.#run<string[]>("return members(KEYS[1])", [`lazarr:leases:${owner}`]);
    return leases.map((lease) => lease.split("/")[0]);
  }

  /** Those of BullMQ's jobs that Redis does not have. */
  absentJobs(ids: readonly string[]): Promise<string[]> {
    const script = `
      local absent = {}
      for index, key in ipairs(KEYS) do
        if redis.call("EXISTS", key) == 0 then table.insert(absent, ARGV[index]) end
      end
      return absent`;
    return this.#run(script, ids, ids);
  }

  /** If no run and no job is left, deletes the log of events and all else that BullMQ keeps. */
  async tidy(): Promise<void> {
    const lastList = 2 + JOB_LISTS.length;
    // The queue's settings stay, unless they are only the one that BullMQ makes by itself.
    const script = `
      if #members(KEYS[1]) > 0 or redis.call("EXISTS", unpack(KEYS, 3, ${lastList})) > 0 then return end
      redis.call("DEL", unpack(KEYS, ${lastList + 1}))
      redis.call("HDEL", KEYS[2], "opts.maxLenEvents")`;
    await this.#run(script, ["lazarr:runs", "meta", ...JOB_LISTS, ...TRACES]);
  }

  #run<T>(script: string, names: readonly string[], values: readonly string[] = []): Promise<T> {
    const keys = names.map((name) => this.#prefix + name);
    return this.#redis.eval(
      `${ROSTERS}\n${script}`,
      keys.length,
      keys.concat(values),
    ) as Promise<T>;
  }
}
