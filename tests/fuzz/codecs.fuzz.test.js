import { constants, deflateSync, gunzipSync, gzipSync, inflateSync } from "node:zlib";
import fc from "fast-check";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { lazarrError } from "../support/errors.js";
import { byteEdits, edited, fuzz, outcomeOf } from "../support/fuzz.js";
import { temporaryFolder } from "../support/temporary.js";
import { bytesOf, format2, format3, saveStore, storeOf } from "../zarr/support/stores.js";
import { SAMPLES, VALUES } from "./support/samples.js";

/** Opens an array of one chunk. The result decodes any bytes as that chunk, or a part of it. */
async function decoderFor(fields) {
  const store = storeOf({ ".zarray": format2(fields) });
  const array = await lz.open(store);
  return (bytes, part = null) => {
    store.set("/0", bytes);
    return outcomeOf(async () => (await array.slice([part]).compute()).data);
  };
}

const hasChecksum = ({ id }) => ["bz2", "zstd", "zlib", "gzip"].includes(id);

const parts = fc.option(fc.nat(VALUES.length - 1));

test.each(SAMPLES)("damage to $compressor.id $compressor.cname (%#)", async (sample) => {
  const decode = await decoderFor({ shape: [VALUES.length], compressor: sample.compressor });
  expect(await decode(sample.bytes)).toEqual(VALUES);
  const check = async ([edits, start]) => {
    const part = start === null ? null : lz.slice(start, start + 50);
    const outcome = await decode(edited(sample.bytes, edits), part);
    if (outcome instanceof Error) expect(outcome).toEqual(lazarrError("CORRUPT_DATA", "chunk 0"));
    else if (hasChecksum(sample.compressor) && part === null) expect(outcome).toEqual(VALUES);
  };
  await fuzz(fc.tuple(byteEdits, parts), check, 100);
});

test("a large blosc file, which is read a block at a time, fares as its bytes do", async () => {
  const [store, folder] = [new Map(), temporaryFolder()];
  const codec = { name: "blosc", configuration: { blocksize: 1 << 17 } };
  await lz.random(90_000, { seed: 1 }).toZarr(store, { codec, chunks: -1 });
  const sound = Buffer.from(store.get("/c/0"));
  const arrays = [await lz.open(store), await lz.open(saveStore(store, folder))];
  // The header, the offsets of the blocks, and the length of the first stream.
  const HEAD = 44;
  const check = async (edits) => {
    const damaged = Buffer.from(sound);
    damaged.set(edited(sound.subarray(0, HEAD), edits));
    saveStore(store.set("/c/0", damaged), folder);
    const [whole, inBlocks] = await Promise.all(
      arrays.map((array) => outcomeOf(async () => (await array.compute()).data)),
    );
    if (inBlocks instanceof Error) expect(inBlocks).toEqual(lazarrError("CORRUPT_DATA", "c/0"));
    else expect(Buffer.compare(bytesOf(inBlocks), bytesOf(whole))).toBe(0);
  };
  await fuzz(byteEdits, check, 60);
});

/** Runs of bytes, and repeats of earlier ones, as far back as DEFLATE reaches. */
const compressible = fc
  .array(fc.tuple(fc.uint8Array({ minLength: 1, maxLength: 300 }), fc.nat(4e4), fc.nat(9000)), {
    minLength: 1,
  })
  .map((pieces) => {
    const bytes = [];
    for (const [literals, distance, length] of pieces) {
      bytes.push(...literals);
      const back = 1 + (distance % bytes.length);
      for (let count = 0; count < length; count++) bytes.push(bytes[bytes.length - back]);
    }
    return Buffer.from(bytes);
  });

const zlibOptions = fc.record({
  level: fc.nat(9),
  strategy: fc.nat(constants.Z_FIXED),
  memLevel: fc.integer({ min: 1, max: 9 }),
  windowBits: fc.integer({ min: 9, max: 15 }),
});

test.each([
  ["zlib", deflateSync, inflateSync],
  ["gzip", gzipSync, gunzipSync],
])("our %s reads whatever Node's does", async (id, compress, decompress) => {
  const check = async ([plain, options, edits]) => {
    const decode = await decoderFor({ shape: [plain.length], dtype: "|u1", compressor: { id } });
    const sound = compress(plain, options);
    expect(plain.equals(await decode(sound))).toBe(true);

    const damaged = edited(sound, edits);
    const ours = await decode(damaged);
    const theirs = await (async () => decompress(damaged))().catch(() => undefined);
    // Node passes over rubbish after gzip data, which we refuse.
    const isSound = theirs?.equals(plain) && damaged.length <= sound.length;
    if (isSound) expect(ours).not.toBeInstanceOf(Error);
    if (!(ours instanceof Error)) expect(plain.equals(ours)).toBe(true);
  };
  await fuzz(fc.tuple(compressible, zlibOptions, byteEdits), check, 100);
});

const dtypes = fc.constantFrom(
  ...["|b1", "|i1", "|u1", "<i2", ">u2", "<i4", ">u4", "<i8", "<u8", "<f2", ">f4", "<f4", "<f8"],
  ...["<M8[M]", "<M8[25Y]"],
);

const filters = fc.oneof(
  fc.record({ id: fc.constantFrom("delta", "quantize"), dtype: dtypes, astype: dtypes }),
  fc.record({ id: fc.constant("astype"), decode_dtype: dtypes, encode_dtype: dtypes }),
  fc.record({
    id: fc.constant("fixedscaleoffset"),
    dtype: dtypes,
    astype: dtypes,
    scale: fc.double({ noNaN: true, noDefaultInfinity: true }),
    offset: fc.double({ noNaN: true, noDefaultInfinity: true }),
  }),
  fc.record({ id: fc.constant("shuffle"), elementsize: fc.nat(300) }),
  fc.record({ id: fc.constantFrom("packbits", "crc32", "crc32c", "adler32", "fletcher32") }),
);

test("any bytes through any filters give values or an error", async () => {
  const chains = fc.record({
    dtype: dtypes,
    filters: fc.array(filters, { maxLength: 3 }),
    shape: fc.tuple(fc.integer({ min: 1, max: 700 })),
  });
  let decoded = 0;
  const check = async ([fields, pattern]) => {
    const decode = await outcomeOf(() => decoderFor(fields));
    if (decode instanceof Error) return;
    // One of these sizes is right, unless the filters are at odds with each other.
    const [length] = fields.shape;
    for (const size of [
      ...[1, 2, 4, 8].map((width) => width * length),
      1 + Math.ceil(length / 8),
    ]) {
      const outcome = await decode(Buffer.alloc(size, pattern));
      if (outcome instanceof Error) expect(outcome).toEqual(lazarrError("CORRUPT_DATA"));
      else decoded++;
    }
  };
  await fuzz(fc.tuple(chains, fc.uint8Array({ minLength: 1 })), check, 200);
  expect(decoded).toBeGreaterThan(0);
});

const numberTypes = fc.constantFrom(
  ...["int8", "uint8", "int16", "uint32", "int64", "uint64", "float16", "float32", "float64"],
);
const scalars = fc.constantFrom(1, -1, 2, 3, 100);
const named = (name, fields) =>
  fc.record({ name: fc.constant(name), configuration: fc.record(fields) });

const valueCodecs = fc.oneof(
  named("scale_offset", { scale: scalars, offset: scalars }),
  named("cast_value", {
    data_type: numberTypes,
    rounding: fc.constantFrom("nearest-even", "nearest-away", "towards-zero", "towards-negative"),
    out_of_range: fc.constantFrom(undefined, "clamp", "wrap"),
    scalar_map: fc.record({ decode: fc.array(fc.tuple(scalars, scalars), { maxLength: 2 }) }),
  }),
);

const bitFields = named("packbits", {
  first_bit: fc.nat(7),
  last_bit: fc.oneof(fc.constant(7), fc.nat(63)),
  padding_encoding: fc.constantFrom("none", "first_byte", "last_byte"),
});

test("any bytes through Zarr's registered codecs give values or an error", async () => {
  const chains = fc.tuple(
    numberTypes,
    fc.array(valueCodecs, { maxLength: 3 }),
    fc.option(bitFields),
    fc.integer({ min: 1, max: 700 }),
    fc.uint8Array({ minLength: 1 }),
  );
  let decoded = 0;
  const check = async ([data_type, filters, packing, length, pattern]) => {
    const codecs = [...filters, packing ?? "bytes"];
    const store = storeOf({ "zarr.json": format3({ shape: [length], data_type, codecs }) });
    const array = await outcomeOf(() => lz.open(store));
    if (array instanceof Error) return;
    const { first_bit, last_bit } = packing?.configuration ?? {};
    const packed = Math.ceil((length * (last_bit - first_bit + 1)) / 8);
    const sizes = packing ? [packed, packed + 1] : [1, 2, 4, 8].map((width) => width * length);
    for (const size of sizes) {
      store.set("/c/0", Buffer.alloc(size, pattern));
      const outcome = await outcomeOf(() => array.compute());
      if (outcome instanceof Error) expect(outcome).toEqual(lazarrError("CORRUPT_DATA", "c/0"));
      else decoded++;
    }
  };
  await fuzz(chains, check, 120);
  expect(decoded).toBeGreaterThan(0);
});
