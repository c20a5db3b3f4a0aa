// What a release stored opens whole, and what it left unfinished can be resumed.
import { dirname, join } from "node:path";
import * as lz from "lazarr";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { DirectoryStore } from "../../packages/zarr-io/src/stores/directory.ts";
import { root } from "../../scripts/shell.js";
import { temporaryFolder } from "../support/temporary.js";
import { runCommand } from "./command.js";
import {
  isChunkKey,
  newFolder,
  pack,
  pinLocation,
  removeFolder,
  unpack,
  untouchedChunks,
} from "./folders.js";
import { expectedResults, recorded, VERSIONS } from "./releases.js";
import { resultOf, roundedTo } from "./results.js";

const STAGING = ".lazarr-staging/";

const unpacked = (files) => unpack(files, join(temporaryFolder(), "out.zarr"));

/** Where the finished chunks must end up. Those of an array that is being replaced must go. */
function chunksToKeep(files) {
  const chunks = Object.keys(files).filter(isChunkKey);
  const replaced = chunks
    .filter((key) => key.includes(STAGING))
    .map((key) => key.split(STAGING)[0]);
  return chunks
    .filter((key) => key.includes(STAGING) || !replaced.some((folder) => key.startsWith(folder)))
    .map((key) => key.replace(STAGING, ""))
    .sort();
}

/** Coordinates have no record and are never resumed, so an overwrite may write them afresh. */
function expectChunksKept(target, files) {
  const records = Object.keys(files).filter((key) => key.endsWith(".lazarr"));
  const isOfArray = (key) => records.some((record) => key.startsWith(`${dirname(record)}/`));
  expect(untouchedChunks(target).filter(isOfArray)).toEqual(chunksToKeep(files).filter(isOfArray));
}

describe.each(VERSIONS)("the stores of release %s", async (version) => {
  const { writesOf } = await import(`./${version}/writes.js`);
  const stores = recorded(version, "stores.json");
  const results = (await expectedResults(version)).stores;
  let inputs;
  let writes;
  let unpin;

  beforeAll(() => {
    inputs = unpack(stores.inputs, newFolder());
    unpin = pinLocation(DirectoryStore, inputs);
    writes = writesOf({ lz, inputs });
  });
  afterAll(() => {
    unpin();
    removeFolder(inputs);
  });

  async function expectResult(name, { read, result = name }, target) {
    const expected = results[result];
    expect(roundedTo(expected, await resultOf(lz, read(target)))).toEqual(expected);
  }

  test.each(["whole", "unfinished", "commands"])("are all recorded: %s", (kind) => {
    expect(Object.keys(writes[kind])).toEqual(Object.keys(stores[kind]));
  });

  describe.each(Object.entries(stores.whole))("whole: %s", (name, files) => {
    test("opens", () => expectResult(name, writes.whole[name], unpacked(files)));

    test("has nothing to resume", async () => {
      const target = unpacked(files);
      const report = await writes.whole[name].write(target, { mode: "resume" });
      expect(report.chunksWritten).toBe(0);
      expect(untouchedChunks(target)).toEqual(chunksToKeep(files));
      expect(pack(target)).toEqual(files);
    });
  });

  test.each(Object.entries(stores.unfinished))("resumes: %s", async (name, { files, missing }) => {
    const job = writes.unfinished[name];
    const target = unpacked(files);
    if (job.old) await expectResult(`before ${name}`, job.old, target);
    else await expect(job.read(target)).rejects.toMatchObject({ code: "NOT_FOUND" });

    const report = await job.write(target, { mode: "resume" });
    expect(report.chunksWritten).toBe(missing);
    expectChunksKept(target, files);
    await expectResult(name, job, target);
    expect((await job.write(target, { mode: "resume" })).chunksWritten).toBe(0);
  });

  test.each(Object.entries(stores.commands))("resumes: %s", async (name, { files }) => {
    const job = writes.commands[name];
    const target = unpacked(files);
    await runCommand({ checkout: root, inputs }, [...job.args(target), "--resume"]);
    expectChunksKept(target, files);
    await expectResult(name, job, target);
  });

  test("are not resumed by another expression", async () => {
    const [[, { files }], [other]] = Object.entries(stores.unfinished);
    const resuming = writes.unfinished[other].write(unpacked(files), { mode: "resume" });
    await expect(resuming).rejects.toMatchObject({ code: "ALREADY_EXISTS" });
  });
});
