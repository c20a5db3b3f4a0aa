// Folders, zip files and the user's own stores.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import FileSystemStore from "@zarrita/storage/fs";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import * as zarrita from "zarrita";
import { lazarrError } from "../support/errors.js";
import { describeWithPython, isWindows, pythonPath } from "../support/requirements.js";
import { temporaryFolder } from "../support/temporary.js";
import { serveStore } from "./support/server.js";
import {
  bytesOf,
  format2,
  format3,
  labelled,
  loadStore,
  ramp,
  read,
  saveStore,
  storeOf,
} from "./support/stores.js";

const ODD_NAMES = ["with space", "é 東京", "a#b", "50%", "%2e%2e", "a+b&c"];

if (isWindows) {
  test.each(["a?b", "a:b", "..\\b"])("Windows refuses the name %s", async (path) => {
    const writing = lz.arange(2).toZarr(temporaryFolder(), { path });
    await expect(writing).rejects.toEqual(lazarrError("INVALID_ARGUMENT"));
  });
}

test.each(isWindows ? ODD_NAMES : [...ODD_NAMES, "a?b"])(
  "a store and an array called %s read like any other",
  async (name) => {
    const folder = temporaryFolder();
    const root = `${folder}/${name}.zarr`;
    await labelled().toZarr(`${root}/${name}/`);
    const { url } = await serveStore(loadStore(folder));
    const escaped = encodeURIComponent(name);
    for (const [source, path] of [
      [`${root}/${name}/`],
      [`${root}/`, `/${name}/`],
      [pathToFileURL(`${root}/${name}`)],
      [pathToFileURL(root).href, name],
      [`${url}/${escaped}.zarr/${escaped}/`],
      [`${url}/${escaped}.zarr`, name],
    ]) {
      const array = await lz.open(source, { path });
      expect([...(await array.compute()).data]).toEqual(ramp(24));
      expect(array.coords.x.toArray()).toEqual(ramp(4, 10));
    }
  },
);

test("zarrita's stores can be read and written, and zarrita reads what we write", async () => {
  const folder = temporaryFolder();
  const store = new FileSystemStore(folder);
  await labelled().toZarr(store, { path: "a", chunks: [1, 2], shards: [3, 4] });
  expect(await read(store, { path: "a" })).toEqual(ramp(24));

  // Node's own `fetch`, which that store uses, cannot connect under wine 8.
  if (!isWindows) {
    const { url } = await serveStore(loadStore(folder));
    const { arrays } = await lz.openGroup(new zarrita.FetchStore(url));
    expect([...(await arrays.a.compute()).data]).toEqual(ramp(24));
  }

  const theirs = await zarrita.open(zarrita.root(store).resolve("a"), { kind: "array" });
  expect([...(await zarrita.get(theirs)).data]).toEqual(ramp(24));
});

test("zarrita's file store does not pad a truncated shard for us", async () => {
  const configuration = {
    chunk_shape: [2],
    codecs: ["bytes"],
    index_codecs: ["bytes"],
    index_location: "start",
  };
  const shard = Buffer.concat([bytesOf(BigUint64Array.of(16n, 4n)), bytesOf(Int16Array.of(1))]);
  const metadata = format3({ codecs: [{ name: "sharding_indexed", configuration }] });
  const folder = saveStore(storeOf({ "zarr.json": metadata, "c/0": shard }), temporaryFolder());
  await expect(read(new FileSystemStore(folder))).rejects.toEqual(
    lazarrError("CORRUPT_DATA", "c/0: it is truncated"),
  );
});

test("a store's own bytes are never changed", async () => {
  const chunk = Buffer.from([9, 0, 1, 0, 2]).subarray(1);
  const store = storeOf({ ".zarray": format2({ dtype: ">i2" }) }).set("/0", chunk);
  expect([await read(store), await read(store)]).toEqual([
    [1, 2],
    [1, 2],
  ]);
});

test("a store that throws has not said that the chunk is absent", async () => {
  const store = storeOf({ ".zarray": format2() });
  const get = async (key) => {
    if (key === "/0") throw new Error("cannot get https://user:secret@127.0.0.1/0?token=secret");
    return store.get(key);
  };
  const error = await read({ get }).catch((thrown) => thrown);
  expect(error).toEqual(lazarrError("IO", "chunk 0: the store failed"));
  expect(error.message).not.toContain("secret");
});

describeWithPython("zip files", () => {
  async function zipped(base, options) {
    const folder = temporaryFolder();
    await labelled().toZarr(`${folder}/in.zarr/a`, options);
    const script = "import shutil, sys; shutil.make_archive(sys.argv[1], 'zip', *sys.argv[2:])";
    const from = base === "." ? `${folder}/in.zarr` : folder;
    execFileSync(pythonPath(), ["-c", script, `${folder}/data`, from, base]);
    return folder;
  }

  test.each([".", "in.zarr"])("one made of %s is read, from disk or a server", async (base) => {
    const folder = await zipped(base, { chunks: [1, 2], shards: [3, 4] });
    const { url } = await serveStore(loadStore(folder));
    for (const place of [folder, url]) {
      expect(await read(`${place}/data.zip/a`)).toEqual(ramp(24));
      expect(await read(`${place}/data.zip`, { path: "a" })).toEqual(ramp(24));
      const { arrays } = await lz.openGroup(`${place}/data.zip`);
      expect(Object.keys(arrays)).toEqual(["a", "time", "x"]);
    }
  });

  test("damage is noticed, and writing is refused", async () => {
    const file = `${await zipped(".", { codec: "none" })}/data.zip`;
    const bytes = readFileSync(file);
    const checksum = bytes.lastIndexOf("a/c/1/1") - 30;
    writeFileSync(file, bytes.with(checksum, bytes[checksum] ^ 1));
    await expect(read(`${file}/a`)).rejects.toEqual(lazarrError("CORRUPT_DATA", "c/1/1: its zip"));
    writeFileSync(file, bytes.subarray(0, 1000));
    await expect(read(`${file}/a`)).rejects.toEqual(lazarrError("CORRUPT_DATA", "zip file"));
    await expect(labelled().toZarr(file)).rejects.toEqual(lazarrError("UNSUPPORTED", "zip"));
  });
});
