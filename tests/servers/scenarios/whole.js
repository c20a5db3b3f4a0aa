// Writing whole arrays and datasets, and reading them back.
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { contentOf, days } from "../../changes/support.js";
import { lazarrError } from "../../support/errors.js";
import { ramp } from "../../zarr/support/stores.js";
import { expectContent, expectTidy, failingLast, filled, newPlace } from "../support.js";

export function wholeWrites(server) {
  test.each([
    { format: 2, codec: "blosc" },
    { format: 3, codec: "gzip" },
    { chunks: [1, 2], shards: [6, 4] },
  ])("an array is written, and read whole and in part (%j)", async (options) => {
    const v = newPlace(server).child("v");
    await v.write(days(0, 10), options);
    await expectContent(v, days(0, 10));
    const part = { time: lz.slice(5, 7), x: lz.slice(2, 4) };
    expect(await contentOf((await v.open()).slice(part))).toEqual({
      values: [52, 53, 62, 63],
      time: [5, 6],
    });
    await expect(v.write(days(0, 10), options)).rejects.toEqual(lazarrError("ALREADY_EXISTS"));
  });

  test("chunks of several megabytes arrive whole", async () => {
    const place = newPlace(server);
    const noise = lz.random([2, 800_000], { seed: 1, chunks: [1, 400_000], dims: ["a", "b"] });
    await place.write(noise, { codec: "none", shards: [1, 800_000] });
    expect((await (await place.open()).ne(noise).sum().compute()).item()).toBe(0);
  });

  test("odd names are written, copied, listed and deleted", async () => {
    const root = newPlace(server);
    const names = ["é a+b#c%(1)", "<x>&'\"?=;,%2F"];
    const group = root.child("日 本+&%20");
    const datasetOf = (value, length) =>
      lz.dataset(Object.fromEntries(names.map((name) => [name, filled(value, length)])));
    await group.write(datasetOf(1, 8));
    await group.write(datasetOf(2, 4), { mode: "overwrite" });
    const { vars } = await (await group.openDataset()).compute();
    for (const name of names) {
      expect(vars[name].toArray()).toEqual([2, 2, 2, 2]);
      expect(await group.child(name).keys()).toEqual([".lazarr", "c/0", "zarr.json"]);
    }
  });

  test.each([2, 3])("a dataset of format %i keeps its labels and attributes", async (format) => {
    const root = newPlace(server);
    const site = { data: ["a", "bü", "c", "d"], dims: ["x"] };
    const vars = { u: days(0, 5).assignCoords({ site }), mean: days(0, 5).mean({ axis: "time" }) };
    await root.write(lz.dataset(vars, { attrs: { title: "Winds" } }), { format });
    const found = await (await root.openDataset()).compute();
    expect(found.attrs).toEqual({ title: "Winds" });
    expect(found.auxCoords.site.data).toEqual(site.data);
    expect(found.vars.mean.toArray()).toEqual([20, 21, 22, 23]);
    await expectContent(root.child("u"), days(0, 5));
  });

  test("what is absent is not found, and an absent chunk is the fill value", async () => {
    const v = newPlace(server).child("v");
    await expect(v.open()).rejects.toEqual(lazarrError("NOT_FOUND", v.url));
    await v.write(filled(1, 8), { chunks: 2, shards: 4 });
    await v.delete("c/1");
    expect(await v.values()).toEqual([1, 1, 1, 1, NaN, NaN, NaN, NaN]);
  });

  test("an overwrite leaves only the new chunks, and its neighbours alone", async () => {
    const root = newPlace(server);
    const [v, neighbour] = [root.child("v"), root.child("v2")];
    await v.write(days(0, 10));
    await neighbour.write(filled(7, 8));
    await v.write(days(3, 4, { plus: 1 }), { mode: "overwrite", chunks: [2, 4] });
    await expectContent(v, days(3, 4, { plus: 1 }));
    expect(await v.keys()).toEqual([".lazarr", "c/0/0", "c/1/0", "zarr.json"]);
    expect(await neighbour.values()).toEqual(Array(8).fill(7));
    await expectTidy(root);
  });

  test.each(["create", "overwrite"])("a write in the mode %s is resumed", async (mode) => {
    const place = newPlace(server);
    if (mode === "overwrite") await place.write(filled(0));
    const failure = { isDue: true, after: mode === "create" ? "c/0" : ".lazarr-staging/c/0" };
    const array = failingLast(lz.arange(40, { chunks: 4, dims: ["i"] }), failure, place);
    const options = { resumeKey: "ramp", chunks: 4 };
    await expect(place.write(array, { ...options, mode })).rejects.toThrow("interrupted");
    if (mode === "overwrite") expect(await place.values()).toEqual(Array(40).fill(0));
    else await expect(place.open()).rejects.toEqual(lazarrError("NOT_FOUND"));

    failure.isDue = false;
    const { chunksWritten } = await place.write(array, { ...options, mode: "resume" });
    expect(chunksWritten).toBeLessThan(10);
    expect(await place.values()).toEqual(ramp(40));
    await expectTidy(place);
  });
}
