// Appends, regions and updates. `runOptions` gives the options that choose where the tasks run.
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { days } from "../../changes/support.js";
import { ramp } from "../../zarr/support/stores.js";
import { expectContent, expectTidy, newPlace } from "../support.js";

const PACKED = { encoding: { dtype: "int16", scaleFactor: 0.5, addOffset: 3 } };
const SHARDED = { chunks: [2, 2], shards: [4, 4] };

export function changes(server, runOptions) {
  // Runs on other threads and processes take longer to start, so they try both encodings at once.
  const layouts = runOptions
    ? [{ ...SHARDED, ...PACKED }]
    : [{ format: 2, chunks: [4, 2], ...PACKED }, SHARDED];
  const write = (place, array, options) => place.write(array, { ...runOptions?.(), ...options });

  test.each(layouts)(
    "appends fill up the last chunk, and a repeat does nothing (%j)",
    async (given) => {
      const root = newPlace(server);
      const piece = (first, count) => lz.dataset({ v: days(first, count) });
      const options = { ...given, append: "time" };
      await write(root, piece(0, 3), options);
      await write(root, piece(3, 7), options);
      expect(await write(root, piece(3, 7), options)).toMatchObject({ chunksWritten: 0 });
      await expectContent(root.child("v"), days(0, 10));
      expect((await root.openDataset()).sizes).toEqual({ time: 10, x: 4 });
      await expectTidy(root);
    },
  );

  test.each(layouts)(
    "regions fill a template, side by side and across chunks (%j)",
    async (options) => {
      const root = newPlace(server);
      const v = root.child("v");
      await v.create(days(0, 10), options);
      expect(await v.content()).toEqual({ values: Array(40).fill(NaN), time: ramp(10) });
      const pieces = [days(0, 3), days(3, 5), days(8, 2)];
      await Promise.all(pieces.map((piece) => write(v, piece, { region: "auto" })));
      await expectContent(v, days(0, 10));
      await expectTidy(root);
    },
  );

  test("an update redoes only what a change to its source or its target reaches", async () => {
    const [source, target] = [newPlace(server).child("v"), newPlace(server).child("v")];
    const smooth = (x) => x.rolling(2, { axis: "time" }).sum();
    async function update(chunksWritten, chunksKept) {
      const expression = smooth(await source.open());
      const report = await write(target, expression, { mode: "update", codec: "none" });
      await expectContent(target, expression);
      expect([report.chunksWritten, report.update.chunksKept]).toEqual([chunksWritten, chunksKept]);
    }
    await source.write(days(0, 14), { chunks: [4, 4], codec: "none" });
    await update(4, 0);
    await update(0, 4);
    await source.write(days(14, 3), { append: "time" });
    await update(2, 3);
    // The window carries a change into the next chunk.
    await source.put("c/1/0", new Float32Array(16));
    await update(2, 3);
    await target.put("c/0/0", new Float32Array(16));
    await target.delete("c/3/0");
    await update(2, 3);
    await expectTidy(target);
  });

  test("an update of a packed and sharded target follows its source as that shrinks", async () => {
    const [source, target] = [newPlace(server).child("v"), newPlace(server).child("v")];
    const update = async () =>
      write(target, (await source.open()).add(1), { mode: "update", ...SHARDED, ...PACKED });
    await source.write(days(0, 14));
    await update();
    await source.write(days(0, 6), { mode: "overwrite" });
    await update();
    await expectContent(target, days(0, 6, { plus: 1 }));
    expect(await target.keys()).toEqual([".lazarr", "c/0/0", "c/1/0", "zarr.json"]);
  });
}
