import { join } from "node:path";
import * as lz from "lazarr";
import { temporaryFolder } from "../support/temporary.js";

export const newFile = (name = "table.parquet") => join(temporaryFolder(), name);

export async function tablesOf(x, options) {
  const tables = [];
  for await (const table of x.toArrow(options)) tables.push(table);
  return tables;
}

export const rowsOf = async (x, options) =>
  (await tablesOf(x, options)).flatMap((table) => table.toArray());

const plain = ({ data, dtype, dims, attrs }) => ({ data: Array.from(data), dtype, dims, attrs });

/** All of a dataset as plain data, to compare. */
export async function contentOf(dataset) {
  const { vars, coords, auxCoords, attrs } = await dataset.compute();
  const each = async (named) => {
    const entries = Object.entries(named).map(async ([name, own]) => [
      name,
      plain("data" in own ? own : await own.compute()),
    ]);
    return Object.fromEntries(await Promise.all(entries));
  };
  return {
    sizes: dataset.sizes,
    vars: await each(vars),
    coords: await each(coords),
    auxCoords: await each(auxCoords),
    attrs,
  };
}

const array = (data, shape, dims, attrs) => lz.fromArray({ data, shape }, { dims, attrs });

/** Six rows, with every dtype and every kind of coordinate. */
export function sample() {
  const grid = (Type, values, attrs) => array(Type.from(values), [2, 3], ["time", "lat"], attrs);
  const small = [0, 1, 2, 3, 4];
  const big = small.map(BigInt);
  const hours = { units: "hours since 2000-01-01", calendar: "standard" };
  return lz
    .dataset({
      tas: grid(Float32Array, [1.5, NaN, -0, Infinity, 5, 6], { units: "K", range: [1, 2.5] }),
      f64: grid(Float64Array, [0.1, NaN, NaN, 4, 5, 1e300]),
      i8: grid(Int8Array, [...small, -128]),
      u8: grid(Uint8Array, [...small, 255]),
      i16: grid(Int16Array, [...small, -32768]),
      u16: grid(Uint16Array, [...small, 65535]),
      i32: grid(Int32Array, [...small, -(2 ** 31)]),
      u32: grid(Uint32Array, [...small, 2 ** 32 - 1]),
      i64: grid(BigInt64Array, [...big, -(2n ** 62n) - 1n]),
      u64: grid(BigUint64Array, [...big, 2n ** 64n - 1n]),
      flag: grid(Uint8Array, [1, 0, 1, 1, 0, 0]).astype("bool"),
      seen: grid(Float64Array, [0, 1.5, NaN, 3, 4, 5], hours),
      wait: grid(BigInt64Array, [...big, -(2n ** 63n)], { units: "minutes" }),
      area: array(Float64Array.of(7, 8, 9), [3], ["lat"]),
      turned: array(Float64Array.of(1, 2, 3, 4, 5, 6), [3, 2], ["lat", "time"]),
    })
    .assignCoords({
      time: { data: Int32Array.of(0, 36), attrs: hours },
      lat: { data: Float32Array.of(10.1, 0, -10.1), attrs: { units: "degrees_north" } },
      zone: { data: ["nörth\n", "", "=south"], dims: ["lat"] },
      height: 2,
      depth: grid(Float64Array, [1, 2, 3, 4, 5, 6], { units: "m" }),
    })
    .assignAttrs({ title: 'A "sample"\n', nested: { big: 2n ** 60n, hole: NaN } });
}
