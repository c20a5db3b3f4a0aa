// The superblock of an HDF5 file, and the reading of its other structures by their addresses.

import { corrupt, unsupported } from "../../../errors.js";
import { type ReadAt, truncated } from "../../source-file.js";
import { Cursor } from "../cursor.js";
import { hasChecksum } from "./checksum.js";

const SIGNATURE = "\x89HDF\r\n\x1a\n";
/** A user's own block may come first. Its size is a power of two. */
const LARGEST_USER_BLOCK = 1 << 20;
export const CHECKSUM_BYTES = 4;

export interface Superblock {
  /** The offset in the file from which addresses count. */
  readonly base: number;
  /** The address of the file's end. */
  readonly end: number;
  readonly addressBytes: number;
  readonly lengthBytes: number;
  /** The address of the root group's header. */
  readonly root: number;
}

const hasSignature = (cursor: Cursor, text: string) =>
  cursor.left >= text.length && String.fromCharCode(...cursor.take(text.length)) === text;

/** Throws unless the bytes that the cursor has passed are followed by their checksum. */
function checkSum(cursor: Cursor): void {
  if (!hasChecksum(cursor.bytes.subarray(0, cursor.at), cursor.uint(CHECKSUM_BYTES)))
    throw corrupt(`${cursor.what} has the wrong checksum`);
}

function parseSuperblock(cursor: Cursor, base: number): Superblock {
  const version = cursor.uint(1);
  if (version > 3) throw unsupported(`version ${version} of HDF5's superblock is not supported`);
  const isOld = version < 2;
  const [addressBytes, lengthBytes] = [cursor.skip(isOld ? 4 : 0).uint(1), cursor.uint(1)];
  cursor.check([addressBytes, lengthBytes].every((width) => [2, 4, 8].includes(width)));
  const address = () => cursor.uint(addressBytes);
  cursor.skip([9, 13, 1, 1][version]);
  // The stated base is that from before a user's block was added.
  const [statedBase, , statedEnd] = [address(), address(), address()];
  if (isOld && cursor.optional(addressBytes) !== undefined)
    throw unsupported("an HDF5 file that is split into several is not supported");
  const root = cursor.skip(isOld ? lengthBytes : 0).uint(addressBytes);
  if (!isOld) checkSum(cursor);
  const end = statedEnd - statedBase;
  cursor.check(end > root && Number.isSafeInteger(base + end));
  return { base, end, addressBytes, lengthBytes, root };
}

/** Undefined if this is no HDF5 file. */
export async function findSuperblock(read: ReadAt): Promise<Superblock | undefined> {
  for (let base = 0; base <= LARGEST_USER_BLOCK; base = 2 * base || 512) {
    const cursor = new Cursor(await read(base, 128), "the superblock");
    if (cursor.left === 0) break;
    if (!hasSignature(cursor, SIGNATURE)) continue;
    const superblock = parseSuperblock(cursor, base);
    if ((await read(base + superblock.end - 1, 1)).length === 0) throw truncated();
    return superblock;
  }
  return undefined;
}

/** A cursor that knows how wide this file's addresses and lengths are. */
export class Fields extends Cursor {
  readonly #superblock: Superblock;

  constructor(bytes: Uint8Array, what: string, superblock: Superblock) {
    super(bytes, what);
    this.#superblock = superblock;
  }

  /** Reads an address. Undefined for one that points nowhere. */
  address(): number | undefined {
    return this.optional(this.#superblock.addressBytes);
  }

  requiredAddress(): number {
    const address = this.address();
    this.check(address !== undefined);
    return address as number;
  }

  length(): number {
    return this.uint(this.#superblock.lengthBytes);
  }

  /** A new cursor over `bytes`, with the same name and field widths as this one. */
  part(bytes: Uint8Array): Fields {
    return new Fields(bytes, this.what, this.#superblock);
  }

  /** Reads the four letters with which most structures begin. */
  expect(signature: string): this {
    this.check(hasSignature(this, signature));
    return this;
  }
}

/** Structures may be shared, but a sound file's are not read more often than this on average. */
const MOST_READINGS = 16;

/** Serves one walk through a file's structures, such as that of its groups or of one index. */
export class Hdf5File {
  readonly superblock: Superblock;
  readonly #read: ReadAt;
  readonly #known = new Map<string, Promise<unknown>>();
  /** How many more bytes may be read. It ends a walk through damaged addresses that lead in circles. */
  #allowance: number;

  constructor(superblock: Superblock, read: ReadAt) {
    this.superblock = superblock;
    this.#read = read;
    this.#allowance = MOST_READINGS * superblock.end + 2 ** 20;
  }

  get addressBytes(): number {
    return this.superblock.addressBytes;
  }

  get lengthBytes(): number {
    return this.superblock.lengthBytes;
  }

  checkWithin(address: number, length: number, what: string): void {
    if (!(length >= 0 && address + length <= this.superblock.end))
      throw corrupt(`${what} lies outside the file`);
  }

  async at(address: number, length: number, what: string): Promise<Fields> {
    this.checkWithin(address, length, what);
    this.#allowance -= length + 16;
    if (this.#allowance < 0) throw corrupt(`${what} leads in a circle`);
    const bytes = await this.#read(this.superblock.base + address, length);
    if (bytes.length < length) throw truncated();
    return new Fields(bytes, what, this.superblock);
  }

  /** For a structure whose length is not known yet, but is at most `length`. */
  upTo(address: number, length: number, what: string): Promise<Fields> {
    return this.at(address, Math.min(length, this.superblock.end - address), what);
  }

  /** A structure of `length` bytes that is followed by its checksum. The cursor leaves that out. */
  async checked(address: number, length: number, what: string): Promise<Fields> {
    const whole = await this.at(address, length + CHECKSUM_BYTES, what);
    checkSum(whole.skip(length));
    return whole.part(whole.bytes.subarray(0, length));
  }

  once<Value>(name: string, read: () => Promise<Value>): Promise<Value> {
    if (!this.#known.has(name)) this.#known.set(name, read());
    return this.#known.get(name) as Promise<Value>;
  }
}

/** How many bytes HDF5 gives to a count that can reach `most`. */
export const bytesToHold = (most: number) => Math.floor(Math.log2(Math.max(most, 1)) / 8) + 1;
