// Writes small classic NetCDF files, for the tests that must run without Python.

const word = (value) => Buffer.from(Int32Array.of(value).buffer).swap32();
const text = (value) => [
  word(value.length),
  Buffer.from(value.padEnd(Math.ceil(value.length / 4) * 4, "\0")),
];
const doubles = (values) => Buffer.from(Float64Array.from(values).buffer).swap64();
const NONE = [word(0), word(0)];

/** The variables `time` and `v`, with a record of `width` values for each of `times`. */
export function classicFile(times, width, valueAt = (time, x) => 10 * time + x) {
  const units = [word(12), word(1), text("units"), word(2), text("days since 2000-01-01")];
  const header = (start) =>
    Buffer.concat(
      [
        [Buffer.from("CDF\x01"), word(times.length)],
        [word(10), word(2), text("time"), word(0), text("x"), word(width), NONE, word(11), word(2)],
        [text("time"), word(1), word(0), units, word(6), word(8), word(start)],
        [text("v"), word(2), word(0), word(1), NONE, word(6), word(8 * width), word(start + 8)],
      ].flat(3),
    );
  const records = times.map((time) =>
    doubles([time, ...Array.from({ length: width }, (_, x) => valueAt(time, x))]),
  );
  return Buffer.concat([header(header(0).length), ...records]);
}
