// The global heap holds the values of variable length, such as strings. An element points into it.

import type { Fields, Hdf5File } from "./file.js";

const WHAT = "a global heap";
const ALIGNMENT = 8;

async function readCollection(file: Hdf5File, address: number): Promise<Map<number, Uint8Array>> {
  // The collection and each of its objects begin with 8 bytes and a length.
  const prefixBytes = Math.ceil((8 + file.lengthBytes) / ALIGNMENT) * ALIGNMENT;
  const length = (await file.at(address, prefixBytes, WHAT)).expect("GCOL").skip(4).length();
  const heap = (await file.at(address, length, WHAT)).skip(prefixBytes);
  const objects = new Map<number, Uint8Array>();
  while (heap.left >= prefixBytes) {
    const prefix = heap.part(heap.take(prefixBytes));
    const [index, size] = [prefix.uint(2), prefix.skip(6).length()];
    // Object 0 is the free space.
    if (index === 0) break;
    heap.check(!objects.has(index));
    objects.set(index, heap.takePadded(size, ALIGNMENT));
  }
  return objects;
}

/** The bytes that each of `count` pointers leads to. A pointer counts items of `width` bytes. */
export async function heapValues(file: Hdf5File, pointers: Fields, count: number, width: number) {
  const values: Uint8Array[] = [];
  pointers.need(count * (8 + file.addressBytes));
  while (values.length < count) {
    const [length, address, index] = [pointers.uint(4), pointers.address(), pointers.uint(4)];
    const value =
      length > 0 && address
        ? (await file.once(`heap ${address}`, () => readCollection(file, address))).get(index)
        : new Uint8Array();
    pointers.check(value?.length === length * width);
    values.push(value as Uint8Array);
  }
  return values;
}
