// Windows, unlike other systems, may refuse to replace a file that is open.
import { closeSync, openSync } from "node:fs";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { temporaryFolder } from "../support/temporary.js";
import { read } from "./support/stores.js";

test("a write outlasts a reader that has its files open for a moment", async () => {
  const target = `${temporaryFolder()}/out.zarr/v`;
  await lz.full([4], 1, { dims: ["x"] }).toZarr(target);
  const held = ["c/0", "zarr.json"].map((key) => openSync(`${target}/${key}`, "r"));
  const released = new Promise((resolve) => setTimeout(() => resolve(held.map(closeSync)), 700));
  await lz.full([4], 2, { dims: ["x"] }).toZarr(target, { mode: "overwrite", durable: true });
  await released;
  expect(await read(target)).toEqual([2, 2, 2, 2]);
});

test("a path may be longer than 260 characters", async () => {
  const target = `${temporaryFolder()}/${"long name/".repeat(30)}out.zarr/v`;
  await lz.arange(4, { dims: ["x"], chunks: 2 }).toZarr(target);
  expect(await read(target)).toEqual([0, 1, 2, 3]);
});
