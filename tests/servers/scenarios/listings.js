import { expect, test } from "vitest";
import { ramp } from "../../zarr/support/stores.js";
import { filled, newPlace } from "../support.js";

/** With the `storage` that `storageFor` gives, one page of a listing has `pageLength` keys. */
export function longListings(server, pageLength, storageFor = () => server.storage) {
  test("an update sees a change to a chunk on the second page of a listing", async () => {
    const [source, target] = [newPlace(server, await storageFor()), newPlace(server)];
    // The other keys come first, and cost less than chunks, which the update would have to read.
    await source.write(filled(1, 8), { codec: "none" });
    const others = ramp(pageLength).map((number) => `a${number}`);
    await source.putAll(others, Uint8Array.of(0));
    expect(await source.keys()).toEqual([".lazarr", ...others.sort(), "c/0", "c/1", "zarr.json"]);

    const update = async () => target.write(await source.open(), { mode: "update", chunks: 4 });
    await update();
    await source.put("c/1", new Float64Array(4));
    expect(await update()).toMatchObject({ chunksWritten: 1 });
    expect(await target.values()).toEqual([1, 1, 1, 1, 0, 0, 0, 0]);
  });
}
