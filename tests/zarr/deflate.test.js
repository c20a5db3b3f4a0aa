// Our DEFLATE against Node's zlib, in both directions.
import { constants, gunzipSync, gzipSync } from "node:zlib";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { checkProperty, seeds } from "../support/arrays.js";
import { randomSource } from "../support/values.js";

async function written(bytes, level) {
  const store = new Map();
  const codec = { name: "gzip", configuration: { level } };
  await lz.fromArray(bytes, { chunks: -1 }).toZarr(store, { codec });
  return store;
}

const readBack = async (store) => Buffer.from((await (await lz.open(store)).compute()).data);

/** Each gives the byte at a place, and may look at those before it. */
const STRETCHES = [
  (random) => () => random.below(256),
  (random) => () => random.below(3),
  () => () => 7,
  // Counts that halve from byte to byte would need codes of more than 15 bits.
  (random) => () => Math.floor(-Math.log2(1 - random.next()) * 1.4) ^ (random.below(2) << 7),
  (random) => {
    const distance = random.pick([1, 2, 7, 8, 9, 258, 32_767, 32_768, 32_769, 65_536]);
    return (bytes, at) => (random.chance(0.002) ? random.below(256) : (bytes[at - distance] ?? at));
  },
];

function someBytes(random) {
  const sizes = [1, 3, 4, 5, 300, 65_535, 65_536, 65_539, 131_075, 1 + random.below(400_000)];
  const bytes = new Uint8Array(random.pick(sizes));
  for (let at = 0; at < bytes.length; ) {
    const next = random.pick(STRETCHES)(random);
    const end = Math.min(bytes.length, at + 1 + random.below(random.pick([40, 150_000])));
    for (; at < end; at++) bytes[at] = next(bytes, at);
  }
  return bytes;
}

test.each([0, 1, 2, 4, 5, 6, 9])("zlib reads what level %i writes, and so do we", (level) =>
  checkProperty(
    seeds,
    async (seed) => {
      const bytes = someBytes(randomSource(seed));
      const store = await written(bytes, level);
      expect(gunzipSync(store.get("/c/0")).equals(bytes)).toBe(true);
      expect((await readBack(store)).equals(bytes)).toBe(true);
      expect(store.get("/c/0").length).toBeLessThan(bytes.length * 1.001 + 40);
    },
    12,
  ),
);

test.each(["Z_DEFAULT_STRATEGY", "Z_HUFFMAN_ONLY", "Z_RLE", "Z_FIXED"])(
  "we read zlib's %s",
  (name) =>
    checkProperty(
      seeds,
      async (seed) => {
        const random = randomSource(seed);
        const bytes = someBytes(random);
        const store = await written(bytes, 0);
        const settings = { strategy: constants[name], level: 1 + random.below(9) };
        store.set("/c/0", gzipSync(bytes, { ...settings, memLevel: 1 + random.below(9) }));
        expect((await readBack(store)).equals(bytes)).toBe(true);
      },
      12,
    ),
);

test("counts that follow Fibonacci's numbers still get codes of at most 15 bits", async () => {
  const random = randomSource(1);
  const counts = [1, 2];
  while (counts.length < 21) counts.push(counts.at(-1) + counts.at(-2));
  const values = counts.flatMap((count, value) => Array(count).fill(value));
  const keyed = values.map((value) => [random.next(), value]).sort(([a], [b]) => a - b);
  const bytes = Uint8Array.from(keyed, ([, value]) => value);
  expect(gunzipSync((await written(bytes, 1)).get("/c/0")).equals(bytes)).toBe(true);
});

test("real winds take at most 3% more than with zlib", async () => {
  const { data } = await (await lz.open("examples/winds.zarr/u")).astype("float32").compute();
  const bytes = new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  for (const level of [1, 5, 9]) {
    const { length } = (await written(bytes, level)).get("/c/0");
    expect(length).toBeLessThan(1.03 * gzipSync(bytes, { level }).length);
  }
});
