import { allocateData, sizeOf } from "#kernels";
import type { Input } from "./case.js";

export type FloatType = "float64" | "float32";

/** Uniform on [0, 1), the same in every run: a counter, hashed. */
export function uniformSource(seed: number): () => number {
  let counter = Math.imul(seed, 0x2c1b3c6d);
  const word = () => {
    counter = (counter + 0x9e3779b9) | 0;
    let bits = Math.imul(counter ^ (counter >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return (bits ^ (bits >>> 16)) >>> 0;
  };
  return () => (word() + (word() >>> 11) / 2 ** 21) / 2 ** 32;
}

/** Uniform noise, of which `nanShare` is NaN at random. In huge pages, as NumPy's copy will be. */
export function noise(dtype: FloatType, shape: number[], nanShare: number): Input {
  const uniform = uniformSource(1);
  const data = allocateData(dtype, sizeOf(shape));
  for (let at = 0; at < data.length; at++) data[at] = uniform() < nanShare ? Number.NaN : uniform();
  return { data, shape };
}

/** Labels from 0 to `groups - 1`, at random. */
export function labels(length: number, groups: number): Input {
  const uniform = uniformSource(2);
  return { data: Int32Array.from({ length }, () => uniform() * groups), shape: [length] };
}
