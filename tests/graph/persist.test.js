import * as lz from "lazarr";
import { expect, test } from "vitest";

async function storedSeries() {
  const store = new Map();
  await lz
    .fromArray([1, 2, 3, 4, 5], {
      dims: ["time"],
      chunks: 2,
      coords: { time: { data: [0, 1, 2, 3, 4], attrs: { units: "days since 2020-01-01" } } },
      attrs: { units: "K" },
    })
    .assignCoords({ height: 2 })
    .toZarr(store, { path: "v" });
  return { store, x: await lz.open(store, { path: "v" }) };
}

test("an array keeps its labels and chunks, and no longer needs its store", async () => {
  const { store, x } = await storedSeries();
  const held = await x.cumsum().persist();
  store.clear();
  expect([held.chunks, held.attrs.units]).toEqual([[[2, 2, 1]], "K"]);
  const last = await held.sel({ time: "2020-01-05" }).compute();
  expect([[...last.data], [...last.auxCoords.height.data]]).toEqual([[15], [2]]);
});

test("neither a later run nor a change to a result alters it", async () => {
  const held = await lz.arange(1e6, { chunks: 1e5 }).add(1).persist();
  (await held.compute()).data.fill(0);
  await held.mul(2).cumsum().compute();
  await lz.random(1e6).compute();
  expect((await held.sum().compute()).item()).toBe((1e6 * (1e6 + 1)) / 2);
});

test("a dataset computes what its variables share once", async () => {
  const { x } = await storedSeries();
  let calls = 0;
  const counted = x.mapBlocks((block) => {
    calls++;
    return block;
  });
  const vars = { a: counted, b: counted, c: counted.mul(2) };
  const held = await lz.dataset(vars, { attrs: { title: "T" } }).persist();
  const result = await held.sum().compute();
  const sums = Object.values(result.vars).map((sum) => sum.item());
  expect([sums, result.attrs, calls]).toEqual([[15, 15, 30], { title: "T" }, 3]);
});

test("it keeps to the budget, and checks its options", async () => {
  const x = lz.random(1e6);
  await expect(x.persist({ memory: "1MB" })).rejects.toMatchObject({ code: "MEMORY_LIMIT" });
  await expect(x.persist({ memroy: 1 })).rejects.toThrow(/persist/);
});
