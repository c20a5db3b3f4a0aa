import * as lz from "lazarr";
import { OUR_TARGET, PEER_TARGET } from "./processes.js";

/** Throws if a variable of ours is further than `tolerance` from the peer's, or has other NaNs. */
export async function checkAgreement(row: string, tolerance: number): Promise<void> {
  const both = await Promise.all([OUR_TARGET, PEER_TARGET].map((store) => lz.openDataset(store)));
  // `get` throws for a variable that either side lacks.
  for (const name of new Set(both.flatMap(({ vars }) => Object.keys(vars)))) {
    const [ours, theirs] = both
      .map((result) => result.get(name))
      .map((x) => x.dropCoords([...Object.keys(x.coords), ...Object.keys(x.auxCoords)]));
    const [gap, holes] = await lz.compute([
      ours.sub(theirs).abs().max(),
      ours.isNaN().ne(theirs.isNaN()).sum(),
    ]);
    if (gap.item() <= tolerance && holes.item() === 0) continue;
    throw new Error(
      `${row}: ${name} differs from the peer's by up to ${gap.item()}, and in ${holes.item()} NaNs`,
    );
  }
}
