// The script of a function thread. It loads the user's modules, and runs one routine at a time. It reads
// and writes no store, so it can be ended at any moment.

import { type MessagePort, parentPort } from "node:worker_threads";
import type { View } from "#kernels";
import { Workspace } from "#kernels/runtime";
import { ROUTINES, type RoutineName, withArguments } from "../../ops/function/routines/index.js";
import type { Routine } from "../../ops/function/routines/routine.js";
import { failureOf } from "../failures.js";
import {
  type FromFunctionThread,
  joinViews,
  type RoutineCall,
  type ToFunctionThread,
} from "./messages.js";
import { loadExport } from "./modules.js";

const port = parentPort as MessagePort;
const workspace = new Workspace({ threads: 1, retain: 0 });

const sessions = new Map<number, (call: unknown, views: readonly View[]) => Promise<void>>();

async function start({ routine, code }: RoutineCall) {
  const name = routine as RoutineName;
  const bound = withArguments(name, await loadExport(code), code);
  return (ROUTINES[name] as Routine<unknown, unknown>).start(bound, () => undefined);
}

async function answer(message: RoutineCall): Promise<FromFunctionThread> {
  try {
    const { session } = message;
    const routine = (session !== undefined && sessions.get(session)) || (await start(message));
    if (session !== undefined) sessions.set(session, routine);
    const { views, release } = joinViews(message.views, workspace);
    await routine(message.call, views).finally(release);
    return { kind: "done" };
  } catch (error) {
    return failureOf(error);
  }
}

port.on("message", async (message: ToFunctionThread) => {
  if (message.kind === "close") sessions.delete(message.session);
  else port.postMessage(await answer(message));
});
