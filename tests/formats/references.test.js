import { readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { lazarrError } from "../support/errors.js";
import { describeWithPython } from "../support/requirements.js";
import { temporaryFolder } from "../support/temporary.js";
import { serveStore } from "../zarr/support/server.js";
import { format2, loadStore, ramp } from "../zarr/support/stores.js";
import { runPython, valuesAt } from "./support.js";

const BYTES = Uint8Array.from(ramp(8));
const ZARRAY = format2({ shape: [8], chunks: [2], dtype: "|u1", fill_value: 99 });

const withChunks = (chunks) => ({
  ".zgroup": '{"zarr_format":2}',
  "v/.zarray": JSON.stringify(ZARRAY),
  ...Object.fromEntries(Object.entries(chunks).map(([index, value]) => [`v/${index}`, value])),
});

/** References in a folder that also has the files `data` and `pair`. */
function saved(makeDocument, name = "refs.json", encode = (text) => text) {
  const folder = temporaryFolder();
  writeFileSync(join(folder, "data"), BYTES);
  writeFileSync(join(folder, "pair"), BYTES.subarray(6));
  writeFileSync(join(folder, name), encode(JSON.stringify(makeDocument(folder))));
  return join(folder, name);
}

const served = (files) =>
  serveStore(
    new Map(
      Object.entries(files).map(([key, own]) => [
        key,
        own instanceof Uint8Array ? own : Buffer.from(JSON.stringify(own)),
      ]),
    ),
  );

test("Parquet references whose chunks have other keys are refused, and not read as absent", async () => {
  for (const [metadata, text] of [
    [{ "v/.zarray": { ...ZARRAY, dimension_separator: "/" } }, "dimension_separator"],
    [{ "v/zarr.json": {} }, "format 3"],
  ]) {
    const document = Buffer.from(JSON.stringify({ metadata, record_size: 10 }));
    const store = new Map([["/refs.parq/.zmetadata", document]]);
    await expect(lz.open(store, { path: "refs.parq/v" })).rejects.toEqual(
      lazarrError("UNSUPPORTED", text),
    );
  }
});

test("chunks may be ranges, whole files, inline or absent, here or on a server", async () => {
  const { url } = await served({ "/a b/data": BYTES, "/pair": BYTES.subarray(6) });
  for (const [chunks, expected] of [
    [
      (folder) => [[`${folder}/data`, 4, 2], [`file://${folder}/pair`], ["data", 1, 2]],
      [4, 5, 6, 7, 1, 2, 99, 99],
    ],
    [
      () => [[`${url}/a%20b/data?key=1`, 2, 2], [`${url}/pair`], "base64:AQI=", "ab"],
      [2, 3, 6, 7, 1, 2, 97, 98],
    ],
  ]) {
    for (const wrap of [
      (refs) => refs,
      (refs) => ({ version: 1, refs: { ...refs, "v/.zarray": ZARRAY } }),
    ]) {
      const file = saved((folder) => wrap(withChunks(chunks(folder))));
      expect(await valuesAt(file, { path: "v" })).toEqual(expected);
    }
  }
  const zipped = saved(() => withChunks([["pair"]]), "refs.json.gz", gzipSync);
  expect((await valuesAt(`${zipped}/v`)).slice(0, 3)).toEqual([6, 7, 99]);
});

test("templates and generators are expanded", async () => {
  const generator = {
    key: "v/{{i}}",
    url: "{{file(name='data')}}",
    offset: "{{(3 - i) * 2}}",
    length: "2",
  };
  const document = (folder, gen) => ({
    version: 1,
    templates: { root: folder, file: "{{root}}/{{name}}", endless: "{{endless}}" },
    gen: [{ ...generator, dimensions: { i: { start: 1, stop: 4 } }, ...gen }],
    refs: withChunks([["{{root}}/pair"]]),
  });
  expect(await valuesAt(`${saved(document)}/v`)).toEqual([6, 7, 4, 5, 2, 3, 0, 1]);
  for (const [gen, code, text] of [
    [{ url: "{{i | upper}}" }, "UNSUPPORTED", "the template"],
    [{ url: "{{endless}}" }, "UNSUPPORTED", "the template"],
    [{ url: "{{other}}" }, "CORRUPT_DATA", 'no template "other"'],
    [{ offset: "" }, "CORRUPT_DATA", 'the reference "v/1"'],
    [{ dimensions: { i: { stop: 1e12 } } }, "UNSUPPORTED", "references, and the limit is"],
  ]) {
    await expect(lz.open(`${saved((folder) => document(folder, gen))}/v`)).rejects.toEqual(
      lazarrError(code, text),
    );
  }
});

test("a file that is missing or short is an error, and never the fill value", async () => {
  const { url } = await served({ "/data": BYTES });
  for (const [reference, code, text] of [
    [["absent"], "IO", "absent is missing"],
    [["absent", 0, 2], "IO", "absent is missing"],
    [[`${url}/absent`], "IO", "absent is missing"],
    [[`${url}/absent`, 0, 2], "IO", "absent is missing"],
    [["data", 7, 2], "CORRUPT_DATA", "truncated"],
    [[`${url}/data`, 7, 2], "CORRUPT_DATA", "truncated"],
    [["data", 0, 1], "CORRUPT_DATA", "but should to 2"],
    [["data", -2, 2], "CORRUPT_DATA", 'the reference "v/0"'],
    ["base64:A!QI", "CORRUPT_DATA", "base64"],
  ]) {
    await expect(valuesAt(`${saved(() => withChunks([reference]))}/v`)).rejects.toEqual(
      lazarrError(code, text),
    );
  }
  await expect(lz.open(saved(() => ({ name: "other" })))).rejects.toEqual(
    lazarrError("CORRUPT_DATA", "no references"),
  );
});

test("references from a server name local files only if they are trusted", async () => {
  const local = join(
    saved(() => ({})),
    "../data",
  );
  for (const name of [local, `file://${local}`]) {
    const { url } = await served({ "/refs.json": withChunks([[name, 2, 2]]) });
    await expect(lz.open(`${url}/refs.json/v`)).rejects.toEqual(
      lazarrError("INVALID_ARGUMENT", "trustReferences"),
    );
    expect((await valuesAt(`${url}/refs.json/v`, { storage: { trustReferences: true } }))[0]).toBe(
      2,
    );
  }
  const { url } = await served({ "/a/refs.json": withChunks([["../data", 0, 2]]) });
  await expect(lz.open(`${url}/a/refs.json/v`)).rejects.toEqual(
    lazarrError("INVALID_ARGUMENT", "within a store"),
  );
});

test("they get credentials only for their own server, unless they are trusted", async () => {
  const other = await served({ "/data": BYTES, "/bucket/data": BYTES });
  const files = new Map([["/a/data", BYTES]]);
  const own = await serveStore(files);
  const chunks = [
    [`${other.url}/data`, 0, 2],
    ["s3://bucket/data", 2, 2],
    [`${own.url}/a/data`, 4, 2],
    ["data", 6, 2],
  ];
  files.set("/a/refs.json", Buffer.from(JSON.stringify(withChunks(chunks))));
  const storage = {
    headers: { "x-secret": "1" },
    endpoint: other.url,
    accessKeyId: "id",
    secretAccessKey: "key",
  };
  for (const trustReferences of [false, true]) {
    expect(
      await valuesAt(`${own.url}/a/refs.json/v`, { storage: { ...storage, trustReferences } }),
    ).toEqual(ramp(8));
    const sent = other.requests
      .splice(0)
      .map(({ url, headers }) => [url, "x-secret" in headers, "authorization" in headers]);
    expect(sent.sort()).toEqual([
      ["/bucket/data", trustReferences, trustReferences],
      ["/data", trustReferences, false],
    ]);
  }
  expect(own.requests.every(({ headers }) => "x-secret" in headers)).toBe(true);
});

test("an update notices a change to a file, to a range and to inline bytes", async () => {
  const chunks = [["data", 0, 2], ["pair"], "ab", ["data", 2, 2]];
  const [file, target] = [saved(() => withChunks(chunks)), join(temporaryFolder(), "out")];
  const update = async () =>
    (await (await lz.open(`${file}/v`)).toZarr(target, { mode: "update" })).chunksWritten;
  expect([await update(), await update()]).toEqual([4, 0]);
  writeFileSync(join(file, "../pair"), "cd");
  writeFileSync(file, JSON.stringify(withChunks(chunks.toSpliced(2, 2, "ef", ["data", 4, 2]))));
  expect(await update()).toBe(3);
  expect(await valuesAt(target)).toEqual([0, 1, 99, 100, 101, 102, 4, 5]);
});

describeWithPython("kerchunk", () => {
  test("its references to NetCDF files open as JSON and as Parquet", async () => {
    const folder = temporaryFolder();
    const expected = await runPython("exchange", folder, "references");
    const { url } = await serveStore(loadStore(folder));
    const trusting = { storage: { trustReferences: true } };
    for (const source of [
      join(folder, "joined.json"),
      join(folder, "joined.parq"),
      `${url}/joined.parq`,
    ]) {
      const { data, coords } = await (await lz.openDataset(source, trusting))
        .get("air")
        .fillNaN(-1)
        .compute();
      expect({ air: [...data], time: [...coords.time.data] }).toEqual(expected);
    }
    await expect(lz.openDataset(`${url}/joined.parq`)).rejects.toEqual(
      lazarrError("INVALID_ARGUMENT", "trustReferences"),
    );
    expect(await valuesAt(join(folder, "classic.json/air"))).toEqual(
      await valuesAt(join(folder, "classic.nc/air")),
    );
    const { auxCoords, sizes } = await lz.openDataset(join(folder, "classic.json"));
    expect([auxCoords.name.data, sizes]).toEqual([
      ["one", "two", "three"],
      { time: 6, y: 3, x: 4 },
    ]);
    const rows = join(folder, "joined.parq/air/refs.1.parq");
    truncateSync(rows, readFileSync(rows).length - 9);
    await expect(valuesAt(join(folder, "joined.parq/air"))).rejects.toEqual(
      lazarrError("CORRUPT_DATA", "refs.1.parq"),
    );
  });
});
