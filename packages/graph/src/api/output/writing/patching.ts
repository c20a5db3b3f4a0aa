// Carries out the patches of an append or a region write.

import type { Coordinate, Shape } from "#kernels";
import { isFloat, sizeOf } from "#kernels";
import type { ExistingTarget, Patch, StorageOptions } from "#zarr-io";
import type { Report } from "../../../exec/metrics.js";
import { joinReports } from "../../../exec/metrics.js";
import type { RunSettings } from "../../../exec/options.js";
import { SourceWatch } from "../../../exec/versions/watch.js";
import { is, type Node } from "../../../ir/node.js";
import { inOrder } from "../../../ir/traverse.js";
import { planParts, runParts, whileClaimed } from "./claimed.js";
import type { Fitted } from "./piece.js";
import { explainingOverflow, inWholeObjects, surrounded } from "./stored-values.js";

/** A member's values, and where in its stored array they go. */
export interface Edit {
  readonly fitted: Fitted;
  readonly start: readonly number[];
  /** Called once the array is claimed. It throws if the edit must not be made, and gives false if it need not be. */
  readonly isStillDue?: () => Promise<boolean>;
  /** For an append: the array's shape afterwards, and the record of the append to store. */
  readonly growth?: { readonly shape: Shape; readonly appended: Patch["appended"] };
}

const locationsIn = (roots: readonly Node[]) =>
  inOrder(roots).flatMap((node) => (is(node, "stored") ? node.op.array.location : []));

/** The patch of whole chunks that holds an edit, and the values of those chunks unless they are text. */
function patchFor(
  { fitted, start, growth }: Edit,
  read: ReadonlySet<string>,
): { patch: Patch; node?: Node } {
  const { name, existing, numbers, labels } = fitted;
  const inner = { start, shape: fitted.shape };
  const shape = growth?.shape ?? existing.shape;
  const box = inWholeObjects(inner, existing.objectShape, shape);
  const isRead = numbers !== undefined && locationsIn([numbers.old]).some((own) => read.has(own));
  const patch = { name, box, shape, isRead, appended: growth?.appended };
  if (sizeOf(inner.shape) === 0) return { patch };
  if (numbers) return { patch, node: surrounded(numbers.values, inner, box, numbers.old) };
  const values = (labels as Coordinate).data as readonly string[];
  return { patch: { ...patch, texts: { start: start[0] ?? 0, values } } };
}

/**
 * Stores the edits. Gives undefined, having done nothing, if another writer has changed the target's metadata or
 * labels meanwhile.
 */
export async function applyEdits(
  target: ExistingTarget,
  edits: readonly Edit[],
  given: RunSettings,
  storage: StorageOptions | undefined,
): Promise<Report | undefined> {
  const roots = edits.flatMap(({ fitted }) => fitted.numbers?.values ?? []);
  const read = new Set(locationsIn(roots));
  const patches = edits.map((edit) => patchFor(edit, read));
  const pending = target.prepare(patches.map(({ patch }) => patch));
  return whileClaimed(pending, given, async (settings) => {
    for (const { isStillDue } of edits) if (isStillDue && !(await isStillDue())) return undefined;
    const parts = patches.flatMap(({ patch, node }) =>
      node ? { node, sink: pending.sinkFor(patch) } : [],
    );
    // The chunks at the edges are not watched, since the claim keeps other writers from them.
    const sources = await SourceWatch.start([roots], {
      effort: "write",
      checksFirst: true,
      signal: settings.signal,
    });
    const suspects = edits.flatMap(({ fitted: { existing, numbers } }) =>
      numbers && !isFloat(numbers.values.dtype) && !existing.isLabel ? existing.label : [],
    );
    const run = async () =>
      parts.length > 0
        ? runParts(planParts(parts, settings), parts, settings, { storage })
        : joinReports([]);
    const report = await sources
      .during(run)
      .catch((error) =>
        Promise.reject(explainingOverflow(suspects.join(" or ") || target.label, error)),
      );
    await pending.commit();
    return report;
  });
}
