// Below AVX-512, small integers convert to and from floats by a path of their own.
import * as lz from "lazarr";
import { groupReduce } from "lazarr/kernels";
import { expect, test } from "vitest";

const NEAR = [0n, 2n ** 51n, 2n ** 52n, 2n ** 53n, 2n ** 62n].flatMap((edge) =>
  [-2n, -1n, 0n, 1n].flatMap((step) => [edge + step, -edge - step]),
);

test.each(NEAR)(
  "%s converts as JavaScript converts it, beside small values or alone",
  async (value) => {
    for (const filler of [value, 3n]) {
      const integers = BigInt64Array.from({ length: 40 }, (_, at) => (at % 9 ? filler : value));
      const floats = await lz.fromArray(integers).add(0n).astype("float64").compute();
      expect(floats.data).toEqual(Float64Array.from(integers, Number));
      const back = await lz.fromArray(floats).add(0.25).astype("int64").compute();
      expect(back.data).toEqual(
        BigInt64Array.from(floats.data, (own) => BigInt(Math.trunc(own + 0.25))),
      );
    }
  },
);

test.each([Float32Array, Float64Array])("a long series sums by scattered labels", (Values) => {
  for (const [least, groups] of [
    [0, 3],
    [-5, 200],
  ]) {
    const labels = Int32Array.from(
      { length: 20_003 },
      (_, at) => least + (((at * at + at * 7) % 9973) % groups),
    );
    const values = Values.from(labels, (label, at) =>
      at % 11 ? at % 100 : label ? NaN : Infinity,
    );
    const wanted = Array.from({ length: groups - 1 }, (_, at) => least + at);
    const sums = wanted.map((group) =>
      values.reduce((sum, value, at) => (labels[at] === group ? sum + (value || 0) : sum), 0),
    );
    expect([...groupReduce(values, labels, "nansum", { groups: wanted }).values.data]).toEqual(
      sums,
    );
    expect([...groupReduce(values, labels, "nansum").groups.data]).toEqual([
      ...wanted,
      least + groups - 1,
    ]);
  }
});
