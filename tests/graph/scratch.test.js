import { spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { createScratch } from "#zarr-io";
import { temporaryFolder } from "../support/temporary.js";

const PLACES = {
  "a folder": () => {
    const scratch = temporaryFolder();
    const arrays = () => readdirSync(scratch).flatMap((area) => readdirSync(`${scratch}/${area}`));
    return { scratch, arrays };
  },
  "a store": () => {
    const scratch = new Map();
    return { scratch, arrays: () => [...scratch.keys()].map((key) => key.split("/")[2]) };
  },
};

test.each(Object.keys(PLACES))("in %s, an array goes once its last reader ends", async (place) => {
  const { scratch, arrays } = PLACES[place]();
  // Each scan along another axis stores the one before it.
  const x = [0, 1, 0, 1, 0].reduce(
    (inner, axis) => inner.cummax({ axis, method: "sequential" }),
    lz
      .arange(300, { chunks: 50 })
      .expandDims("y")
      .add(lz.full([300, 300], 0, { chunks: 50 })),
  );
  const seen = new Set();
  let most = 0;
  const progress = () => {
    const present = new Set(arrays());
    for (const name of present) seen.add(name);
    most = Math.max(most, present.size);
  };
  const total = await x.sum().compute({ scratch, memory: "500kB", threads: 1, progress });
  expect(total.item()).toBe((300 * 299 * 300) / 2);
  expect(seen.size).toBeGreaterThan(2);
  expect(most).toBe(2);
  expect(arrays()).toEqual([]);
});

test("the next run removes the scratch of a killed process, and no other", async () => {
  const scratch = temporaryFolder();
  const program = `
    import { readdirSync } from "node:fs";
    import * as lz from "lazarr";
    const scratch = process.argv[1];
    const progress = () => readdirSync(scratch).length > 0 && process.kill(process.pid, "SIGINT");
    const x = lz.random([300, 300], { chunks: 50 });
    await x.cummax({ axis: 0 }).cummax({ axis: 1 }).sum().compute({ scratch, memory: "500kB", progress });`;
  const killed = spawnSync(process.execPath, ["--input-type=module", "-e", program, scratch]);
  const [left] = readdirSync(scratch);
  expect([killed.signal, left]).toEqual(["SIGINT", expect.stringContaining(`-${killed.pid}-`)]);

  const ofAnotherMachine = left.replace(/-[0-9a-f]{16}-/, "-0123456789abcdef-");
  const ofThisProcess = left.replace(`-${killed.pid}-`, `-${process.pid}-`);
  for (const name of [ofAnotherMachine, ofThisProcess]) mkdirSync(join(scratch, name));
  await (await createScratch(scratch)).remove();
  expect(readdirSync(scratch).sort()).toEqual([ofAnotherMachine, ofThisProcess].sort());
});

test("scratch is deleted a few files at a time, and no link is followed", async () => {
  const [folder, elsewhere] = [temporaryFolder(), temporaryFolder()];
  const scratch = await createScratch(folder);
  const array = join(folder, readdirSync(folder)[0], "array");
  mkdirSync(array);
  for (let chunk = 0; chunk < 2000; chunk++) writeFileSync(join(array, String(chunk)), "");
  writeFileSync(join(elsewhere, "kept"), "");
  symlinkSync(elsewhere, join(array, "link"));

  const requests = () =>
    process.getActiveResourcesInfo().filter((kind) => kind.startsWith("FSReq"));
  let most = 0;
  let sampling = setImmediate(function sample() {
    most = Math.max(most, requests().length);
    sampling = setImmediate(sample);
  });
  await scratch.remove().finally(() => clearImmediate(sampling));
  expect(most).toBeGreaterThan(0);
  expect(most).toBeLessThan(100);
  expect([readdirSync(folder), readdirSync(elsewhere)]).toEqual([[], ["kept"]]);
});
