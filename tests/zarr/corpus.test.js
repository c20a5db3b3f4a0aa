// Files by other writers, read in place.
import { existsSync, readFileSync } from "node:fs";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { lazarrError } from "../support/errors.js";
import { describeWithShared, sharedPath } from "../support/requirements.js";
import { serveStore } from "./support/server.js";
import { loadStore, read } from "./support/stores.js";
import { expectSums } from "./support/sums.js";

const corpus = (path) => sharedPath("corpus", path);
const listing = corpus("expected.json");
const rows = existsSync(listing) ? JSON.parse(readFileSync(listing, "utf8")) : [];

describeWithShared("the corpus", () => {
  test.each(rows)("$path in format $format", async ({ path, format, ...row }) => {
    const opening = lz.open(corpus(path), { format, decode: false });
    if (["pcodec", "zfpy"].includes(row.mayRefuse)) {
      await expect(opening).rejects.toEqual(lazarrError("UNSUPPORTED", row.mayRefuse));
      return;
    }
    expect((await opening).shape).toEqual(row.shape);
    await expectSums(await opening, row, 1e-9);
    if (row.cf) await expectSums(await lz.open(corpus(path), { format }), row.cf, 1e-6);
  });

  test("nested keys that the metadata does not announce are found over HTTP too", async () => {
    const { url } = await serveStore(loadStore(corpus("zarr-python-2/fixture/nested_legacy")));
    expect(await read(url)).toEqual([1n, 2n, 3n, 4n]);
  });

  test("a storage transformer is refused by name", async () => {
    await expect(lz.open(corpus("zarr-java/storage_transformer/exists"))).rejects.toEqual(
      lazarrError("UNSUPPORTED", "chunk-manifest-json"),
    );
  });

  test("station records come with their names and their calendar", async () => {
    const { dims, coords } = await lz.open(corpus("ahccd/stations.zarr/tasmax"));
    expect(dims).toEqual(["location", "time"]);
    expect(coords.location.data).toEqual(["Vancouver", "Kugluktuk", "Amos"]);
    expect(coords.time.attrs.calendar).toBe("noleap");
  });

  test("NCZarr's dimension names are read", async () => {
    expect((await lz.open(corpus("netcdf-c/ref_oldkeys.file/v"))).dims).toEqual(["d0", "d1", "d2"]);
  });

  test.each(["v2/data.zipped_from_within.zarr.zip", "v3/data.uncompressed.zarr.zip"])(
    "%s reads as its folder does",
    async (name) => {
      const { arrays } = await lz.openGroup(corpus(`zarrita/${name}`));
      const folder = corpus(`zarrita/${name.slice(0, 2)}/data.zarr`);
      const shared = Object.keys(arrays).filter((path) => existsSync(`${folder}/${path}`));
      expect(shared.length).toBeGreaterThan(15);
      for (const path of shared) {
        expect([...(await arrays[path].compute()).data], path).toEqual(
          await read(folder, { path }),
        );
      }
    },
  );
});
