import { EventEmitter, on } from "node:events";
import { bytesOf, cloneView, NDArray, subview } from "#kernels";
import { follow } from "#kernels/runtime";
import { execute } from "../../exec/execute.js";
import { type RunOptions, runSettings } from "../../exec/options.js";
import { cellsIn, relativeTo } from "../../ir/boxes.js";
import { longestOf } from "../../ir/partition.js";
import type { Target } from "../../ir/physical/context.js";
import { annotationsWithin, type Wrap } from "../coordinates/view.js";
import type { Labelled } from "../labelled.js";
import { withLoadedCoords } from "./compute.js";
import { inOwnChunks, planFor } from "./planning.js";

/** One chunk of a result. */
export interface ResultBlock {
  /** Where it starts in the whole array. */
  offset: number[];
  /** Its values and coordinates, which are yours to keep. */
  block: NDArray;
}

/** A task's finished blocks. The task waits until they have been taken. */
interface Offer {
  readonly blocks: Iterable<ResultBlock>;
  taken(): void;
}

export function blocksOf(
  given: Labelled,
  options: RunOptions,
  wrap?: Wrap,
  caller = "blocks",
): AsyncGenerator<ResultBlock, void> {
  let x = given;
  const settings = runSettings(options, caller);
  const { chunks, dtype } = x.node;
  const plan = planFor([inOwnChunks(x, bytesOf(longestOf(chunks), dtype))], settings);
  const channel = new EventEmitter();

  const target: Target = {
    waitsForCaller: true,
    write: (box, values, { signal }) =>
      new Promise((resolve, reject) => {
        const abort = () => reject(signal?.reason);
        signal?.addEventListener("abort", abort);
        function* blocks() {
          for (const { box: own } of cellsIn(chunks, box)) {
            signal?.throwIfAborted();
            const { data } = cloneView(subview(values, relativeTo(box, own)));
            yield {
              offset: [...own.start],
              block: new NDArray(data, dtype, own.shape, annotationsWithin(x, own, wrap)),
            };
          }
        }
        const taken = () => resolve(signal?.removeEventListener("abort", abort));
        channel.emit("offer", { blocks: blocks(), taken } satisfies Offer);
      }),
  };

  return (async function* () {
    [x] = await withLoadedCoords([x], options);
    const leaving = new AbortController();
    const unfollow = follow(settings.signal, leaving);
    const offers = on(channel, "offer");
    const run = execute(plan, [target], { ...settings, signal: leaving.signal });
    const ended = run.then(
      () => channel.emit("offer"),
      () => channel.emit("offer"),
    );
    try {
      for await (const [offer] of offers as AsyncIterable<[Offer | undefined]>) {
        if (!offer) break;
        yield* offer.blocks;
        offer.taken();
      }
      await run;
    } finally {
      unfollow();
      leaving.abort();
      await ended;
    }
  })();
}
