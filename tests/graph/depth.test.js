// Expressions that are far deeper than the stack, each beside the same steps on a plain list.
import * as lz from "lazarr";
import { expect, test, vi } from "vitest";
import { Partition } from "../../packages/graph/src/ir/partition.js";
import { randomSource } from "../support/values.js";
import { ramp } from "../zarr/support/stores.js";
import { runChecked } from "./running.js";

/** Each node that is made, by the user or by the planner, is named once. */
const named = vi.hoisted(() => ({ nodes: 0 }));
vi.mock("../../packages/graph/src/ir/naming.js", async (importOriginal) => {
  const naming = await importOriginal();
  return { ...naming, nameOf: (...node) => ++named.nodes && naming.nameOf(...node) };
});

const shifted = (list, by, fill) => list.map((_, at) => list[at - by] ?? fill);
const filled = (list, from) =>
  list.map((own, at) => (Number.isNaN(own) ? (list[at + from] ?? NaN) : own));

/** Each is a step on an array, and the same on a list. `n` counts the steps. */
const STEPS = {
  add: [(x) => x.add(1), (list) => list.map((own) => own + 1)],
  subtractFrom: [
    (x, n) => lz.full(x.shape, n).add(1).sub(x),
    (list, n) => list.map((own) => n + 1 - own),
  ],
  reverse: [(x) => x.slice([lz.slice(null, null, -1)]), (list) => list.toReversed()],
  behead: [(x) => x.slice([lz.slice(1, null)]), (list) => list.slice(1)],
  append: [(x, n) => lz.concat([x, lz.full(1, n)]), (list, n) => list.concat(n)],
  shift: [(x, n) => x.shift(1, { fillValue: n }), (list, n) => shifted(list, 1, n)],
  unshift: [(x) => x.shift(-1), (list) => shifted(list, -1, NaN)],
  ffill: [(x) => x.ffill({ limit: 1 }), (list) => filled(list, -1)],
  bfill: [(x) => x.bfill({ limit: 1 }), (list) => filled(list, 1)],
  stencil: [
    (x) => x.add(x.shift(1, { fillValue: 0 })).mod(1009),
    (list) => list.map((own, at) => (((own + (list[at - 1] ?? 0)) % 1009) + 1009) % 1009),
  ],
  anomaly: [
    (x) => x.sub(x.min()),
    (list) => {
      const least = Math.min(...list.filter((own) => !Number.isNaN(own)));
      return list.map((own) => own - least);
    },
  ],
  user: [(x) => x.mapBlocks((block) => block), (list) => list],
};

function chain(names, steps, length) {
  const states = [lz.arange(length, { chunks: Math.ceil(length / 3) }).astype("float64")];
  let list = ramp(length);
  for (let n = 0; n < steps; n++) {
    const [onArray, onList] = STEPS[names[n % names.length]];
    states.push(onArray(states.at(-1), n));
    list = onList(list, n);
  }
  return { x: states.at(-1), states, list };
}

const MIX = [
  ...["add", "unshift", "ffill", "reverse", "subtractFrom", "stencil", "append", "behead"],
  ...["add", "shift", "bfill", "user", "add", "add", "subtractFrom", "add", "add", "anomaly"],
];

test.each([
  [["add"], 9],
  [["subtractFrom"], 9],
  [["reverse", "add"], 9],
  [["behead", "add"], 5009],
  [["append"], 9],
  [["shift", "add", "unshift", "ffill"], 9],
  [["ffill"], 9],
  [MIX, 9],
])("10,000 steps of %j", async (names, length) => {
  const { x, list } = chain(names, 10_000, length);
  const { results, plan } = await runChecked([x], { memory: "4MB", threads: 1 });
  expect([...results[0].data]).toEqual(list);
  expect(list.some(Number.isFinite)).toBe(true);
  expect(String(plan)).toMatch(/^Plan: /);
});

test.each([[["shift"]], [["stencil"]], [["ffill", "bfill"]], [["anomaly"]], [MIX]])(
  "planning twice as many steps of %j is twice the work",
  (names) => {
    const [fewer, more] = [200, 400].map((steps) => {
      const { x } = chain(names, steps, 600);
      named.nodes = 0;
      x.explain();
      return named.nodes;
    });
    expect(more / fewer).toBeLessThan(2.3);
  },
);

test("many shifts leave no more chunks than one does", () => {
  const [one, many] = [1, 50].map((steps) => chain(["shift"], steps, 300).x.explain().tasks);
  expect(many).toBeLessThanOrEqual(2 * one);
});

test.each([
  ["in memory", "64MB"],
  ["in scratch", "600kB"],
])("early steps that are read again at the end wait %s", async (_, memory) => {
  const { x, states } = chain(["reverse", "add"], 400, 6000);
  const kept = [1, 50, 150, 250].map((step) => states[step]);
  const total = kept.reduce((sum, state) => sum.add(state), x);
  const { results } = await runChecked([total, states[100]], { memory });
  // After 2k steps the values have grown by k, and are in order if k is even.
  const expected = ramp(6000).map((at) => at + 200 + 4 * (5999 - at) + 25 + 75 + 125);
  expect(results.map(({ data }) => [...data])).toEqual([expected, ramp(6000, 50)]);
});

test("partitions that are joined keep their cells", () => {
  const random = randomSource(1);
  const someCells = () =>
    Partition.fromLengths(ramp(1 + random.below(4)).map(() => random.pick([2, 2, 2, 2, 1, 0, 3])));
  for (let round = 0; round < 3000; round++) {
    const parts = ramp(2 + random.below(2)).map(someCells);
    if (random.chance(0.3)) parts.push(Partition.joined([someCells(), someCells()]));
    const lengths = parts.flatMap((part) => part.lengths());
    expect(Partition.joined(parts).toJSON()).toEqual(Partition.fromLengths(lengths).toJSON());
  }
});
