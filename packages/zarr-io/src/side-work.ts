import { Workspace } from "#kernels";
import type { IoContext } from "./contract.js";

/** Lends memory and threads to I/O that is no part of a run, such as that of coordinates. */
export async function asSideWork<T>(work: (io: IoContext) => Promise<T>): Promise<T> {
  const workspace = new Workspace({ threads: 2, retain: 0 });
  const counts = { chunksRead: 0, bytesRead: 0, chunksWritten: 0, bytesWritten: 0 };
  try {
    return await work({ workspace, counts });
  } finally {
    workspace.close();
  }
}
