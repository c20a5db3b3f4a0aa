import { randomUUID } from "node:crypto";
import * as lz from "lazarr";
import { expect } from "vitest";
import { resolveSource } from "../../packages/zarr-io/src/stores/resolve.ts";
import { contentOf } from "../changes/support.js";

/** A path in the server's bucket that no other test uses. `storage` may name another way to reach it. */
export function newPlace(server, storage = server.storage) {
  return placeAt(`${server.url}/${randomUUID()}.zarr`, storage);
}

/** The calls of lazarr with a URL and `storage` filled in, and another program's view of the objects there. */
export function placeAt(url, storage) {
  const inStore = async (use) => {
    const { store, path } = await resolveSource(url, { storage });
    return use(store, (key) => (path === "" ? key : `${path}/${key}`), path);
  };
  const place = {
    url,
    storage,
    child: (name) => placeAt(`${url}/${name}`, storage),
    write: (array, options) => array.toZarr(url, { storage, ...options }),
    create: (template, options) => lz.create(url, template, { storage, ...options }),
    open: () => lz.open(url, { storage }),
    openDataset: () => lz.openDataset(url, { storage }),
    content: () => contentOf(url, { storage }),
    values: async () => (await place.content()).values,
    keys: () => inStore(async (store, _, path) => (await store.listing.keys(path)).sort()),
    put: (key, data) => place.putAll([key], data),
    putAll: (keys, { buffer }) =>
      inStore((store, keyOf) =>
        Promise.all(keys.map((key) => store.set(keyOf(key), [new Uint8Array(buffer)]))),
      ),
    delete: (key) => inStore((store, keyOf) => store.editing.delete(keyOf(key))),
  };
  return place;
}

export async function expectContent(place, array) {
  expect(await place.content()).toEqual(await contentOf(array));
}

/** No claim and no staged chunk is left. */
export async function expectTidy(place) {
  expect((await place.keys()).filter((key) => /\.lazarr-/.test(key))).toEqual([]);
}

/** As the other process of tests/changes/writer.js makes it. */
export const filled = (value, length = 40) => lz.full([length], value, { chunks: 4, dims: ["i"] });

/** While `failure.isDue` it fails at its last chunk, though not before `target` has the key `failure.after`. */
export function failingLast(array, failure, target) {
  return array.mapBlocks(async (block, { offset }) => {
    if (!failure.isDue || offset[0] + block.shape[0] < array.shape[0]) return block;
    await expect.poll(target.keys).toContain(failure.after);
    throw new Error("interrupted");
  });
}
