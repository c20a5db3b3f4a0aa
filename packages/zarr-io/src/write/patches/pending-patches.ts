// Claims the patches of an append or a region write, and commits them together.

import { inLanes, STORE_LANES } from "../../concurrency.js";
import type { Patch, PendingPatches } from "../../contract/patches.js";
import type { ZarrFormat } from "../../options.js";
import type { Place, WritableStore } from "../../stores/store.js";
import { Claim } from "../claims/claim.js";
import { flushMetadata } from "../durability.js";
import { refreshConsolidated } from "../groups/groups.js";
import type { ArrayPatch } from "./array-patch.js";

interface Surroundings {
  readonly group: Place<WritableStore> | undefined;
  readonly format: ZarrFormat;
  readonly isLabel: (name: string) => boolean;
  readonly isDurable: boolean;
  /** Whether the labels by which the patches were placed are still the stored ones. */
  hasSameLabels(): Promise<boolean>;
}

export function pendingPatches(
  patches: readonly ArrayPatch[],
  { group, format, isLabel, isDurable, hasSameLabels }: Surroundings,
): PendingPatches {
  const each = (some: readonly ArrayPatch[], step: (patch: ArrayPatch) => Promise<void>) =>
    inLanes(some, STORE_LANES, step);
  const locations = new Map<Patch, string>();
  let claim: Claim | undefined;
  /**
   * The patches whose new shape was published before their chunks are stored. `release` withdraws any that are left.
   */
  let early: readonly ArrayPatch[] = [];
  return {
    async claim(signal) {
      await each(patches, (patch) => patch.checkKeys());
      // Two appends to one array cannot both follow its end. Other writers can take turns.
      const wanted = patches.map(({ place, claimed, patch: { name, appended } }) => ({
        place,
        box: claimed,
        waits: !appended || isLabel(name),
      }));
      claim = await Claim.take(wanted, signal);
      for (const {
        place: { store, path },
        patch,
      } of patches)
        locations.set(patch, await store.locationOf(path));
      const current = await Promise.all(patches.map((patch) => patch.isCurrent()));
      if (!current.every(Boolean) || !(await hasSameLabels())) return undefined;
      // A transactional store takes no chunk beyond an array's shape.
      early = patches.filter(({ place }) => place.store.isTransactional);
      await each(early, (patch) => patch.publish());
      return claim.signal;
    },
    sinkFor: (patch) =>
      (patches.find((own) => own.patch === patch) as ArrayPatch).sink(
        (claim as Claim).id,
        locations.get(patch) as string,
      ),
    async commit() {
      const { id } = claim as Claim;
      await claim?.confirm();
      await each(patches, (patch) => patch.seal(id, isDurable));
      await each(patches, (patch) => patch.moveIn(id));
      early = [];
      // Coordinates grow first, so that no array is ever longer than its labels.
      for (const labels of [true, false]) {
        await each(
          patches.filter(({ patch }) => isLabel(patch.name) === labels),
          (patch) => patch.publish(),
        );
      }
      // A killed append may have done everything but this refresh, so it is done even if there is no patch.
      const isAppend = patches.length === 0 || patches.some(({ patch }) => patch.appended);
      if (group && isAppend) await refreshConsolidated({ group, format, names: [] });
      if (isDurable) await each(patches, (patch) => patch.flush());
      if (isDurable && group) await flushMetadata(group);
    },
    async release() {
      if (claim === undefined) return;
      const { id } = claim;
      await each(early, (patch) => patch.withdraw()).catch(() => {});
      await each(patches, (patch) => patch.discardStaged(id)).catch(() => {});
      await claim.release();
    },
  };
}
