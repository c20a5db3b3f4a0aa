import { crc32 } from "node:zlib";

/** Each field is its width in bytes and its value. */
const record = (...fields) =>
  Buffer.concat(
    fields.map(([width, value]) => {
      const bytes = Buffer.alloc(width);
      bytes.writeUIntLE(value, 0, Math.min(width, 4));
      return bytes;
    }),
  );

/** An uncompressed zip file of a Map store. */
export function zipOf(store) {
  let [entries, directory] = [Buffer.alloc(0), Buffer.alloc(0)];
  for (const [key, bytes] of store) {
    const [name, size] = [Buffer.from(key.slice(1)), [4, bytes.length]];
    const common = record([10, 20], [4, crc32(bytes)], size, size, [4, name.length]);
    const [start, end] = [record([4, 0x02014b50], [2, 20]), record([10, 0], [4, entries.length])];
    directory = Buffer.concat([directory, start, common, end, name]);
    entries = Buffer.concat([entries, record([4, 0x04034b50]), common, name, bytes]);
  }
  const count = [2, store.size];
  const end = record([8, 0x06054b50], count, count, [4, directory.length], [6, entries.length]);
  return Buffer.concat([entries, directory, end]);
}
