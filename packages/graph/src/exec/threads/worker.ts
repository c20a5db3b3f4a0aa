// The script of a worker thread. It plans the run again, and then runs the tasks that it is assigned.

import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { Workspace } from "#kernels/runtime";
import { noCounts, ThreadStores } from "#zarr-io";
import { need } from "../../ir/serial/form.js";
import { streamedTo } from "../../ops/store/sink.js";
import { makePlan } from "../../plan/index.js";
import type { Output } from "../../plan/physical-plan.js";
import { withPrefetch } from "../../plan/schedule/adjust.js";
import { inContext } from "../context.js";
import { failureOf } from "../failures.js";
import { FunctionPool } from "../functions/pool.js";
import { buildNodes, nodesReader, outlineOf } from "../serialised.js";
import { runTasks } from "../tasks.js";
import { JoinedIntermediates } from "./joined-intermediates.js";
import { LeaseQuestions } from "./leases.js";
import type { Assignment, FromThread, ThreadSetup, ToThread } from "./messages.js";

import "../../ops/index.js";

/** Each message wakes the main thread, so progress is sent no more often than this, in milliseconds. */
const PROGRESS_INTERVAL = 500;

const port = parentPort as MessagePort;
const send = (message: FromThread) => port.postMessage(message);
const leases = new LeaseQuestions(send);

async function load(setup: ThreadSetup) {
  const workspace = new Workspace(setup.workspace);
  const stores = new ThreadStores(setup.share, (request) => leases.ask(request));
  const nodes = buildNodes(nodesReader(JSON.parse(setup.nodes), "nodes"), {
    sources: await Promise.all(setup.sources.map((source) => stores.array(source))),
    arrays: setup.arrays.map((array) => workspace.join(array)),
    locate: (named) => named,
  });
  const targets = await Promise.all(setup.outputs.map(({ sink }) => sink && stores.sink(sink)));
  const outputs = setup.outputs.map(({ node }, index): Output => {
    const target = targets[index];
    return target ? streamedTo(nodes[node], target) : { kind: "result", node: nodes[node] };
  });
  const plan = makePlan(outputs, setup.budget);
  need(outlineOf(plan) === setup.outline, "it cuts the plan into other tasks");
  return {
    workspace,
    targets,
    plan,
    intermediates: new JoinedIntermediates(plan.intermediates, workspace, stores),
    functions: new FunctionPool(
      Math.floor((setup.functions + setup.share.index) / setup.share.count),
    ),
  };
}

/** The tasks that no other thread has taken. */
function* tasksOf({ tasks, taken }: Assignment): Generator<number> {
  const count = typeof tasks === "number" ? tasks : tasks.length;
  for (;;) {
    const next = Number(Atomics.add(taken, 0, 1n));
    if (next >= count) return;
    yield typeof tasks === "number" ? next : tasks[next];
  }
}

async function carryOut(
  assignment: Assignment,
  loaded: Awaited<ReturnType<typeof load>>,
  signal: AbortSignal,
): Promise<void> {
  const { workspace, targets, plan, intermediates, functions } = loaded;
  const { work, reads, writes } = withPrefetch(
    plan.stages.getNodeAttributes(assignment.stage),
    assignment.prefetch,
  );
  const counts = noCounts();
  let [blocks, sentAt] = [0, performance.now()];
  function report(isDone: boolean): void {
    send({ kind: "progress", id: assignment.id, blocks, counts, isDone });
    Object.assign(counts, noCounts());
    [blocks, sentAt] = [0, performance.now()];
  }
  function advance(): void {
    blocks++;
    if (performance.now() - sentAt >= PROGRESS_INTERVAL) report(false);
  }

  const used = new Set([...reads, ...writes]);
  for (const index of used) await intermediates.join(index, assignment);
  await inContext(
    { workspace, counts, signal, intermediates, outputs: targets, functions, advance },
    (run) => runTasks({ work, concurrency: assignment.concurrency }, tasksOf(assignment), run),
  );
  for (const index of used) intermediates.leave(index);
  report(true);
}

const loaded = await load(workerData);
const stopping = new AbortController();
const underWay = new Set<Promise<void>>();
port.on("message", (message: ToThread) => {
  if (message.kind === "lease") {
    leases.hear(message);
    return;
  }
  if (message.kind === "stop") {
    stopping.abort();
    void Promise.all([...underWay, loaded.functions.stop()]).then(() => send({ kind: "stopped" }));
    return;
  }
  const running: Promise<void> = carryOut(message, loaded, stopping.signal)
    .catch((error) => send(failureOf(error)))
    .finally(() => underWay.delete(running));
  underWay.add(running);
});
send({ kind: "ready" });
