// The newer B-trees, which index links, attributes, large heap objects and chunks.

import { inLanes, STORE_LANES } from "../../../concurrency.js";
import { checkLimit, LIMITS } from "../../../limits.js";
import { bytesToHold, type Fields, type Hdf5File } from "./file.js";

const WHAT = "a B-tree";
/** A node's signature, version, type and checksum. */
const NODE_OVERHEAD = 10;

/** For each depth: how many bytes the two counts after the address of a child take. */
function countWidths(nodeBytes: number, recordBytes: number, depth: number, addressBytes: number) {
  let total = Math.floor((nodeBytes - NODE_OVERHEAD) / recordBytes);
  const own = bytesToHold(total);
  const widths = [{ own: 0, total: 0 }];
  for (let level = 1; level <= depth; level++) {
    widths.push({ own, total: level > 1 ? bytesToHold(total) : 0 });
    const pointerBytes = addressBytes + own + widths[level].total;
    const most = Math.floor(
      (nodeBytes - NODE_OVERHEAD - pointerBytes) / (recordBytes + pointerBytes),
    );
    total = (most + 1) * total + most;
  }
  return widths;
}

/** Calls `visit` on each record, in no particular order. The tree must be of one of these `types`. */
export async function walkBtree2(
  file: Hdf5File,
  address: number,
  types: readonly number[],
  visit: (record: Fields) => void,
): Promise<void> {
  const header = await file.checked(address, 18 + file.addressBytes + file.lengthBytes, WHAT);
  const type = header.expect("BTHD").skip(1).uint(1);
  const [nodeBytes, recordBytes, depth] = [header.uint(4), header.uint(2), header.uint(2)];
  const [root, rootCount, total] = [header.skip(2).address(), header.uint(2), header.length()];
  header.check(types.includes(type) && recordBytes > 0);
  checkLimit(depth, LIMITS.treeDepth, "levels in a B-tree");
  const widths = countWidths(nodeBytes, recordBytes, depth, file.addressBytes);
  let nodes = root === undefined ? [] : [{ address: root, count: rootCount }];
  let seen = 0;
  for (let level = depth; level >= 0; level--) {
    const below: typeof nodes = [];
    const { own, total: totalBytes } = widths[level];
    await inLanes(nodes, STORE_LANES, async ({ address, count }) => {
      const children = level > 0 ? count + 1 : 0;
      const length = 6 + count * recordBytes + children * (file.addressBytes + own + totalBytes);
      const node = (await file.checked(address, length, WHAT)).expect(level > 0 ? "BTIN" : "BTLF");
      seen += count;
      node.check(node.skip(1).uint(1) === type && seen <= total);
      for (let record = 0; record < count; record++) visit(node.part(node.take(recordBytes)));
      while (node.left > 0) {
        below.push({ address: node.requiredAddress(), count: node.uint(own) });
        node.skip(totalBytes);
      }
    });
    nodes = below;
  }
  header.check(seen === total);
}
