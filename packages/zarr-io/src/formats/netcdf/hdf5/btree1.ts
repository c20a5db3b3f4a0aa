// The older B-trees, which index the members of a group or the chunks of a dataset.

import { inLanes, STORE_LANES } from "../../../concurrency.js";
import { checkLimit, LIMITS } from "../../../limits.js";
import type { Fields, Hdf5File } from "./file.js";

const WHAT = "a B-tree";
const TYPES = ["members", "chunks"];

interface Node {
  readonly address: number;
  readonly level?: number;
}

/** Calls `visit` on each entry of each leaf, with its key and the address that it points at. */
export async function walkBtree1(
  file: Hdf5File,
  root: number,
  type: "members" | "chunks",
  keyBytes: number,
  visit: (key: Fields, address: number) => void,
): Promise<void> {
  const prefixBytes = 8 + 2 * file.addressBytes;
  for (let nodes: Node[] = [{ address: root }]; nodes.length > 0; ) {
    const below: Node[][] = [];
    await inLanes(nodes.entries(), STORE_LANES, async ([at, { address, level: expected }]) => {
      const prefix = (await file.at(address, prefixBytes, WHAT)).expect("TREE");
      const [kind, level, count] = [prefix.uint(1), prefix.uint(1), prefix.uint(2)];
      checkLimit(level, LIMITS.treeDepth, "levels in a B-tree");
      prefix.check(TYPES[kind] === type && level === (expected ?? level));
      // There is no checksum, but each node names its neighbours, which shows one that is lost.
      const [left, right] = [prefix.address(), prefix.address()];
      prefix.check(left === nodes[at - 1]?.address && right === nodes[at + 1]?.address);
      const body = await file.at(
        address + prefixBytes,
        count * (keyBytes + file.addressBytes),
        WHAT,
      );
      below[at] = [];
      while (body.left > 0) {
        const [key, child] = [body.part(body.take(keyBytes)), body.requiredAddress()];
        if (level === 0) visit(key, child);
        else below[at].push({ address: child, level: level - 1 });
      }
    });
    nodes = below.flat();
  }
}
