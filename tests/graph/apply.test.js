// `apply`, with closures. modules.test.js has the functions that run on threads.
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { runChecked } from "./running.js";
import { cube, invalid, labelsAlong, listOf } from "./samples.js";
import { stored } from "./stores.js";

const time = { axis: "time" };
const small = lz.fromArray(
  [
    [1, 2, 3],
    [4, 5, 6],
  ],
  {
    dims: ["time", "x"],
    coords: { time: [0, 10], x: [7, 8, 9] },
    chunks: 1,
    attrs: { units: "K" },
  },
);

test("outputs of several dtypes and shapes come from one call for each lane, within a tight budget", async () => {
  const { x, store } = await stored(cube([240, 40, 40], [8, 40, 40]), { codec: "none" });
  let calls = 0;
  const fn = ([values, steps]) => {
    calls++;
    const count = values.filter((value) => value > 0).length;
    return { count: BigInt(count), ends: [values[0], steps.at(-1)], back: values.reverse() };
  };
  const outputs = { count: { dtype: "int64" }, ends: { dims: { end: 2 } }, back: { dims: "same" } };
  const { count, ends, back } = lz.apply(fn, [x, x.coord("time")], { ...time, outputs });
  const { results, plan } = await runChecked([count, ends, back], {
    memory: "1MB",
    threads: 2,
    streamed: true,
  });
  expect([calls, store.tally]).toEqual([1600, { 1: 30 }]);
  expect(plan.scratchBytes).toBeGreaterThan(0);
  const expected = await lz.compute([
    x.count(time),
    lz.stack([x.slice([0]), x.slice([0]).fillNaN(0).mul(0).add(239)]).transpose([1, 2, 0]),
    x.slice([lz.slice(null, null, -1)]),
  ]);
  expect(results.map(({ data }) => data)).toEqual(expected.map(({ data }) => data));
});

test("a result has the labels of the other axes, and no attributes", async () => {
  const outputs = { pair: { dims: { k: 1, m: 2 }, dtype: "uint8" }, same: { dims: "same" } };
  const { pair, same } = lz.apply(([lane]) => ({ pair: [[...lane]], same: lane }), [small], {
    ...time,
    outputs,
  });
  expect([pair.dims, pair.dtype, pair.attrs]).toEqual([["x", "k", "m"], "uint8", {}]);
  expect(await listOf(pair)).toEqual([[[1, 4]], [[2, 5]], [[3, 6]]]);
  expect([labelsAlong(pair, "x"), labelsAlong(same, "time")]).toEqual([
    [7, 8, 9],
    [0, 10],
  ]);
});

test("an input without the axis is repeated along it, and a lane is the function's to change", async () => {
  const spoil = async (lanes) => {
    const result = lanes[0][1] * lanes[1][1] + lanes[2][1];
    for (const lane of lanes) lane.fill(0);
    return result;
  };
  const result = lz.apply(spoil, [small, small.coord("x"), small.coord("time")], time);
  for (const _ of [1, 2]) expect(await listOf(result)).toEqual([38, 50, 64]);
});

test("a lane may span several axes, or be empty", async () => {
  const digits = ([lane]) => Number(lane.join(""));
  expect(await listOf(lz.apply(digits, [small], { axis: ["x", "time"] }))).toBe(123456);
  expect(
    await listOf(lz.apply(([lane]) => lane.length + 1, [small.slice({ time: [] })], time)),
  ).toEqual([1, 1, 1]);
});

test("a dataset's variables each get their own calls", async () => {
  const ds = lz.dataset({
    a: small,
    b: small.neg(),
    flat: small.slice({ time: 0 }).dropCoords("time"),
  });
  const { last } = lz.apply(
    ([lane, step]) => ({ last: lane[1] + step[1] }),
    [ds, ds.coord("time")],
    {
      ...time,
      outputs: { last: {} },
    },
  );
  const { vars } = await last.compute();
  expect(Object.values(vars).map((own) => own.toArray())).toEqual([
    [14, 15, 16],
    [6, 5, 4],
    [1, 2, 3],
  ]);
  expect(last.sizes).toEqual({ x: 3 });
});

test("an error keeps its stack, and names the position before any selection", async () => {
  const thrown = new RangeError("too warm");
  const fn = ([lane]) => {
    if (lane[0] === 3) throw thrown;
    return 0;
  };
  const whole = lz.apply(fn, [small], time);
  for (const result of [whole, whole.slice({ x: [2, 0, 2, 1] }), whole.slice({ x: lz.slice(2) })]) {
    const error = await result.compute().catch((own) => own);
    expect(error).toEqual(invalid("apply, at x 2: too warm"));
    expect(error.cause).toBe(thrown);
    expect(error.stack).toContain(thrown.stack.split("\n")[1]);
  }
});

test("a slow closure lets timers run, and so yields to a signal", async () => {
  const controller = new AbortController();
  const fn = () => {
    setTimeout(() => controller.abort(new Error("enough")));
    for (const end = performance.now() + 2; performance.now() < end; );
    return 0;
  };
  const endless = lz.apply(fn, [lz.full([1, 1e6], 0)], { axis: 0 });
  await expect(endless.compute({ signal: controller.signal })).rejects.toThrow("enough");
});

test.each([
  [undefined, () => {}, "the function's result must be a number, not undefined"],
  [undefined, () => [1], "must be a number, not [ 1 ]"],
  [{ a: {} }, () => 1, "must return an object with its outputs, not 1"],
  [{ a: {} }, () => ({ b: 1 }), 'the output "a" must be a number, not undefined'],
  [{ a: { dtype: "int8" } }, () => ({ a: 0.5 }), "0.5, does not fit int8"],
  [
    { a: { dtype: "int32", dims: "same" } },
    () => ({ a: [1, Number.NaN] }),
    "NaN, does not fit int32",
  ],
  [{ a: { dims: { k: 1, m: 2 } } }, () => ({ a: [[1], [2]] }), "shape (2, 1), not (1, 2)"],
  [{ a: { dims: { k: 3 } } }, () => ({ a: [1, 2] }), "a list of 3 numbers, not 2"],
])("with the outputs %j, what %s returns is refused", async (outputs, fn, text) => {
  const result = lz.apply(fn, [small], { ...time, outputs });
  await expect((result.a ?? result).compute()).rejects.toEqual(invalid(text));
});

test.each([
  [() => lz.apply(1, [small], time), "expected a function of lanes, not 1"],
  [() => lz.apply(() => 0, small, time), "a list of at least one array"],
  [() => lz.apply(() => 0, [small]), "apply needs the option axis"],
  [
    () => lz.apply(() => 0, [small, small.sortBy("x", { descending: true })], time),
    "different coordinates",
  ],
  [() => lz.apply(() => 0, [small], { ...time, outputs: {} }), "outputs must be"],
  [() => lz.apply(() => 0, [small], { ...time, outputs: { a: { type: "int8" } } }), "type"],
  [
    () => lz.apply(() => 0, [small], { ...time, outputs: { a: { dims: { x: 2 } } } }),
    'would be named "x"',
  ],
])("%s is refused when it is built", (build, text) => {
  expect(build).toThrow(invalid(text));
});
