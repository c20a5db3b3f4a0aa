// A fractal heap holds the links or the attributes of an object that has many.
//
// Its space is a table whose first two rows have blocks of the starting size, and each further row
// blocks of twice the size before. A block that is too large to be direct is such a table again.

import { corrupt, unsupported } from "../../../errors.js";
import { checkLimit, LIMITS } from "../../../limits.js";
import { walkBtree2 } from "./btree2.js";
import { hasChecksum } from "./checksum.js";
import { bytesToHold, CHECKSUM_BYTES, type Fields, type Hdf5File } from "./file.js";

const WHAT = "a fractal heap";
const HUGE_OBJECT_RECORD = 1;

async function readHeader(file: Hdf5File, address: number) {
  const { addressBytes, lengthBytes } = file;
  const start = (await file.at(address, 9, WHAT)).expect("FRHP");
  if (start.skip(3).uint(2) > 0) throw unsupported("compressed links are not supported");
  const fields = await file.checked(address, 22 + 3 * addressBytes + 12 * lengthBytes, WHAT);
  const [flags, largestManaged] = [fields.skip(9).uint(1), fields.uint(4)];
  const hugeObjects = fields.skip(lengthBytes).address();
  const columns = fields.skip(addressBytes + 9 * lengthBytes).uint(2);
  const [firstBytes, largestDirect] = [fields.length(), fields.length()];
  fields.check(
    [columns, firstBytes, largestDirect].every((own) => Number.isInteger(Math.log2(own))),
  );
  return {
    hasChecksums: (flags & 2) !== 0,
    hugeObjects,
    columns,
    firstBytes,
    largestDirect,
    offsetBytes: Math.ceil(fields.uint(2) / 8),
    sizeBytes: Math.min(Math.ceil(Math.log2(largestDirect) / 8), bytesToHold(largestManaged)),
    root: fields.skip(2).address(),
    rows: fields.uint(2),
  };
}

type Header = Awaited<ReturnType<typeof readHeader>>;

class FractalHeap {
  readonly #file: Hdf5File;
  readonly #header: Header;
  /** A block begins with a signature, a version, the heap's address and its own offset in the heap. */
  readonly #prefixBytes: number;

  private constructor(file: Hdf5File, header: Header) {
    this.#file = file;
    this.#header = header;
    this.#prefixBytes = 5 + file.addressBytes + header.offsetBytes;
  }

  static async open(file: Hdf5File, address: number): Promise<FractalHeap> {
    return new FractalHeap(file, await readHeader(file, address));
  }

  async get(id: Fields): Promise<Fields> {
    const first = id.uint(1);
    id.check(first >> 4 <= 2);
    if (first >> 4 === 2) return id.part(id.take((first & 15) + 1));
    if (first >> 4 === 1) return this.#huge(id);
    const { offsetBytes, sizeBytes } = this.#header;
    const [offset, length] = [id.uint(offsetBytes), id.uint(sizeBytes)];
    const [block, within] = await this.#blockAt(offset);
    return block.part(block.part(block.bytes).skip(within).take(length));
  }

  /** The direct block that holds an offset in the heap, and that offset within it. */
  async #blockAt(offset: number): Promise<[Fields, number]> {
    const { columns, firstBytes, largestDirect } = this.#header;
    let { root: address, rows } = this.#header;
    let [within, size] = [offset, firstBytes];
    while (address !== undefined && rows > 0) {
      const rowBytes = columns * firstBytes;
      const row = within < rowBytes ? 0 : Math.floor(Math.log2(within / rowBytes)) + 1;
      size = firstBytes * 2 ** Math.max(row - 1, 0);
      within -= row === 0 ? 0 : columns * size;
      const children = await this.#children(address, rows);
      address = children[row * columns + Math.floor(within / size)];
      within %= size;
      rows = size <= largestDirect ? 0 : Math.log2(size / rowBytes) + 1;
    }
    if (address === undefined) throw corrupt(`${WHAT} lacks one of its blocks`);
    return [await this.#directBlock(address, size), within];
  }

  #children(address: number, rows: number): Promise<(number | undefined)[]> {
    const [file, count] = [this.#file, rows * this.#header.columns];
    return file.once(`table ${address}`, async () => {
      const block = await file.checked(
        address,
        this.#prefixBytes + count * file.addressBytes,
        WHAT,
      );
      block.expect("FHIB").skip(this.#prefixBytes - 4);
      return block.list(count, () => block.address());
    });
  }

  #directBlock(address: number, size: number): Promise<Fields> {
    return this.#file.once(`block ${address}`, async () => {
      const block = (await this.#file.at(address, size, WHAT)).expect("FHDB");
      if (!this.#header.hasChecksums) return block;
      // The checksum is within the block, and counts as zero in its own sum.
      const stated = block.skip(this.#prefixBytes - 4).uint(CHECKSUM_BYTES);
      const zeroed = Uint8Array.from(block.bytes).fill(0, this.#prefixBytes, block.at);
      if (!hasChecksum(zeroed, stated)) throw corrupt(`${WHAT} has the wrong checksum`);
      return block;
    });
  }

  /** An object that is too large for a block lies by itself. A short id finds it through a B-tree. */
  async #huge(id: Fields): Promise<Fields> {
    const [file, tree] = [this.#file, this.#header.hugeObjects];
    if (id.left >= file.addressBytes + file.lengthBytes)
      return file.at(id.requiredAddress(), id.length(), WHAT);
    const places = await file.once(`huge ${tree}`, async () => {
      const found = new Map<number, [address: number, length: number]>();
      id.check(tree !== undefined);
      await walkBtree2(file, tree as number, [HUGE_OBJECT_RECORD], (record) => {
        const place: [number, number] = [record.requiredAddress(), record.length()];
        found.set(record.length(), place);
      });
      return found;
    });
    const place = places.get(id.uint(Math.min(id.left, 8)));
    if (place === undefined) throw corrupt(`${WHAT} lacks one of its objects`);
    return file.at(...place, WHAT);
  }
}

/**
 * The objects of a fractal heap, each with its record in the B-tree of their names. `idIn` takes the object's heap id
 * from a record.
 */
export async function denseObjects(
  file: Hdf5File,
  info: Fields,
  recordType: number,
  idIn: (record: Fields) => Uint8Array,
): Promise<{ record: Fields; object: Fields }[]> {
  const [address, names] = [info.address(), info.address()];
  if (address === undefined || names === undefined) return [];
  const heap = await FractalHeap.open(file, address);
  const records: Fields[] = [];
  await walkBtree2(file, names, [recordType], (record) =>
    checkLimit(records.push(record), LIMITS.members, "links or attributes in one object"),
  );
  return Promise.all(
    records.map(async (record) => ({ record, object: await heap.get(record.part(idIn(record))) })),
  );
}
