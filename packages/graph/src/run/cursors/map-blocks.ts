import { type Box, cloneView, NDArray, subview, type View } from "#kernels";
import { operationName } from "../../expr/along.js";
import { cellsIn, endOf, relativeTo } from "../../expr/boxes.js";
import type { Node } from "../../expr/operations.js";
import { type Cursor, owned } from "../claims.js";
import type { RunContext } from "../context.js";
import { convertInto, naming, returnedView } from "../user-code.js";

const between = (ranges: readonly (readonly number[])[]): Box => ({
  start: ranges.map(([low]) => low),
  shape: ranges.map(([low, high]) => high - low),
});

/** Calls the user's function on each chunk that a box touches, with its halo. */
export function mapBlocksCursor(
  node: Node & Node<"mapBlocks">,
  input: Cursor,
  run: RunContext,
): Cursor {
  const { fn, chunks, halo, padding, labels, dtype } = node.op;

  /** Clipped where the input was not padded. Its start may be negative. */
  const withHalo = (box: Box) =>
    between(
      box.start.map((start, axis) => [
        Math.max(start - halo[axis][0], 0 - padding[axis][0]),
        Math.min(endOf(box, axis) + halo[axis][1], node.shape[axis] + padding[axis][1]),
      ]),
    );

  async function mapChunk(chunk: Box, held: Box, values: View, target: View): Promise<void> {
    const given = withHalo(chunk);
    const copy = cloneView(subview(values, relativeTo(held, given)));
    const block = new NDArray(copy.data, copy.dtype, copy.shape, labels(given));
    const result = returnedView(
      await fn(block, { offset: given.start.slice() }),
      given.shape,
      dtype,
    );
    run.signal.throwIfAborted();
    convertInto(subview(result, relativeTo(given, chunk)), target);
  }

  return {
    request(box) {
      const snapped = between(
        chunks.map((own, axis) => own.snap(box.start[axis], endOf(box, axis))),
      );
      const held = withHalo(snapped);
      const claim = input.request({
        ...held,
        start: held.start.map((start, axis) => start + padding[axis][0]),
      });
      return {
        prefetch: () => claim.prefetch(),
        async take() {
          const block = await claim.take();
          const output = run.workspace.allocate(dtype, snapped.shape);
          for (const { box: chunk } of cellsIn(chunks, snapped)) {
            run.signal.throwIfAborted();
            const target = subview(output, relativeTo(snapped, chunk));
            await naming(operationName(node), chunk, () =>
              mapChunk(chunk, held, block.view, target),
            );
          }
          block.release();
          return owned(subview(output, relativeTo(snapped, box)), run.workspace);
        },
      };
    },
  };
}
