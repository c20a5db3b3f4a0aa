import { Workspace } from "#kernels/runtime";
import type { IoContext } from "./contract/arrays.js";
import { noCounts } from "./counts.js";

/** Lends memory and threads to I/O that is no part of a run, such as that of coordinates. */
export async function asSideWork<T>(work: (io: IoContext) => Promise<T>): Promise<T> {
  const workspace = new Workspace({ threads: 2, retain: 0 });
  try {
    return await work({ workspace, counts: noCounts() });
  } finally {
    workspace.close();
  }
}
