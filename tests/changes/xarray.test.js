// xarray and lazarr take turns at the same stores.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { describeWithPython } from "../support/requirements.js";
import { temporaryFolder } from "../support/temporary.js";
import { runPython } from "../zarr/support/python.js";
import { valuesOf } from "../zarr/support/stores.js";
import { DyingStore } from "./support.js";

describeWithPython("xarray", () => {
  test("each appends to and edits what the other has written, and an update follows both", async () => {
    const folder = temporaryFolder();
    const names = Object.keys(await runPython("changes", folder, "write"));
    const update = async (name) =>
      (await lz.open(`${folder}/${name}/air`)).toZarr(`${folder}/${name}-copy`, {
        mode: "update",
        chunks: [8, 4, 3],
      });
    for (const name of names) {
      const store = join(folder, name);
      await (await lz.openDataset(`${store}-piece`)).toZarr(store, { append: "time" });
      const air = await lz.open(`${store}/air`);
      const part = air.slice({ time: lz.slice(3, 12), y: lz.slice(1, 3) });
      await part.neg().toZarr(`${store}/air`, { region: "auto" });
      await update(name);
    }
    const expected = await runPython("changes", folder, "check");
    expect(names).toHaveLength(8);
    for (const name of names) {
      expect((await update(name)).update, name).toEqual({ chunksKept: 1, reasons: [] });
      expect(await valuesOf(await lz.open(`${folder}/${name}-copy`)), name).toEqual(expected[name]);
    }
  });

  test.each([2, 3])(
    "it sees no mixture of a dataset in format %i, wherever a write dies",
    async (format) => {
      const dataset = (value, time) => {
        const labels = { dims: ["time"], coords: { time }, chunks: 2 };
        const [a, b] = [value, -value].map((own) =>
          lz.fromArray(
            time.map(() => own),
            labels,
          ),
        );
        return lz.dataset({ a, b });
      };
      const old = { a: [1, 1, 1], b: [-1, -1, -1], time: [0, 1, 2] };
      const writes = {
        overwrite: [
          (store) => dataset(2, [5, 6]).toZarr(store, { mode: "overwrite" }),
          { a: [2, 2], b: [-2, -2], time: [5, 6] },
        ],
        append: [
          (store) => dataset(2, [3]).toZarr(store, { append: "time" }),
          { a: [1, 1, 1, 2], b: [-1, -1, -1, -2], time: [0, 1, 2, 3] },
        ],
      };
      const [folder, whole] = [temporaryFolder(), new Map()];
      await dataset(1, old.time).toZarr(whole, { format });
      for (const [kind, [write]] of Object.entries(writes)) {
        for (let changes = 0, hasDied = true; hasDied; changes++) {
          const store = Object.assign(new DyingStore(), { changes: Infinity });
          for (const [key, bytes] of whole) store.set(key, bytes);
          store.changes = changes;
          hasDied = await write(store).then(
            () => false,
            () => true,
          );
          for (const [key, bytes] of store) {
            const path = join(folder, `${kind}-${changes}`, key);
            mkdirSync(dirname(path), { recursive: true });
            writeFileSync(path, bytes);
          }
        }
      }
      const seen = Object.entries(await runPython("changes", folder, "open"));
      for (const [name, outcomes] of seen) {
        const [kind] = name.split("-");
        for (const [isListed, outcome] of outcomes.entries()) {
          if (typeof outcome !== "string")
            expect([old, writes[kind][1]], name).toContainEqual(outcome);
          else if (kind === "overwrite")
            expect(outcome, name).toContain("being replaced by lazarr");
          else
            expect([isListed, outcome], name).toEqual([
              1,
              expect.stringContaining("conflicting sizes"),
            ]);
        }
      }
      expect(seen.length).toBeGreaterThan(30);
    },
  );
});
