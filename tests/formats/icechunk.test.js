import { Repository, Storage } from "@earthmover/icechunk";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { contentOf, days, newStore } from "../changes/support.js";
import { lazarrError } from "../support/errors.js";
import { describeWithPython } from "../support/requirements.js";
import { temporaryFolder } from "../support/temporary.js";
import { storageIn } from "./icechunk-storage.js";
import { runPython } from "./support.js";

const path = "v";

async function newRepository(storage) {
  const repository = await Repository.create(storage ?? (await Storage.newInMemory()));
  const published = async () => (await repository.readonlySession({ branch: "main" })).store;
  return {
    repository,
    published,
    /** Does `write` in a session of its own, and commits that. */
    async commit(write) {
      const session = await repository.writableSession("main");
      const report = await write(session.store, session);
      if (session.hasUncommittedChanges) await session.commit("a change");
      return report;
    },
    expectPublished: async (expected) =>
      expect(await contentOf(await published(), { path })).toEqual(await contentOf(expected)),
  };
}

/** The same values, from a run that fails at its third block. */
function failing(array) {
  let blocks = 0;
  return array.mapBlocks((block) => (++blocks === 3 ? Promise.reject(new Error("stop")) : block));
}

test.each([{}, { chunks: [2, 2], shards: [4, 4] }])(
  "each kind of write is one commit (%j)",
  async (layout) => {
    const { commit, expectPublished, published } = await newRepository();
    await commit((store) => days(0, 5).toZarr(store, { path, ...layout }));
    await commit(async (store) => {
      await days(5, 6).toZarr(store, { path, append: "time" });
      await expectPublished(days(0, 5));
    });
    await expectPublished(days(0, 11));
    expect(
      await commit((store) => days(5, 6).toZarr(store, { path, append: "time" })),
    ).toMatchObject({ chunksWritten: 0 });
    await commit((store) => days(3, 2, { plus: 1 }).toZarr(store, { path, region: "auto" }));
    await expectPublished(lz.concat([days(0, 3), days(3, 2, { plus: 1 }), days(5, 6)]));
    await expect(commit((store) => days(0, 2).toZarr(store, { path }))).rejects.toEqual(
      lazarrError("ALREADY_EXISTS"),
    );
    await commit((store) => days(20, 3).toZarr(store, { path, mode: "overwrite", chunks: 3 }));
    await expectPublished(days(20, 3));
    expect((await (await published()).list()).sort()).toEqual([
      "time/c/0",
      "time/zarr.json",
      "v/c/0/0",
      "v/c/0/1",
      "v/zarr.json",
      "x/c/0",
      "x/zarr.json",
      "zarr.json",
    ]);
    await commit((store) => lz.create(store, days(20, 3), { path, mode: "overwrite" }));
    await expectPublished(days(20, 3).mul(Number.NaN));
  },
);

test("a dataset keeps its attributes and its labels of every kind", async () => {
  const { commit, published } = await newRepository();
  const piece = (first) =>
    lz.dataset(
      {
        v: days(first, 2).assignCoords({
          run: { data: ["a", `${first}`], dims: ["time"] },
          height: 2,
        }),
      },
      { attrs: { title: "t" } },
    );
  for (const first of [0, 2])
    await commit((store) => piece(first).toZarr(store, { path: "a/b", append: "time" }));
  const { attrs, auxCoords, sizes } = await lz.openDataset(await published(), { path: "a/b" });
  expect([attrs, sizes, auxCoords.run.data, auxCoords.height.item()]).toEqual([
    { title: "t" },
    { time: 4, x: 4 },
    ["a", "0", "a", "2"],
    2,
  ]);
});

test("an update stores only what has changed, from a folder or from the repository", async () => {
  const { commit, expectPublished, published } = await newRepository();
  const source = `${newStore()}/v`;
  const mode = "update";
  const update = () =>
    commit(async (store, session) => {
      const copy = await (await lz.open(source)).toZarr(store, { path, mode });
      const double = await (await lz.open(session.store, { path }))
        .mul(2)
        .toZarr(store, { path: "g/double", mode });
      return [copy.chunksWritten, double.chunksWritten, session.hasUncommittedChanges];
    });
  await days(0, 10).toZarr(source);
  expect([await update(), await update()]).toEqual([
    [6, 6, true],
    [0, 0, false],
  ]);
  await days(10, 1).toZarr(source, { append: "time" });
  expect(await update()).toEqual([2, 2, true]);
  await commit((store) => store.delete("v/c/0/1"));
  expect(await update()).toEqual([1, 0, true]);
  await expectPublished(days(0, 11));
  await days(0, 3).toZarr(source, { mode: "overwrite", chunks: [4, 2] });
  await update();
  expect(await contentOf(await published(), { path: "g/double" })).toEqual(
    await contentOf(days(0, 3).mul(2)),
  );
  expect((await (await published()).listPrefix("v")).sort()).toEqual([
    "v/c/0/0",
    "v/c/0/1",
    "v/zarr.json",
  ]);
});

test("an update from a later snapshot redoes only what differs, and a resume from one is refused", async () => {
  const { commit, published } = await newRepository();
  const [updated, resumed] = [newStore(), newStore()];
  const copy = async (target, mode) =>
    (await lz.open(await published(), { path })).toZarr(target, { mode });
  await commit((store) => days(0, 10).toZarr(store, { path }));
  await Promise.all([copy(updated, "update"), copy(resumed, "resume")]);
  await commit((store) => store.delete("v/c/1/0"));
  expect(await copy(updated, "update")).toMatchObject({ chunksWritten: 1 });
  await expect(copy(resumed, "resume")).rejects.toEqual(
    lazarrError("CONFLICT", "an input has changed"),
  );
});

test("a write that fails leaves no mixture to commit, and can be resumed", async () => {
  const { commit, expectPublished, published } = await newRepository();
  const running = { path, threads: 1, resumeKey: "" };
  await commit((store) => days(0, 5).toZarr(store, { path }));
  await commit((store) =>
    expect(failing(days(5, 20)).toZarr(store, { ...running, append: "time" })).rejects.toThrow(
      "stop",
    ),
  );
  await expectPublished(days(0, 5));
  const array = failing(days(0, 5, { plus: 1 }));
  await commit((store) =>
    expect(array.toZarr(store, { ...running, mode: "overwrite" })).rejects.toThrow("stop"),
  );
  await expect(lz.open(await published(), { path })).rejects.toEqual(
    lazarrError("NOT_FOUND", "unfinished"),
  );
  await commit((store) => array.toZarr(store, { ...running, mode: "resume" }));
  await expectPublished(days(0, 5, { plus: 1 }));
});

test("a region may read its own session, and an overwrite an earlier snapshot", async () => {
  const { commit, expectPublished, published } = await newRepository();
  const long = lz.arange(400_000, { chunks: 50_000, dims: ["i"] });
  const reversed = (x) => x.slice([lz.slice(null, null, -1)]);
  await commit((store) => long.toZarr(store, { path }));
  await commit(async (store, session) => {
    const own = reversed(await lz.open(session.store, { path }));
    await expect(own.toZarr(store, { path, mode: "overwrite" })).rejects.toEqual(
      lazarrError("INVALID_ARGUMENT", "reads this array"),
    );
    await own.toZarr(store, { path, region: [], memory: "4MB", threads: 1 });
  });
  await expectPublished(reversed(long));
  await commit(async (store) =>
    reversed(await lz.open(await published(), { path })).toZarr(store, { path, mode: "overwrite" }),
  );
  await expectPublished(long);
});

test("two sessions of one repository are two arrays", async () => {
  const { commit, repository } = await newRepository();
  await commit((store) => days(0, 2).toZarr(store, { path }));
  const arrays = [];
  for (const plus of [1, 3]) {
    const { store } = await repository.writableSession("main");
    await days(0, 2, { plus }).toZarr(store, { path, region: "auto" });
    arrays.push(await lz.open(store, { path }));
  }
  expect((await arrays[1].sub(arrays[0]).min().compute()).item()).toBe(2);
});

test("what Icechunk cannot take is refused with the cause, and the old array stays", async () => {
  const { commit, expectPublished, published } = await newRepository();
  await commit((store) => days(0, 2).toZarr(store, { path }));
  const overwrite = { path, mode: "overwrite" };
  for (const [write, code, text] of [
    [(store) => days(0, 2).toZarr(store, { ...overwrite, format: 2 }), "UNSUPPORTED", "format 3"],
    [
      (store) => days(0, 2).assignAttrs({ a: Number.NaN }).toZarr(store, overwrite),
      "UNSUPPORTED",
      "NaN",
    ],
    [async () => days(0, 2).toZarr(await published(), overwrite), "INVALID_ARGUMENT", "read-only"],
  ]) {
    await commit((store) => expect(write(store)).rejects.toEqual(lazarrError(code, text)));
    await expectPublished(days(0, 2));
  }
});

describeWithPython("Python's icechunk", () => {
  test("reads what we commit, and we read and update what it does", async () => {
    const folder = temporaryFolder();
    const { commit, expectPublished } = await newRepository(storageIn(folder));
    const update = () =>
      commit((store) =>
        days(0, 3)
          .assignAttrs({ units: "K" })
          .toZarr(store, { path, mode: "update", chunks: [2, 4] }),
      );
    await update();
    expect(await runPython("repository", folder)).toEqual({
      values: (await contentOf(days(0, 3))).values,
      time: ["2000-01-01", "2000-01-02", "2000-01-03"],
      attrs: { units: "K" },
    });
    await expectPublished(lz.concat([days(0, 3), days(3, 1).mul(0)]));
    expect(await update()).toMatchObject({ chunksWritten: 1 });
    await expectPublished(days(0, 3));
  });
});
