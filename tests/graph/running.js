// Runs lazy arrays through the planner and the executor directly, to see what users cannot.
import { expect } from "vitest";
import { allocateView, copyView, subview } from "#kernels";
import { LABELLED } from "../../packages/graph/src/api/labelled.js";
import { inOwnChunks, planFor } from "../../packages/graph/src/api/output/planning.js";
import { execute } from "../../packages/graph/src/exec/execute.js";
import { localExecutorWith } from "../../packages/graph/src/exec/local/executor.js";
import { runSettings } from "../../packages/graph/src/exec/options.js";
import { Plan } from "../../packages/graph/src/explain/plan.js";

/**
 * Gives the arrays' values, the plan and the report, having checked that the run stayed within the
 * plan's projection, and that within the budget. With `streamed`, results take none of the budget.
 */
export async function runChecked(arrays, { optimized = true, streamed = false, ...options } = {}) {
  const settings = runSettings(options, "a test");
  const outputs = arrays.map(({ [LABELLED]: array }) =>
    streamed ? inOwnChunks(array) : { kind: "result", node: array.node },
  );
  const physical = planFor(outputs, settings, { thoroughly: optimized });
  const views = arrays.map(({ dtype, shape }) => streamed && allocateView(dtype, shape));
  const targets = views.map((view) => ({
    write: async (box, values) => copyView(values, subview(view, box)),
  }));
  const { results, report } = await execute(physical, targets, settings);
  const plan = new Plan(physical);
  expect(report.peakMemory, String(plan)).toBeLessThanOrEqual(plan.peakMemory);
  expect(plan.peakMemory, String(plan)).toBeLessThanOrEqual(settings.memory);
  return { results: views.map((view, index) => view || results.get(index)), plan, report };
}

/** Runs on so many worker threads, however small the plan. */
export const onThreads = (workerThreads) => localExecutorWith({ workerThreads });

export const sameBits = ({ data: a }, { data: b }) =>
  Buffer.from(a.buffer, a.byteOffset, a.byteLength).equals(
    Buffer.from(b.buffer, b.byteOffset, b.byteLength),
  );

/** The methods that a plan uses for an operation. */
export const methodsOf = (plan, operation) =>
  plan.stages.flatMap(({ steps }) =>
    steps.filter((step) => step.operation === operation).map(({ method }) => method),
  );
