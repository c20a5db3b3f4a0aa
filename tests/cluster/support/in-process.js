// The path that a plan takes to a worker and back, without Redis or other processes.

import { expect } from "vitest";
import { outlineOf, stagesOf } from "#graph/engine";
import { cloneView, wholeBox } from "#kernels";
import { Workspace } from "#kernels/runtime";
import { noCounts, prepareScratch } from "#zarr-io";
import { broadcast } from "../../../packages/cluster/src/plans/broadcast.js";
import { loadPlan } from "../../../packages/cluster/src/plans/load.js";
import { parsePlan } from "../../../packages/cluster/src/plans/parse.js";
import { serialisePlan } from "../../../packages/cluster/src/plans/serialise.js";
import { SharedIntermediates } from "../../../packages/cluster/src/tasks/shared-intermediates.js";
import { StageRunner } from "../../../packages/cluster/src/tasks/stage-runner.js";

const { signal } = new AbortController();
const PERMIT = { signal, confirm: async () => {} };
export const WORKER = { memory: 200e6, threads: 2 };

/** A runner with little more memory than it says that it needs, and that amount. */
async function leanRunner(loaded, position) {
  for (let memory = 1000; ; memory = Math.ceil(1.25 * memory)) {
    try {
      return { memory, runner: await StageRunner.open(loaded, position, { ...WORKER, memory }) };
    } catch (error) {
      if (error.code !== "MEMORY_LIMIT" || memory > WORKER.memory) throw error;
    }
  }
}

/** Runs each stage's tasks from the last to the first, and then the first half once more. */
export async function runLoaded(loaded) {
  const { plan, scratch } = loaded;
  for (const [position, { tasks }] of stagesOf(plan).entries()) {
    const { runner, memory } = await leanRunner(loaded, position);
    const run = (first, end) =>
      runner.run(first, end, { blocks: 0, cpuSeconds: 0, ...noCounts() }, PERMIT);
    try {
      for (let task = tasks - 1; task >= 0; task--) await run(task, task + 1);
      await run(0, Math.ceil(tasks / 2));
      expect(runner.peakMemory).toBeLessThanOrEqual(memory);
    } finally {
      runner.close();
    }
  }
  const intermediates = await SharedIntermediates.open(
    plan.intermediates,
    plan.results.values(),
    scratch,
  );
  const io = { workspace: new Workspace({ threads: 1, retain: 0 }), counts: noCounts() };
  const results = new Map();
  for (const [output, index] of plan.results) {
    const view = await intermediates.held(index, wholeBox(plan.intermediates[index].shape), io);
    results.set(output, cloneView(view));
  }
  io.workspace.close();
  return results;
}

/** Serialises the run's plan, and leaves its broadcast inputs in scratch and its targets begun. */
export async function post({ plan, targets, scratch: place, storage, begin }) {
  const { broadcasts, textWith } = serialisePlan(plan, targets);
  const scratch = prepareScratch(place, "test", storage);
  await scratch.create();
  for (const [number, view] of broadcasts.entries()) {
    await broadcast(scratch, number, view, signal);
  }
  await begin();
  return textWith(scratch.reference);
}

export const roundTrip = (workers = 1) => ({
  name: "round trip",
  workers,
  async run(launch) {
    const loaded = await loadPlan(parsePlan(await post(launch)), WORKER.memory);
    expect(outlineOf(loaded.plan)).toBe(outlineOf(launch.plan));
    return { results: await runLoaded(loaded), peakMemory: 0 };
  },
});

/** The text of the plan that `start` would run with the executor that it is given. */
export function planText(start) {
  const run = async (launch) => Promise.reject({ text: await post(launch) });
  return start({ name: "capture", workers: 1, run }).catch(
    (thrown) => thrown.text ?? Promise.reject(thrown),
  );
}
