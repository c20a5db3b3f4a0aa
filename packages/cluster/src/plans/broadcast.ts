// Arrays in the driver's memory reach the workers through scratch, never through Redis.
import { Partition, scratchArray } from "#graph/engine";
import { type View, wholeBox } from "#kernels";
import { Workspace } from "#kernels/runtime";
import { asSideWork, type Scratch } from "#zarr-io";
import type { BroadcastArray } from "./document.js";

const VALUES_PER_CHUNK = 1 << 20;

/** Memory that native jobs can use in place, and that the garbage collector frees. */
export function lastingArray({ dtype, length }: BroadcastArray): View {
  const workspace = new Workspace({ threads: 1, retain: 0 });
  const view = workspace.allocate(dtype, [length]);
  workspace.disown(view.data);
  workspace.close();
  return view;
}

const placeOf = (scratch: Scratch, number: number, { dtype, shape: [length] }: View) =>
  scratchArray(scratch, `parcel-${number}`, {
    dtype,
    chunks: [Partition.regular(length, VALUES_PER_CHUNK)],
  });

export async function broadcast(
  scratch: Scratch,
  number: number,
  values: View,
  signal: AbortSignal,
): Promise<void> {
  const place = await placeOf(scratch, number, values);
  await asSideWork((io) => place.write(wholeBox(values.shape), values, { ...io, signal }));
}

export async function fetchBroadcast(
  scratch: Scratch,
  number: number,
  listed: BroadcastArray,
): Promise<View> {
  const values = lastingArray(listed);
  const place = await placeOf(scratch, number, values);
  await asSideWork((io) => place.read(wholeBox(values.shape), values, io));
  return values;
}
