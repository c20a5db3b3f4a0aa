// Zarr's registered codecs and chunk grids, against zarr-python and zarrs.
import { readFileSync } from "node:fs";
import * as lz from "lazarr";
import { describe, expect, test } from "vitest";
import { addon } from "#native";
import { planDecoding } from "../../packages/zarr-io/src/codecs/decode-plan.js";
import { numberType } from "../../packages/zarr-io/src/metadata/data-type.js";
import { lazarrError } from "../support/errors.js";
import { describeWithPython } from "../support/requirements.js";
import { temporaryFolder } from "../support/temporary.js";
import { runPython } from "./support/python.js";
import { format3, loadStore, read, storeOf, valuesOf } from "./support/stores.js";

const codec = (name, configuration) => ({ name, configuration });

/** Returns what decodes one element of `from` to `to`, and spells the result as cast_values.py does. */
function caster(from, to, rounding, mode) {
  const stored = numberType(to);
  const cast = codec("cast_value", { data_type: from, rounding, out_of_range: mode });
  const output = Buffer.alloc(stored.size);
  const { decoder } = planDecoding([cast, codec("bytes", {})], [1], { stored, fill: output });
  const isNotANumber = {
    float16: () => (output.readUInt16LE() & 0x7fff) > 0x7c00,
    float32: () => Number.isNaN(output.readFloatLE()),
    float64: () => Number.isNaN(output.readDoubleLE()),
  }[to];
  return (hex) => {
    try {
      addon.runSteps(decoder, Buffer.from(hex, "hex"), output);
      return isNotANumber?.() ? "nan" : output.toString("hex");
    } catch (error) {
      if (error.code === "CORRUPT_DATA") return null;
      throw error;
    }
  };
}

describeWithPython("against Python", () => {
  test("we read what zarr-python and zarrs wrote, whole and in part", async () => {
    const folder = temporaryFolder();
    const names = await runPython("write_extensions", folder);
    expect(names.length).toBeGreaterThan(40);
    const part = [lz.slice(1, 11, 3), lz.slice(3, 12)];
    for (const name of names) {
      const values = new Float64Array(new Uint8Array(readFileSync(`${folder}/${name}.f8`)).buffer);
      const expected = lz.fromArray(values, { shape: [11, 14] });
      const onDisk = (await lz.open(`${folder}/${name}`)).astype("float64");
      const inMemory = (await lz.open(loadStore(`${folder}/${name}`))).astype("float64");
      expect(await valuesOf(onDisk), name).toEqual([...values]);
      expect(await valuesOf(inMemory.slice(part)), name).toEqual(
        await valuesOf(expected.slice(part)),
      );
    }
  });

  test("cast_value rounds, clamps, wraps and refuses as zarr-python does", async () => {
    const { inputs, cases } = await runPython("cast_values");
    expect(cases.length).toBeGreaterThan(800);
    const differences = cases.flatMap(([from, to, rounding, mode, results]) =>
      inputs[from]
        .map(caster(from, to, rounding, mode))
        .flatMap((ours, at) =>
          ours === results[at]
            ? []
            : `${from} ${inputs[from][at]} to ${to}, ${rounding}, ${mode}: ${ours}, not ${results[at]}`,
        ),
    );
    expect(differences).toEqual([]);
  });
});

const arrayOf = (fields, chunk) => storeOf({ "zarr.json": format3(fields), "c/0": chunk ?? "" });

describe("packbits", () => {
  test("extends the sign of a signed field", async () => {
    const codecs = [codec("packbits", { first_bit: 1, last_bit: 4 })];
    expect(await read(arrayOf({ codecs }, Uint8Array.of(0x7f)))).toEqual([-2, 14]);
  });

  test('is numcodecs\' filter where "bytes" follows it', async () => {
    const fields = { data_type: "bool", fill_value: false, codecs: ["packbits", "bytes"] };
    expect(await read(arrayOf(fields, Uint8Array.of(6, 0x80)))).toEqual([1, 0]);
  });
});

test("the first entry of a scalar_map counts, and keeps all 64 bits", async () => {
  const decode = [
    ["NaN", "0x7fffffffffffffff"],
    [2, 5],
    [2, 6],
  ];
  const codecs = [codec("cast_value", { data_type: "float32", scalar_map: { decode } }), "bytes"];
  const store = arrayOf({ data_type: "int64", codecs }, Float32Array.of(NaN, 2));
  expect(await read(store)).toEqual([2n ** 63n - 1n, 5n]);
});

const padded = codec("packbits", { last_bit: 2, padding_encoding: "first_byte" });

test.each([
  [[codec("scale_offset", { scale: 2 }), "bytes"], Int16Array.of(2, 3), "no multiple"],
  [[codec("scale_offset", { offset: 9 }), "bytes"], Int16Array.of(0, 32_760), "out of range"],
  [[codec("scale_offset", { scale: -1 }), "bytes"], Int16Array.of(0, -32_768), "out of range"],
  [[codec("cast_value", { data_type: "int32" }), "bytes"], Int32Array.of(0, 4e4), "out of range"],
  [[codec("cast_value", { data_type: "float32" }), "bytes"], Float32Array.of(0, NaN), "NaN"],
  [[padded], Uint8Array.of(3, 0), "damaged"],
  [[padded], Uint8Array.of(2), "truncated"],
])("a chunk that its codecs cannot have made is corrupt (%#)", async (codecs, chunk, words) => {
  await expect(read(arrayOf({ codecs }, chunk))).rejects.toEqual(
    lazarrError("CORRUPT_DATA", new RegExp(`chunk c/0.*${words}`)),
  );
});

const shard = codec("sharding_indexed", { chunk_shape: [1], codecs: ["bytes"] });

test.each([
  [[codec("scale_offset", { scale: 0 }), "bytes"], "CORRUPT_DATA", "scale of scale_offset is 0"],
  [[codec("scale_offset", { scale: 0.5 }), "bytes"], "CORRUPT_DATA", "a value of type int16"],
  [[codec("scale_offset", { base: 2 }), "bytes"], "UNSUPPORTED", '"base"'],
  [[codec("cast_value", { data_type: "bfloat16" }), "bytes"], "UNSUPPORTED", "bfloat16"],
  [
    [codec("cast_value", { data_type: "int8", rounding: "up" }), "bytes"],
    "CORRUPT_DATA",
    "rounding",
  ],
  [[codec("scale_offset", { offset: -32_768 }), shard], "CORRUPT_DATA", "fill_value"],
  [[codec("packbits", { last_bit: 16 })], "CORRUPT_DATA", "last_bit"],
])("bad settings are refused at open (%#)", async (codecs, code, words) => {
  await expect(lz.open(arrayOf({ codecs }))).rejects.toEqual(lazarrError(code, words));
});

const inline = { kind: "inline", chunk_shapes: [[1, 1]] };

test.each([
  ["scale_offset", { codecs: [codec("scale_offset", { offset: 1 }), "bytes"] }],
  ["cast_value", { codecs: [codec("cast_value", { data_type: "int8" }), shard] }],
  ["packbits", { codecs: ["packbits"] }],
  ["rectilinear", { chunk_grid: codec("rectilinear", inline) }],
])("an append or a region is refused with %s, and writes nothing", async (name, fields) => {
  const store = storeOf({ "zarr.json": format3({ dimension_names: ["x"], ...fields }) });
  const piece = lz.fromArray(Int16Array.of(1), { dims: ["x"] });
  for (const options of [{ append: "x" }, { region: { x: lz.slice(0, 1) } }]) {
    await expect(piece.toZarr(store, options)).rejects.toEqual(
      lazarrError("UNSUPPORTED", new RegExp(`"${name}", but cannot write`)),
    );
  }
  expect([...store.keys()]).toEqual(["/zarr.json"]);
});
