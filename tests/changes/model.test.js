// Random appends, region writes, outside edits and kills, with an update after each. The target must
// equal a fresh computation, for about the reads and writes that the change calls for.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import fs from "node:fs/promises";
import { syncBuiltinESMExports } from "node:module";
import fc from "fast-check";
import * as lz from "lazarr";
import { expect, test, vi } from "vitest";
import { randomSource } from "../support/values.js";
import { ramp } from "../zarr/support/stores.js";
import { contentOf, newStore } from "./support.js";

const RUNS = Number(process.env.LAZARR_RUNS ?? 24);
const SEED = Number(process.env.LAZARR_SEED ?? 21);
const WIDTH = 6;
const axis = "time";

/** Each with how many days a change can reach, if that is bounded. */
const STEPS = [
  [0, (x) => x.mul(2).add(x.coord("time.month"))],
  [0, (x) => x.where(x.gt(2))],
  [0, (x) => x.add(x.mean({ axis: "x" }))],
  [0, (x) => x.slice({ x: [4, 0, 1, 5, 2, 2] })],
  [0, (x) => x.slice({ time: lz.slice(3) })],
  [
    0,
    (x) =>
      x
        .dropCoords(["x"])
        .sort({ axis: "x" })
        .assignCoords({ x: ramp(WIDTH) }),
  ],
  [5, (x) => x.rolling(5, { axis }).mean()],
  [5, (x) => x.rolling(5, { axis, center: true, minCount: 1 }).median()],
  [4, (x) => x.rolling("4D").max()],
  [3, (x) => x.rolling({ time: 3, x: 3 }, { center: true }).sum()],
  [3, (x) => x.sub(x.shift(3, { axis }))],
  [3, (x) => x.ffill({ axis, limit: 2 })],
  [3, (x) => x.bfill({ axis, limit: 2 })],
  [3, (x) => x.differentiate({ axis })],
  [9, (x) => x.interpolateNaN({ axis, maxGap: "3D" })],
  [7, (x) => x.sub(x.resample("1W").expand(x.resample("1W").mean()))],
  [Infinity, (x) => x.cumsum({ axis })],
  [Infinity, (x) => x.bfill({ axis })],
  [Infinity, (x) => x.slice({ time: lz.slice(-40) })],
  [Infinity, (x) => x.sub(x.groupBy("time.dayOfWeek").expand(x.groupBy("time.dayOfWeek").max()))],
];
const LAST_STEPS = [
  [7, (x) => x.resample("1W").mean()],
  [0, (x) => x.interp({ x: [0.5, 2.5, 4] })],
  [0, (x) => x.transpose(["x", "time"])],
  [Infinity, (x) => x.groupBy("time.month").sum()],
];

function piece(rows, first, chunks) {
  const time = { data: ramp(rows.length, first), attrs: { units: "days since 2000-01-01" } };
  return lz.fromArray(rows, { dims: ["time", "x"], coords: { time, x: ramp(WIDTH) }, chunks });
}

/** Runs `write` until it has renamed so many files, and from then on fails all that it does, as death would. */
async function killed(renames, write) {
  let left = renames;
  const spies = ["rename", "unlink", "rmdir"].map((name) => {
    const original = fs[name];
    return vi.spyOn(fs, name).mockImplementation((...parameters) => {
      if (name === "rename") left--;
      return left < 0 ? Promise.reject(new Error("killed")) : original(...parameters);
    });
  });
  syncBuiltinESMExports();
  try {
    await write();
  } catch (error) {
    expect(error.message).toContain("killed");
  } finally {
    for (const spy of spies) spy.mockRestore();
    syncBuiltinESMExports();
  }
  return left < 0;
}

const rounded = ({ values, time }) => ({
  time,
  values: values.map((value) => Math.round(value * 1024 + 0.123) + 0),
});

async function checkHistory(seed, totals) {
  const random = randomSource(seed);
  const newRows = (count) =>
    ramp(count).map(() =>
      ramp(WIDTH).map(() => (random.chance(0.15) ? Number.NaN : random.below(9))),
    );
  const [source, target] = [`${newStore()}/v`, `${newStore()}/v`];
  const chunks = [random.pick([4, 5, 8]), random.pick([3, 6])];
  let rows = newRows(150 + random.below(20));
  await piece(rows, 0).toZarr(source, { chunks, codec: "none" });

  const steps = [
    ...ramp(1 + random.below(2)).map(() => random.pick(STEPS)),
    ...(random.chance(0.4) ? [random.pick(LAST_STEPS)] : []),
  ];
  const expression = (x) => steps.reduce((own, [, step]) => step(own), x);
  const reach = steps.reduce((sum, [own]) => sum + own, 0);
  const hasTime = expression(piece(rows, 0)).dims.includes(axis);
  const stored = random.pick([
    {},
    { format: 2 },
    hasTime ? { chunks: { time: 3 }, shards: { time: 12 } } : {},
  ]);
  const update = async () =>
    expression(await lz.open(source)).toZarr(target, { mode: "update", ...stored });
  const fresh = async () => rounded(await contentOf(expression(piece(rows, 0))));
  const full = await update();

  const changes = [
    async function append() {
      const added = newRows(1 + random.below(6));
      const write = () => piece(added, rows.length).toZarr(source, { append: axis });
      if (random.chance(0.4)) totals.kills += await killed(random.below(14), write);
      await write();
      rows = [...rows, ...added];
    },
    async function region() {
      const [start, added] = [random.below(rows.length - 3), newRows(1 + random.below(3))];
      await piece(added, start).toZarr(source, { region: "auto" });
      rows = rows.toSpliced(start, added.length, ...added);
    },
    function editOrDeleteChunk() {
      const [row, isDeleted] = [
        random.below(Math.floor(rows.length / chunks[0])),
        random.chance(0.3),
      ];
      if (isDeleted) rmSync(`${source}/c/${row}/0`, { force: true });
      else writeFileSync(`${source}/c/${row}/0`, new Float64Array(chunks[0] * chunks[1]).fill(7));
      for (const own of rows.slice(row * chunks[0], (row + 1) * chunks[0]))
        own.fill(isDeleted ? Number.NaN : 7, 0, chunks[1]);
    },
    function shrink() {
      rows = rows.slice(0, -1 - random.below(9));
      for (const path of [source, source.replace(/v$/, "time")]) {
        const document = JSON.parse(readFileSync(`${path}/zarr.json`, "utf8"));
        writeFileSync(
          `${path}/zarr.json`,
          JSON.stringify({ ...document, shape: document.shape.with(0, rows.length) }),
        );
      }
    },
  ];
  for (let round = 0; round < 5; round++) {
    const before = await fresh();
    await random.pick(changes)();
    const after = await fresh();
    const wasKilled = random.chance(0.3) && (await killed(random.below(16), update));
    totals.kills += wasKilled;
    if (wasKilled) {
      const seen = await contentOf(target).then(rounded, (error) => error.code);
      expect([before, after, "NOT_FOUND", "CONFLICT"]).toContainEqual(seen);
    }
    const { chunksRead, chunksWritten } = await update();
    expect(rounded(await contentOf(target))).toEqual(after);
    if (reach === Infinity || wasKilled) continue;
    // A change spans three chunks at most. Its reach counts for the stale results, and again for their inputs.
    const [touched, across] = [3 * chunks[0] + 2 * reach, WIDTH / chunks[1]];
    const written = Math.ceil(touched / (stored.shards?.time ?? chunks[0] / 2)) + 1;
    expect(chunksWritten).toBeLessThanOrEqual(written * across);
    totals.read += chunksRead / full.chunksRead;
    totals.written += chunksWritten / full.chunksWritten;
    totals.updates++;
  }
}

test("after any history, an update equals a fresh computation, and does little else", async () => {
  const totals = { kills: 0, updates: 0, read: 0, written: 0 };
  const property = fc.asyncProperty(fc.noShrink(fc.noBias(fc.nat())), (seed) =>
    checkHistory(seed, totals),
  );
  await fc.assert(property, { seed: SEED, numRuns: RUNS });
  expect(totals.kills).toBeGreaterThan(RUNS / 2);
  // A change touches one or two of some thirty chunks along time.
  expect(totals.read / totals.updates).toBeLessThan(0.15);
  expect(totals.written / totals.updates).toBeLessThan(0.15);
});
