// Our codecs against numcodecs' and zarr-python's, in both directions.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { describeWithPython } from "../support/requirements.js";
import { temporaryFolder } from "../support/temporary.js";
import { runPython } from "./support/python.js";

const hashOf = (data) => createHash("sha256").update(data).digest("hex");

const blosc = (configuration) => ({ name: "blosc", configuration });
const CODECS = [
  ...["none", "zstd", "gzip", "blosc"],
  blosc({ cname: "zstd", clevel: 1 }),
  blosc({ cname: "lz4hc", clevel: 2, shuffle: "noshuffle" }),
  blosc({ shuffle: "bitshuffle" }),
  blosc({ clevel: 0 }),
  blosc({ blocksize: 1000, typesize: 3 }),
];

describeWithPython("codecs", () => {
  test("we read what zarr-python wrote", async () => {
    const folder = temporaryFolder();
    const names = await runPython("write_codecs", folder);
    expect(names.length).toBeGreaterThan(50);
    for (const name of names) {
      const { data } = await (await lz.open(`${folder}/${name}`)).astype("float64").compute();
      expect(hashOf(data), name).toBe(hashOf(readFileSync(`${folder}/${name}.f8`)));
    }
  });

  test("zarr-python reads what we wrote", async () => {
    const folder = temporaryFolder();
    const noise = lz.random([301, 1001], { seed: 1 });
    const sources = {
      uint8: noise.mul(4).astype("uint8"),
      int16: noise.mul(100).astype("int16"),
      float32: noise.mul(8).floor().astype("float32"),
      float64: noise,
    };
    const expected = {};
    for (const [number, [dtype, source]] of Object.entries(sources).entries()) {
      const values = await source.compute();
      for (const [index, codec] of CODECS.entries()) {
        const format = (number + index) % 3 === 0 ? 2 : 3;
        const shards = (number + index) % 3 === 1 ? [400, 1001] : undefined;
        const chunks = index < 4 ? [200, 143] : [200, 1001];
        const name = `${dtype}-${index}`;
        await lz.fromArray(values).toZarr(`${folder}/${name}`, { format, codec, chunks, shards });
        expected[name] = hashOf(values.data);
      }
    }
    expect(await runPython("read_arrays", folder)).toEqual(expected);
  });
});
