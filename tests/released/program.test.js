// A program that was written against a release keeps working.
import { execFile } from "node:child_process";
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import * as lz from "lazarr";
import * as cluster from "lazarr/bullmq";
import * as kernels from "lazarr/kernels";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { root } from "../../scripts/shell.js";
import { readersProject } from "../docs/pages.js";
import { temporaryFolder } from "../support/temporary.js";
import { runCommand } from "./command.js";
import { newFolder, removeFolder, unpack } from "./folders.js";
import { expectedResults, recorded, VERSIONS } from "./releases.js";
import { resultOf, roundedTo } from "./results.js";

describe.each(VERSIONS)("a program for release %s", async (version) => {
  const { programOf } = await import(`./${version}/program.js`);
  const results = (await expectedResults(version)).program;
  let inputs;
  let program;

  beforeAll(() => {
    inputs = unpack(recorded(version, "stores.json").inputs, newFolder());
    const newPath = () => join(temporaryFolder(), "out.zarr");
    const command = (args) => runCommand({ checkout: root, inputs }, args);
    program = programOf({ lz, kernels, cluster, inputs, newPath, command });
  });
  afterAll(() => removeFolder(inputs));

  test("has a result for every case", () => {
    expect(Object.keys(program)).toEqual(Object.keys(results));
  });

  test.each(Object.entries(results))("%s", async (name, expected) => {
    expect(roundedTo(expected, await resultOf(lz, program[name]()))).toEqual(expected);
  });

  test("type-checks", async () => {
    const cwd = readersProject();
    copyFileSync(new URL(`${version}/types.ts`, import.meta.url), join(cwd, "types.ts"));
    const args = "--noEmit --strict --skipLibCheck --module nodenext --types node types.ts";
    const tsc = promisify(execFile)(join(root, "node_modules/.bin/tsc"), args.split(" "), { cwd });
    expect((await tsc.catch((failure) => failure)).stdout).toBe("");
    await tsc;
  });
});
