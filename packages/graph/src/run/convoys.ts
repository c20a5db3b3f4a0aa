// Which passes can have their jobs wait in a convoy.
import { is } from "../expr/operations.js";
import type { Pipe, Sink, Work } from "../plan/stages.js";
import type { RunContext, Target } from "./context.js";
import { targetOf } from "./sinks/store.js";

/** Undefined if the main thread looks at the sink's blocks. */
function targetsOf(sink: Sink, run: RunContext): Target[] | undefined {
  const among = (indices: readonly (number | undefined)[]) =>
    indices.flatMap((index) => (index === undefined ? [] : run.intermediates.target(index)));
  if (sink.kind === "store") return [targetOf(sink, run)];
  if (sink.kind === "fold") return among(sink.partials ?? sink.results);
  return sink.kind === "totals" ? among(sink.states) : undefined;
}

/** Undefined if the pipe cannot be part of a convoy. */
function inputsOf(pipe: Pipe): readonly (Pipe | undefined)[] | undefined {
  switch (pipe.kind) {
    case "held":
      return [];
    case "source":
      return is(pipe.node, "stored") && pipe.node.op.array.readsByJobs ? [] : undefined;
    case "kernel":
      return [...pipe.inputs, ...pipe.codes];
    case "view":
      return [pipe.input];
    case "concat": {
      // Parts that take turns with the memory have no room for each other's spare buffers.
      const holders = pipe.inputs.filter((input) => input && input.kind !== "held");
      return holders.length <= 1 ? holders : undefined;
    }
    case "mapBlocks":
      return undefined;
  }
}

/** Whether jobs alone make and use every block, from the reads to the writes. */
export function suitsConvoys(work: Work, run: RunContext): boolean {
  if (work.kind !== "pass") return false;
  const pipes = new Set<Pipe | undefined>();
  for (const sink of work.sinks) {
    if (!targetsOf(sink, run)?.every((target) => target.writesByJobs)) return false;
    if ("pipe" in sink) pipes.add(sink.pipe);
  }
  for (const pipe of pipes) {
    const inputs = pipe ? inputsOf(pipe) : [];
    if (!inputs) return false;
    for (const input of inputs) pipes.add(input);
  }
  return true;
}
