// Selections from one array read each of its chunks once.
import * as lz from "lazarr";
import { beforeEach, expect, test } from "vitest";
import { methodsOf, runChecked, sameBits } from "./running.js";
import { cube, range } from "./samples.js";
import { stored } from "./stores.js";

const CHUNKS = 6 * 2 * 2;
const CHUNK_BYTES = 40 * 30 * 30 * 8;
const { x, store } = await stored(cube([240, 60, 60], [40, 30, 30]), { codec: "none" });
const held = lz.fromArray(await x.compute());
const time = { axis: "time" };
/** Too little for a cache of the array. */
const TIGHT = { memory: 12 * CHUNK_BYTES, threads: 2 };

beforeEach(() => store.reads.clear());

const stations = (array) =>
  range(50).map((at) => array.slice({ y: (13 * at) % 60, x: (7 * at) % 60 }));
const days = (array) => range(24).map((at) => array.slice({ time: (37 * at) % 240 }));

async function expectReadOnce(build, options) {
  const { results, plan } = await runChecked(build(x), options);
  expect(store.tally).toEqual({ 1: CHUNKS });
  expect(plan.bytesRead).toBe(CHUNKS * CHUNK_BYTES);
  const { results: expected } = await runChecked(build(held), { optimized: false, threads: 2 });
  expect(results.map((result, at) => sameBits(result, expected[at]))).not.toContain(false);
  return plan;
}

test.each([
  ["stations, stacked", (own) => [lz.stack(stations(own), { name: "station" })]],
  [
    "stations, stacked last",
    (own) => [lz.stack(stations(own), { name: "station" }).transpose([1, 0])],
  ],
  ["stations, computed together", stations],
  ["stations that are named twice", (own) => [lz.stack([...stations(own), ...stations(own)])]],
  [
    "stations, each with steps of its own",
    (own) => stations(own).map((series, at) => series.add(at).max()),
  ],
  ["stations of a backward fill", (own) => [lz.stack(stations(own.mul(2).bfill(time)))]],

  [
    "stations over different periods",
    (own) => stations(own).map((series, at) => series.slice([lz.slice(at % 7, 240 - (at % 5))])),
  ],
  ["days, stacked", (own) => [lz.stack(days(own), { name: "day" }).max({ axis: "day" })]],
  ["days, added up", (own) => [days(own.fillNaN(0)).reduce((sum, day) => sum.add(day))]],
  [
    "short periods, joined",
    (own) => [
      lz.concat(
        range(12).map((at) => own.slice([lz.slice(230 - 20 * at, 232 - 20 * at)])),
        time,
      ),
    ],
  ],
])("%s become one gather", async (_, build) => {
  const plan = await expectReadOnce(build, TIGHT);
  expect(methodsOf(plan, "gather")).toContain("blockwise");
});

test("stations of a centred window become one gather, along which the window is carried", async () => {
  const windows = (own) => stations(own.rolling(5, { ...time, center: true }).max());
  const plan = await expectReadOnce(windows, { ...TIGHT, threads: 1 });
  expect(methodsOf(plan, "rolling.max")).toEqual(["sequential"]);
});

test("overlapping regions of different shapes find their chunks in the cache", async () => {
  const regions = (own) =>
    range(6).map((at) =>
      own.slice([null, lz.slice(at, 40 + 2 * at), lz.slice(3 * at, 50)]).max({ axis: ["y", "x"] }),
    );
  const plan = await expectReadOnce(regions, { threads: 2 });
  expect(methodsOf(plan, "keep")).toEqual(["cache"]);
});

test("a write of stations reads each chunk once, whatever its own chunks", async () => {
  const report = await lz
    .stack(stations(x), { name: "station" })
    .toZarr(new Map(), { ...TIGHT, chunks: [7, 100] });
  expect(report.chunksRead).toBe(CHUNKS);
});

test("stations read only the chunks that hold one", async () => {
  await lz.compute([
    x.slice([lz.slice(0, 50), 1, 2]),
    x.slice([lz.slice(0, 50), 3, 4]),
    x.slice([lz.slice(0, 50), 59, 59]),
  ]);
  expect([...store.reads.keys()].sort()).toEqual(
    ["0/0/0", "0/1/1", "1/0/0", "1/1/1"].map((key) => `/array/c/${key}`),
  );
});

test.each([[[3, 100, 230]], [[0, 80, 160]], [[5, 6, 200]]])(
  "the plan for the steps %j of a sum counts what the run reads",
  async (steps) => {
    const joined = lz.stack(
      steps.map((step) => x.add(1).slice([step, lz.slice(0, 9), lz.slice(0, 9)])),
    );
    const { plan, report } = await runChecked([joined]);
    expect(report.chunksRead).toBe(new Set(steps.map((step) => Math.floor(step / 40))).size);
    expect(plan.bytesRead).toBe(report.chunksRead * CHUNK_BYTES);
  },
);

test("a large join whose entries come chunk by chunk is not stored first", async () => {
  const big = await stored(lz.random([400, 200, 200], { seed: 2, chunks: [40, 200, 100] }), {
    codec: "none",
  });
  const steps = range(400).filter((step) => step % 7 === 1 || step % 5 === 0);
  const greatest = lz.stack(steps.map((step) => big.x.slice([step]))).max({ axis: 0 });
  const { results, plan } = await runChecked([greatest], { memory: "40MB", threads: 2 });
  expect([big.store.tally, plan.scratchBytes]).toEqual([{ 1: 20 }, 0]);
  const { data } = await big.x.slice([null, 7, 150]).compute();
  expect(results[0].data[7 * 200 + 150]).toBe(Math.max(...steps.map((step) => data[step])));
});

test("points of a stencil that is applied many times are gathered above it, once", async () => {
  const [around, first] = [[lz.slice(0, -2), lz.slice(2, null)], x.slice([0]).fillNaN(0)];
  const smoothed = range(6).reduce(
    (own) => own.slice([around[0], around[1]]).add(own.slice([around[1], around[0]])),
    first.dropCoords(Object.keys(first.coords)),
  );
  const points = [
    [1, 2],
    [5, 3],
    [40, 41],
  ];
  const { results, plan } = await runChecked([lz.stack(points.map((at) => smoothed.slice(at)))]);
  const whole = (await smoothed.compute()).toArray();
  expect([...results[0].data]).toEqual(points.map(([row, column]) => whole[row][column]));
  expect(methodsOf(plan, "gather").length).toBeLessThanOrEqual(2);
});
