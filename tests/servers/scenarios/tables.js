import * as lz from "lazarr";
import { expect, test } from "vitest";
import { lazarrError } from "../../support/errors.js";
import { newPlace } from "../support.js";

export function tables(server) {
  test("a Parquet file goes up in parts, and appears whole or not at all", async () => {
    const place = newPlace(server);
    const { url, storage } = place.child("a table.parquet");
    // 11.2 MB, which makes three parts.
    const x = lz.random([1400, 1000], { seed: 1, dims: ["a", "b"] });
    const options = { storage, codec: "none", memory: "32MB" };

    const controller = new AbortController();
    const progress = ({ done, total }) => done > 0.9 * total && controller.abort();
    const stopped = x.toParquet(url, { ...options, progress, signal: controller.signal });
    await expect(stopped).rejects.toMatchObject({ name: "AbortError" });
    expect(await place.keys()).toEqual([]);

    await x.toParquet(url, options);
    const back = (await lz.openParquet(url, { storage })).get("value");
    expect((await back.ne(x).sum().compute()).item()).toBe(0);

    const small = lz.arange(3);
    await expect(small.toParquet(url, { storage })).rejects.toEqual(lazarrError("ALREADY_EXISTS"));
    await small.toParquet(url, { storage, mode: "overwrite" });
    expect((await lz.openParquet(url, { storage })).sizes).toEqual({ dim_0: 3 });
    expect(await place.keys()).toEqual(["a table.parquet"]);
  });
}
