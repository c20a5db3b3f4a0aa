// Runs a routine where the user's code can run: a closure on this thread, a module on a function thread.

import { setImmediate } from "node:timers/promises";
import { type Box, type Shape, sizeOf, type View } from "#kernels";
import { LONGEST_TURN, type RunContext, type Session } from "../../ir/physical/context.js";
import { ModuleFunction } from "../../ir/user-code.js";
import { ROUTINES, type RoutineName } from "./routines/index.js";
import { laneBoxes, withinLanes } from "./routines/lanes.js";
import type { Pause, Routine } from "./routines/routine.js";

type CallOf<Name extends RoutineName> =
  (typeof ROUTINES)[Name] extends Routine<never, infer Call> ? Call : never;

/** Reading the clock takes as long as a small function does, so quick calls are timed only now and then. */
const MOST_UNTIMED = 64;

export function pauseFor({ signal }: RunContext): Pause {
  let [turnStart, timed] = [performance.now(), performance.now()];
  let [untimed, left] = [1, 1];
  return () => {
    signal.throwIfAborted();
    if (--left > 0) return undefined;
    const now = performance.now();
    untimed = now - timed < 1 ? Math.min(2 * untimed, MOST_UNTIMED) : 1;
    [timed, left] = [now, untimed];
    if (now - turnStart < LONGEST_TURN) return undefined;
    return setImmediate().then(() => {
      signal.throwIfAborted();
      turnStart = performance.now();
    });
  };
}

export function openSession<Name extends RoutineName>(
  name: Name,
  code: object,
  run: RunContext,
): Session<CallOf<Name>> {
  const routine = ROUTINES[name] as Routine<object, CallOf<Name>>;
  if (code instanceof ModuleFunction) return run.functions.open(name, code, routine.keepsState);
  return { call: routine.start(code, pauseFor(run)), close() {} };
}

/** How many portions each thread should have, so that none waits long for the last. */
const PORTIONS_PER_THREAD = 4;

/** Sessions that each take a portion of the lanes of a block. A closure gets all of them in one. */
export class LaneSessions<Name extends RoutineName> {
  readonly #portions: readonly { lanes: Box; session: Session<CallOf<Name>> }[];

  /** `peers` is how many such sets of sessions the stage opens. The more there are, the fewer portions each needs. */
  constructor(name: Name, code: object, lanes: Shape, peers: number, run: RunContext) {
    const wanted =
      code instanceof ModuleFunction ? (PORTIONS_PER_THREAD * run.workspace.threads) / peers : 1;
    this.#portions = laneBoxes(lanes, Math.ceil(sizeOf(lanes) / Math.ceil(wanted))).map((box) => ({
      lanes: box,
      session: openSession(name, code, run),
    }));
  }

  /** `views` have the axes of a lane last. Each portion gets its part of those, and all of `common`. */
  async call(call: CallOf<Name>, views: readonly View[], common: readonly View[] = []) {
    await Promise.all(
      this.#portions.map(({ lanes, session }) =>
        session.call(call, [...views.map((view) => withinLanes(view, lanes)), ...common]),
      ),
    );
  }

  close(): void {
    for (const { session } of this.#portions) session.close();
  }
}

/** Says where the user's code runs, for `explain`. */
export const whereItRuns = (code: object) =>
  code instanceof ModuleFunction ? "on worker threads" : "on the main thread";
