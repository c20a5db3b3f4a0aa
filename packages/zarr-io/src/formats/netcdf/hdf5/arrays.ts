// The fixed and extensible arrays, which list the chunks of a dataset with at most one unlimited axis.

import { inLanes, STORE_LANES } from "../../../concurrency.js";
import { CHECKSUM_BYTES, type Fields, type Hdf5File } from "./file.js";

const WHAT = "an index of chunks";

/** Called with an element's bytes and its number. */
type Visit = (element: Fields, number: number) => void;

/** What the blocks of one array have in common. */
interface Elements {
  readonly file: Hdf5File;
  readonly width: number;
  /** A data block with more elements than this is cut into pages, each with a checksum. */
  readonly perPage: number;
  readonly visit: Visit;
}

const hasBit = (bits: Uint8Array, at: number) =>
  (bits[Math.floor(at / 8)] & (0x80 >> (at % 8))) !== 0;

function visitAll({ width, visit }: Elements, block: Fields, first: number, count: number): void {
  for (let at = 0; at < count; at++) visit(block.part(block.take(width)), first + at);
}

interface DataBlock {
  readonly address: number;
  readonly signature: string;
  readonly prefixBytes: number;
  /** The number of its first element, and how many it has. */
  readonly first: number;
  readonly count: number;
  /** Whether a page has been written. It is given the block's prefix. */
  hasPage(page: number, prefix: Uint8Array): boolean;
}

async function visitBlock(elements: Elements, block: DataBlock): Promise<void> {
  const { file, width, perPage } = elements;
  const { address, signature, prefixBytes, first, count } = block;
  const isPaged = count > perPage;
  const own = await file.checked(address, prefixBytes + (isPaged ? 0 : count * width), WHAT);
  own.expect(signature).skip(prefixBytes - signature.length);
  if (!isPaged) return visitAll(elements, own, first, count);
  file.checkWithin(address, count * width, WHAT);
  const pages = Array.from({ length: Math.ceil(count / perPage) }, (_, page) => page);
  await inLanes(pages, STORE_LANES, async (page) => {
    if (!block.hasPage(page, own.bytes)) return;
    const start =
      address + prefixBytes + CHECKSUM_BYTES + page * (perPage * width + CHECKSUM_BYTES);
    const length = Math.min(perPage, count - page * perPage);
    visitAll(
      elements,
      await file.checked(start, length * width, WHAT),
      first + page * perPage,
      length,
    );
  });
}

export async function walkFixedArray(file: Hdf5File, at: number, visit: Visit): Promise<void> {
  const header = await file.checked(at, 8 + file.lengthBytes + file.addressBytes, WHAT);
  const [width, pageBits] = [header.expect("FAHD").skip(2).uint(1), header.uint(1)];
  const [count, address, perPage] = [header.length(), header.address(), 2 ** pageBits];
  header.check(width >= file.addressBytes);
  if (address === undefined) return;
  const bitmapAt = 6 + file.addressBytes;
  await visitBlock(
    { file, width, perPage, visit },
    {
      address,
      signature: "FADB",
      prefixBytes: bitmapAt + (count > perPage ? Math.ceil(Math.ceil(count / perPage) / 8) : 0),
      first: 0,
      count,
      hasPage: (page, prefix) => hasBit(prefix, 8 * bitmapAt + page),
    },
  );
}

/**
 * The first few elements are in the index block. The rest are in levels of data blocks, where each
 * level in turn has twice as many blocks or twice as large ones. The index block points at the blocks
 * of the first levels, and at a super block for each of the others.
 */
export async function walkExtensibleArray(file: Hdf5File, at: number, visit: Visit): Promise<void> {
  const { addressBytes, lengthBytes } = file;
  const header = (await file.checked(at, 12 + 6 * lengthBytes + addressBytes, WHAT)).expect("EAHD");
  const [width, countBits, inIndex, smallest, leastBlocks, pageBits] = header
    .skip(2)
    .list(6, () => header.uint(1));
  const address = header.skip(6 * lengthBytes).address();
  const [levels, directLevels] = [1 + countBits - Math.log2(smallest), 2 * Math.log2(leastBlocks)];
  header.check(width >= addressBytes && Number.isInteger(levels + directLevels / 2));
  header.check(countBits <= 52 && directLevels <= levels);
  if (address === undefined) return;

  const elements = { file, width, perPage: 2 ** pageBits, visit };
  const pointers = 2 * (leastBlocks - 1) + levels - directLevels;
  const index = await file.checked(
    address,
    6 + addressBytes + inIndex * width + pointers * addressBytes,
    WHAT,
  );
  visitAll(elements, index.expect("EAIB").skip(2 + addressBytes), 0, inIndex);
  const prefixBytes = 6 + addressBytes + Math.ceil(countBits / 8);
  for (let level = 0, next = inIndex; level < levels; level++) {
    const [blocks, count] = [2 ** Math.floor(level / 2), 2 ** Math.ceil(level / 2) * smallest];
    const [start, pages] = [next, count > elements.perPage ? count / elements.perPage : 0];
    next += blocks * count;
    let [holder, bitmap]: [Fields, Uint8Array?] = [index];
    if (level >= directLevels) {
      const [own, bitmapBytes] = [index.address(), blocks * Math.ceil(pages / 8)];
      if (own === undefined) continue;
      holder = await file.checked(own, prefixBytes + bitmapBytes + blocks * addressBytes, WHAT);
      bitmap = holder
        .expect("EASB")
        .skip(prefixBytes - 4)
        .take(bitmapBytes);
    }
    const addresses = holder.list(blocks, () => holder.address());
    await inLanes(addresses.entries(), STORE_LANES, async ([block, own]) => {
      if (own === undefined) return;
      const hasPage = (page: number) =>
        bitmap === undefined || hasBit(bitmap, block * pages + page);
      const first = start + block * count;
      await visitBlock(elements, {
        address: own,
        signature: "EADB",
        prefixBytes,
        first,
        count,
        hasPage,
      });
    });
  }
}
