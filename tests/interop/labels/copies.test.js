// `lazarr rechunk` makes a copy in which zarr-python finds the same types, fill values and attributes.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { root } from "../../../scripts/shell.js";
import { describeWithPython } from "../../support/requirements.js";
import { temporaryFolder } from "../../support/temporary.js";
import { runPython } from "./python.js";

const rechunk = (...args) =>
  execFileSync(process.execPath, [join(root, "dist/src/cli/main.js"), "rechunk", ...args]);

describeWithPython("lazarr rechunk", () => {
  test.each([2, 3])("copies format %i faithfully", async (format) => {
    const folder = temporaryFolder();
    await runPython("copies.py", "write", folder);
    const [source, copy] = [join(folder, `${format}.zarr`), join(folder, "copy.zarr")];
    rechunk(source, copy, "--chunks", "y=-1,x=1");
    rechunk(source, copy, "--chunks", "y=-1,x=1", "--resume");
    rechunk(source, copy, "--chunks", "y=1,x=2", "--overwrite");
    const [theirs, ours] = await runPython("copies.py", "compare", source, copy);
    expect(Object.keys(theirs)).toHaveLength(28);
    expect(ours).toEqual(theirs);
    expect((await lz.open(join(copy, "inner/half"))).chunks).toEqual([
      [1, 1, 1],
      [2, 1],
    ]);
  });
});
