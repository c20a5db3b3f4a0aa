import { constantView, sizeOf } from "#kernels";
import { sameBox } from "../../expr/boxes.js";
import type { KernelPipe, Pipe } from "../../plan/stages.js";
import { type Cursor, Piece, readyClaim } from "../claims.js";
import type { RunContext } from "../context.js";
import { heldCursor } from "./held.js";
import { KernelRunner, kernelCursor } from "./kernel.js";
import { mapBlocksCursor } from "./map-blocks.js";
import { sourceCursor } from "./source.js";
import { concatCursor, viewCursor } from "./views.js";

/** Makes a block once for all the readers that ask for it at the same time. */
function sharing(cursor: Cursor): Cursor {
  const pieces = new Set<Piece>();
  return {
    request(box, destination) {
      const open = [...pieces].find((piece) => sameBox(piece.box, box));
      return (open ?? new Piece(box, cursor.request(box, destination), pieces)).claim();
    },
  };
}

/** The cursors of one task, one for each pipe. */
export class Cursors {
  readonly #run: RunContext;
  readonly #cursors = new Map<Pipe, Cursor>();
  readonly #sourcePieces = new Map<string, Set<Piece>>();
  readonly #runners: KernelRunner[] = [];

  constructor(run: RunContext) {
    this.#run = run;
  }

  of(pipe: Pipe): Cursor {
    let cursor = this.#cursors.get(pipe);
    if (!cursor) {
      const own = this.#open(pipe);
      const empty = (shape: readonly number[]) =>
        readyClaim(constantView(0, pipe.node.dtype, shape));
      cursor = {
        request: (box, destination) =>
          sizeOf(box.shape) === 0 ? empty(box.shape) : own.request(box, destination),
      };
      this.#cursors.set(pipe, cursor);
    }
    return cursor;
  }

  runnerOf(pipe: KernelPipe): KernelRunner {
    const inputs = pipe.inputs.map((input) => input && this.of(input));
    const codes = pipe.codes.map((code) => this.of(code));
    const runner = new KernelRunner(pipe, inputs, codes, this.#run);
    this.#runners.push(runner);
    return runner;
  }

  close(): void {
    for (const runner of this.#runners) runner.close();
  }

  #open(pipe: Pipe): Cursor {
    const run = this.#run;
    switch (pipe.kind) {
      case "held":
        return heldCursor(pipe.node, run);
      case "source": {
        const pieces = this.#sourcePieces.get(pipe.node.id) ?? new Set();
        this.#sourcePieces.set(pipe.node.id, pieces);
        return sourceCursor(pipe, pieces, run);
      }
      case "view":
        return sharing(viewCursor(pipe.node, pipe.sparse, this.of(pipe.input), run.queue));
      case "concat": {
        const inputs = pipe.inputs.map((input) => input && this.of(input));
        return sharing(concatCursor(pipe.node, inputs, run.queue));
      }
      case "kernel":
        return sharing(kernelCursor(this.runnerOf(pipe)));
      case "mapBlocks":
        return sharing(mapBlocksCursor(pipe.node, this.of(pipe.input), run));
    }
  }
}
