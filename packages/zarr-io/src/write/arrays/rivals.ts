// Tells a target that cannot be written from one that another writer is changing.
//
// A target is inspected before it is claimed. What another writer has begun then looks like the remains of a killed
// write, or like a folder of other files, and the advice to resume or overwrite it would be wrong.

import { hasCode } from "#kernels";
import { conflict } from "../../errors.js";
import { isIncomplete } from "../../metadata/write-record.js";
import type { WriteMode } from "../../options.js";
import { anotherWriterAtWork, isClaimed } from "../claims/claim.js";
import type { ArrayPlan, Found, Start } from "./inspect.js";
import { inspectTarget, isAsFound } from "./inspect.js";

/** As `inspectTarget`, but it throws CONFLICT in place of a refusal that another writer's work may have caused. */
export async function inspectUnclaimed(
  plan: ArrayPlan,
  mode: WriteMode,
  found: Found,
  signal: AbortSignal | undefined,
): Promise<Start> {
  try {
    return await inspectTarget(plan, mode, found);
  } catch (error) {
    // An array that opens is in the way of a new one, whatever another writer goes on to do with it.
    const isFinal = mode === "create" && found.old !== undefined;
    if (isFinal || !hasCode(error, "ALREADY_EXISTS")) throw error;
    if (isIncomplete(found.earlier) && (await isClaimed(plan.place, signal)))
      throw anotherWriterAtWork();
    // This comes second, since a writer changes its record before it gives up its claim.
    if (await isAsFound(plan.place, found)) throw error;
    throw conflict("another writer has changed it just now");
  }
}
