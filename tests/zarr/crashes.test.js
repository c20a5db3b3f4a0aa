import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import fc from "fast-check";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { lazarrError } from "../support/errors.js";
import { describeWithPython, ulimitTest } from "../support/requirements.js";
import { temporaryFolder } from "../support/temporary.js";
import { runPython } from "./support/python.js";
import { labelled, loadStore, ramp, read } from "./support/stores.js";

const WRITER = fileURLToPath(new URL("support/writer.js", import.meta.url));

/** Gives 0 if the folder is not there yet, or the writer removes one within it during the listing. */
function countFiles(folder) {
  try {
    return readdirSync(folder, { recursive: true }).length;
  } catch (error) {
    if (error.code === "ENOENT") return 0;
    throw error;
  }
}

/** The writer's report, or undefined if it was killed once `target` held that many files. */
async function runWriter(target, options, deadlyFiles = Infinity) {
  const stdio = ["ignore", "pipe", "inherit"];
  const child = spawn(process.execPath, [WRITER, target, JSON.stringify(options)], { stdio });
  const watch = setInterval(() => countFiles(target) >= deadlyFiles && child.kill("SIGKILL"), 1);
  const [output] = await Promise.all([text(child.stdout), once(child, "exit")]);
  clearInterval(watch);
  return output === "" ? undefined : JSON.parse(output);
}

const asText = (store) =>
  Object.fromEntries([...store].map(([key, bytes]) => [key, Buffer.from(bytes).toString("hex")]));

test.each([
  ["chunks", { format: 2, codec: "blosc" }],
  ["shards", { chunks: [6, 10, 10], shards: [12, 20, 40] }],
])("a writer of %s that is killed again and again ends with the same bits", async (_, options) => {
  const [unbroken, broken] = [0, 1].map(() => `${temporaryFolder()}/out.zarr`);
  await runWriter(`${unbroken}/v`, options);
  const expected = asText(loadStore(unbroken));
  const resume = { ...options, mode: "resume" };

  let kills = 0;
  const anyCount = fc.noBias(fc.integer({ min: 1, max: countFiles(`${unbroken}/v`) }));
  for (const files of fc.sample(anyCount, { seed: 5, numRuns: 6 }).sort((a, b) => a - b)) {
    if (await runWriter(`${broken}/v`, resume, files)) break;
    kills++;
    const opened = await read(`${broken}/v`).catch((error) => error);
    if (opened instanceof Error) expect(opened).toEqual(lazarrError("NOT_FOUND"));
    else expect(opened).toEqual(await read(`${unbroken}/v`));
  }
  expect(kills).toBeGreaterThan(0);
  expect(await runWriter(`${broken}/v`, { ...resume, threads: 1 })).not.toHaveProperty("code");
  expect(asText(loadStore(broken))).toEqual(expected);
});

test("a resume removes the claim that a killed writer left on a finished coordinate", async () => {
  const root = `${temporaryFolder()}/out.zarr`;
  await runWriter(`${root}/a`, {});
  const claims = `${root}/t/.lazarr-claims`;
  mkdirSync(claims);
  const dead = { version: 1, thread: "gone", pid: 1, isHeld: true, location: "", renewedAt: 0 };
  writeFileSync(`${claims}/${"0".repeat(32)}`, JSON.stringify(dead));
  expect(await runWriter(`${root}/b`, { mode: "resume" })).not.toHaveProperty("code");
  expect(readdirSync(`${root}/t`)).not.toContain(".lazarr-claims");
});

test("processes side by side can add arrays to one new group", async () => {
  const root = `${temporaryFolder()}/out.zarr`;
  const names = ["a", "b", "c"];
  const reports = await Promise.all(names.map((name) => runWriter(`${root}/${name}`, {})));
  expect(reports.map(({ message }) => message)).toEqual([undefined, undefined, undefined]);
  const store = loadStore(root);
  const { arrays } = await lz.openGroup({ get: (key) => store.get(key) });
  expect(Object.keys(arrays)).toEqual([...names, "t"]);
});

/** A store that makes `changes` more changes, and then fails as if its process had died. */
class DyingStore extends Map {
  changes = Infinity;
  written = [];

  #change() {
    if (this.changes-- <= 0) throw new Error("died");
  }

  set(key, bytes) {
    this.#change();
    this.written.push(key);
    return super.set(key, bytes);
  }

  delete(key) {
    this.#change();
    return super.delete(key);
  }
}

/** The values and times that a reader finds at `v`, directly and by consolidated metadata. */
async function viewsOf(store) {
  const group = await lz.openGroup({ get: (key) => store.get(key) }).catch(() => undefined);
  const direct = await lz.open(store, { path: "v" }).catch((error) => {
    expect(error).toEqual(lazarrError("NOT_FOUND"));
  });
  const arrays = [direct, group?.arrays.v].filter((array) => array !== undefined);
  const results = await Promise.all(arrays.map((array) => array.compute()));
  return results.map(({ data, coords }) => [[...data], coords.time?.toArray()]);
}

test.each([
  ["create", 2],
  ["create", 3],
  ["overwrite", 2],
  ["overwrite", 3],
])("mode %s in format %i survives death at every step", async (mode, format) => {
  const old = labelled({ shape: [8, 4], first: 100, time: ramp(8, 50) });
  const options = { path: "v", format, mode };
  const run = async (changes) => {
    const store = new DyingStore();
    if (mode === "overwrite") await old.toZarr(store, options);
    store.changes = changes;
    const failure = await labelled()
      .toZarr(store, options)
      .then(() => undefined, String);
    store.changes = Infinity;
    return { store, failure };
  };
  const expected = asText((await run(Infinity)).store);
  const whole = [
    [ramp(24), ramp(6)],
    [ramp(32, 100), ramp(8, 50)],
  ];

  let changes = 0;
  for (; ; changes++) {
    const { store, failure } = await run(changes);
    if (failure === undefined) break;
    expect(failure).toContain("died");
    for (const view of await viewsOf(store)) expect(whole).toContainEqual(view);

    // An overwrite that died before it had recorded anything has nothing to resume.
    const again = mode === "overwrite" && changes < 2 ? mode : "resume";
    await labelled().toZarr(store, { ...options, mode: again });
    expect(asText(store), `after ${changes} changes`).toEqual(expected);
  }
  expect(changes).toBeGreaterThan(Object.keys(expected).length);
});

test("resuming redoes no finished chunk, and refuses another expression", async () => {
  const store = new DyingStore();
  store.changes = 4;
  await expect(labelled().toZarr(store)).rejects.toEqual(lazarrError("IO", "died"));
  store.changes = Infinity;

  await expect(labelled().toZarr(store)).rejects.toEqual(lazarrError("ALREADY_EXISTS", "resume"));
  const mode = "resume";
  const differs = lazarrError("ALREADY_EXISTS", "different expression");
  await expect(labelled().add(1).toZarr(store, { mode })).rejects.toEqual(differs);
  await expect(labelled({ first: 1 }).toZarr(store, { mode })).rejects.toEqual(differs);
  await expect(labelled().toZarr(store, { mode, codec: "gzip" })).rejects.toEqual(differs);

  await labelled().toZarr(store, { mode });
  await labelled().toZarr(store, { mode });
  expect(store.written.filter((key) => key.startsWith("/c/"))).toHaveLength(6);
  expect(await read(store)).toEqual(ramp(24));
  await expect(labelled().add(1).toZarr(store, { mode })).rejects.toEqual(differs);
});

ulimitTest.each([{}, { shards: [24, 20, 20] }])(
  "a disk that takes no more is a clear error, and the write resumes (%j)",
  async (options) => {
    const target = `${temporaryFolder()}/out.zarr/v`;
    const limited = ["-c", 'ulimit -f 16 && exec "$@"', "sh", process.execPath, WRITER, target];
    const failure = JSON.parse(execFileSync("sh", [...limited, JSON.stringify(options)]));
    expect(failure.code).toBe("IO");
    expect(failure.message).toMatch(/out.zarr\/v: chunk c\/.*cannot write it: .*too large/i);
    expect([...loadStore(target).keys()].filter((key) => key.endsWith(".tmp"))).toEqual([]);
    expect(await runWriter(target, { ...options, mode: "resume" })).not.toHaveProperty("code");
  },
);

describeWithPython("an unfinished array", () => {
  test.each([2, 3])("of format %i does not open in zarr-python", async (format) => {
    const [unfinished, finished] = [0, 1].map(() => `${temporaryFolder()}/out.zarr`);
    await labelled().toZarr(`${unfinished}/u`, { format });
    const failing = labelled({ first: 110 }).toZarr(`${unfinished}/v`, {
      encoding: { dtype: "int8" },
    });
    await expect(failing).rejects.toEqual(lazarrError("OVERFLOW"));
    cpSync(unfinished, finished, { recursive: true });
    await labelled().toZarr(`${finished}/v`, { mode: "overwrite" });
    expect(await runPython("opens", unfinished, finished)).toEqual([false, true]);
  });
});
