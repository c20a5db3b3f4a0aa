// The functions of lz.fn, which run on threads of their own. Those run the bundle in dist/.
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as lz from "lazarr";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { LABELLED } from "../../packages/graph/src/api/labelled.js";
import { fingerprintOf } from "../../packages/graph/src/ir/naming.js";
import { expectSameBits, storedSample } from "../cluster/support/data.js";
import { eventually } from "../cluster/support/processes.js";
import { lazarrError } from "../support/errors.js";
import { temporaryFolder } from "../support/temporary.js";
import { CALLS, callsOf, MODULE } from "./modules/calls.js";
import * as closures from "./modules/functions.js";
import { onThreads, runChecked } from "./running.js";
import { invalid, listOf } from "./samples.js";

const rows = lz.arange(64).expandDims(null);
const along = (name, args) => lz.apply(lz.fn(MODULE, name, args), [rows], { axis: 0 });

function moduleOf(text, name = "own.mjs", folder = temporaryFolder()) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

/** No thread may outlast its run. */
let started;
const onWorker = (worker) => started.push(worker);
beforeEach(() => {
  started = [];
  process.on("worker", onWorker);
});
afterEach(async () => {
  process.off("worker", onWorker);
  await eventually(() => expect(started.filter(({ threadId }) => threadId !== -1)).toEqual([]));
});

test("each call gives a closure's bits, with tasks on this thread or on others", async () => {
  const x = (await storedSample()).assignAttrs({ units: "K" });
  const budget = { memory: "512MB", threads: 3 };
  const { results: expected } = await runChecked(
    callsOf(x, (name) => closures[name]),
    budget,
  );
  const arrays = callsOf(x, (name) => lz.fn(MODULE, name));
  expect(arrays.length).toBeGreaterThanOrEqual(CALLS.length);
  for (const executor of [undefined, onThreads(2)]) {
    const { results, plan } = await runChecked(arrays, { ...budget, executor });
    for (const [index, result] of results.entries()) expectSameBits(result, expected[index]);
    expect(String(plan)).toContain(executor ? "5 worker threads" : "3 worker threads");
  }
});

test("the arguments come last", async () => {
  const x = lz.fromArray([[1, 2]], { chunks: 1 });
  const scaled = (name) => lz.fn(MODULE, name, { scale: 10 });
  const results = await lz.compute([
    lz.apply(scaled("summary"), [x, x], { axis: 1, outputs: { sum: {} } }).sum,
    x.mapBlocks(scaled("plusLabel")),
    x.reduce(scaled("summing"), { axis: 1 }),
    x.scan(scaled("running"), { axis: 1 }),
  ]);
  expect(results.map(({ data }) => [...data])).toEqual([[50], [9, 20], [30], [10, 30]]);
  expect(results[2].dtype).toBe("float32");
});

test("one block keeps all threads busy, as far as the budget has room for them", async () => {
  const threadsIn = async (memory, count) =>
    new Set(
      await listOf(along("meeting", { folder: temporaryFolder(), count }), { threads: 4, memory }),
    );
  const ample = await threadsIn("1GB", 4);
  expect([ample.size, ample.has(0)]).toEqual([4, false]);
  expect((await threadsIn("1MB", 2)).size).toBe(2);
});

test.each([
  ["this thread", undefined],
  ["another", onThreads(1)],
])("with tasks on %s, a function that never returns yields to a signal", async (_, executor) => {
  const flag = join(temporaryFolder(), "begun");
  const controller = new AbortController();
  const running = along("neverReturning", { flag }).compute({
    signal: controller.signal,
    executor,
  });
  await eventually(() => expect(existsSync(flag)).toBe(true));
  controller.abort(new Error("enough"));
  await expect(running).rejects.toThrow("enough");
});

test.each([
  ["this thread", undefined],
  ["another", onThreads(1)],
])("with tasks on %s, an error keeps its stack and names the position", async (_, executor) => {
  const error = await along("picky", { refused: 41 })
    .compute({ executor })
    .catch((own) => own);
  expect(error).toEqual(invalid("apply, at axis 1, index 41: not this one"));
  expect(error.cause).toMatchObject({ name: "RangeError", message: "not this one" });
  for (const { stack } of [error, error.cause]) expect(stack).toMatch(/picky.*functions\.js:\d+/);
});

test("a function that ends its thread fails the run, and nothing else", async () => {
  await expect(along("exiting").compute()).rejects.toEqual(invalid("ended its thread"));
});

test("a module is read anew once it has changed, and an expression of its old text is refused", async () => {
  const path = moduleOf("await 0; export default () => 1;");
  const built = () => lz.apply(lz.fn(path), [[0]]);
  const old = built();
  expect(await listOf(old)).toBe(1);
  writeFileSync(path, "export default () => 2;");
  expect(await listOf(built())).toBe(2);
  await expect(old.compute()).rejects.toEqual(invalid("has changed since lz.fn read it"));
});

test("a write resumes by the module's text and arguments, wherever the module lies", async () => {
  const text = "module.exports = Object.fromEntries([['f', ([lane], { k }) => k * lane[0]]]);";
  const resultOf = (source, k) =>
    lz.apply(lz.fn(moduleOf(source, "own.cjs"), "f", { k }), [rows], { axis: 0 });
  const [first, moved, edited, other] = [
    [text, 2],
    [text, 2],
    [`${text} `, 2],
    [text, 3],
  ].map((own) => resultOf(...own));
  const [own, ...others] = [first, moved, edited, other].map((x) =>
    fingerprintOf(x[LABELLED].node),
  );
  expect(others.map((print) => print === own)).toEqual([true, false, false]);

  const target = join(temporaryFolder(), "out.zarr");
  await first.toZarr(target);
  const warnings = vi.spyOn(process, "emitWarning");
  expect((await moved.toZarr(target, { mode: "resume" })).chunksWritten).toBe(0);
  expect(warnings).not.toHaveBeenCalled();
  warnings.mockRestore();
});

test.each([
  [() => lz.fn(MODULE, "sumary"), invalid(/has no export "sumary".*"summary"/)],
  [() => lz.fn("nowhere.js", "f"), lazarrError("NOT_FOUND", "nowhere.js")],
  [() => lz.fn("data:text/javascript,0", "f"), invalid("a module's path or file URL")],
  [() => lz.fn(moduleOf("export const = 1"), "f"), invalid("cannot load the module")],
  [
    () => lz.fn(moduleOf("process.exit(0)"), "f"),
    invalid("ended its thread while it was being loaded"),
  ],
  [
    () => lz.fn(MODULE, "summary", { scale: Number.NaN }),
    invalid("must be JSON, which NaN is not"),
  ],
  [() => lz.fn(MODULE, "summary", [new Date(0)]), invalid("must be JSON")],
  [() => rows.reduce(lz.fn(MODULE, "running")), invalid("chunk is missing")],
  [() => rows.mapBlocks(lz.fn(MODULE, "running")), invalid('not the export "running"')],
])("%s is refused when it is built", (build, error) => {
  expect(build).toThrow(error);
});
