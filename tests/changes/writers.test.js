import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import * as lz from "lazarr";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { lazarrError } from "../support/errors.js";
import { loadStore, read } from "../zarr/support/stores.js";
import {
  contentOf,
  days,
  gate,
  newStore,
  pausing,
  startWriter,
  viewOf,
  withFastClock,
} from "./support.js";

const filled = (value) => lz.full([40], value, { chunks: 4, dims: ["i"] });

test.each(["create", "overwrite", "update"])(
  "of writers that race in the mode %s, one fails",
  async (mode) => {
    for (const [target, path] of [
      [newStore(), "v"],
      [new Map(), "v"],
    ]) {
      if (mode !== "create") await filled(0).toZarr(target, { path });
      // The winner waits for the other to end, or the two might not overlap at all.
      const writes = [1, 2].map((value) =>
        pausing(filled(value), () => Promise.race(writes).catch(() => {})).toZarr(target, {
          path,
          mode,
        }),
      );
      const outcomes = await Promise.allSettled(writes);
      const winner = outcomes.findIndex(({ status }) => status === "fulfilled");
      expect(outcomes[1 - winner].reason).toEqual(lazarrError("CONFLICT", "another writer"));
      expect(await read(target, { path })).toEqual(Array(40).fill(winner + 1));
    }
  },
);

const WAYS_TO_CREATE = [
  {},
  { mode: "resume" },
  { mode: "overwrite" },
  { mode: "update" },
  { append: "i" },
];

describe.each(WAYS_TO_CREATE)("a write with %j", (options) => {
  /**
   * Runs the write again and again, and each time lets `rival` in before a later one of its reads, up to the last that
   * it makes before it has claimed the array. Yields the store, and the write's error if it failed.
   */
  async function* interrupted(rival) {
    for (let reads = 0; ; reads++) {
      let [requests, rivalsError] = [0, undefined];
      const store = viewOf(new Map(), async () => {
        if (requests++ === reads) await rival(store).catch((error) => (rivalsError = error));
      });
      const error = await filled(2)
        .toZarr(store, options)
        .then(
          () => undefined,
          (own) => own,
        );
      if (rivalsError) {
        expect(rivalsError).toEqual(lazarrError("CONFLICT", "another writer is at work"));
        expect([error, reads > 2]).toEqual([undefined, true]);
        return;
      }
      yield { store, error };
    }
  }

  test("is a conflict wherever in its preparation another writer begins", async () => {
    let held, writing;
    function begin(store) {
      held = gate();
      writing = pausing(filled(1), held.pause).toZarr(store);
      return Promise.race([held.reached, writing]);
    }
    for await (const { store, error } of interrupted(begin)) {
      held.open();
      await writing;
      expect(error).toEqual(lazarrError("CONFLICT", "another writer"));
      expect(await read(store)).toEqual(Array(40).fill(1));
    }
  });

  test("comes after one that ends during its preparation, or is a conflict", async () => {
    const later = newStore();
    await filled(1).toZarr(later);
    const refusal = await filled(2)
      .toZarr(later, options)
      .then(
        () => undefined,
        ({ code }) => code,
      );
    for await (const { store, error } of interrupted((own) => filled(1).toZarr(own))) {
      const isConflict = error?.code === "CONFLICT";
      if (!isConflict) expect(error?.code).toBe(refusal);
      expect(error?.message ?? "").not.toMatch(/unfinished|other files/);
      expect(await read(store)).toEqual(isConflict ? Array(40).fill(1) : await read(later));
    }
  });
});

test("an unfinished array is a conflict while its writer lives, and in the way once that is killed", async () => {
  const target = `${newStore()}/v`;
  const writer = startWriter({ target, value: 1, waits: "within" });
  onTestFinished(() => writer.kill());
  await writer.next();
  for (const options of WAYS_TO_CREATE) {
    await expect(filled(2).toZarr(target, options)).rejects.toEqual(
      lazarrError("CONFLICT", "another writer is at work"),
    );
  }
  await writer.kill();
  await expect(filled(2).toZarr(target)).rejects.toEqual(
    lazarrError("ALREADY_EXISTS", "an unfinished array"),
  );
});

test("of processes that race to create an array, exactly one wins", async () => {
  const target = `${newStore()}/v`;
  const writers = [1, 2, 3].map((value) => startWriter({ target, value, waits: "before" }));
  await Promise.all(writers.map((writer) => writer.next()));
  for (const writer of writers) writer.go();
  const outcomes = await Promise.all(writers.map((writer) => writer.next()));
  expect(outcomes.filter((outcome) => !["CONFLICT", "ALREADY_EXISTS"].includes(outcome))).toEqual([
    "done",
  ]);
  expect(await read(target)).toEqual(Array(40).fill(outcomes.indexOf("done") + 1));
});

test.each([{ mode: "overwrite" }, { append: "i" }])(
  "a live process keeps others out, and a killed one does not (%j)",
  async (options) => {
    const target = `${newStore()}/v`;
    await filled(0).toZarr(target);
    const writer = startWriter({ target, value: 1, options, waits: "within" });
    await writer.next();
    for (const own of [{ mode: "overwrite" }, { append: "i" }]) {
      await expect(filled(2).toZarr(target, own)).rejects.toEqual(
        lazarrError("CONFLICT", "another writer"),
      );
    }
    await writer.kill();
    expect(await read(target)).toEqual(Array(40).fill(0));
    await filled(2).toZarr(target, { mode: "overwrite" });
    expect(await read(target)).toEqual(Array(40).fill(2));
    expect(readdirSync(target).sort()).toEqual([".lazarr", "c", "zarr.json"]);
  },
);

test("a live process keeps others out of its folder by any path, but not out of a copy", async () => {
  const [first, second, copy] = [newStore(), newStore(), newStore()];
  await filled(0).toZarr(first);
  const options = { mode: "overwrite" };
  const writer = startWriter({ target: first, value: 1, options, waits: "within" });
  onTestFinished(() => writer.kill());
  await writer.next();
  for (const other of [second, copy]) cpSync(first, other, { recursive: true });
  // Through a second mount, the folder has another real path and the very same claims.
  rmSync(`${second}/.lazarr-claims`, { recursive: true });
  symlinkSync(`${first}/.lazarr-claims`, `${second}/.lazarr-claims`);
  await expect(filled(2).toZarr(second, options)).rejects.toEqual(
    lazarrError("CONFLICT", "another writer"),
  );
  await withFastClock(() => filled(2).toZarr(copy, options));
  expect(await read(copy)).toEqual(Array(40).fill(2));
});

describe("a claim from another machine", () => {
  function claim(target, renewedAt) {
    mkdirSync(`${target}/.lazarr-claims`, { recursive: true });
    const file = {
      version: 1,
      thread: "t",
      namespace: "elsewhere",
      pid: 1,
      isHeld: true,
      location: "",
      renewedAt,
    };
    writeFileSync(`${target}/.lazarr-claims/${"a".repeat(32)}`, JSON.stringify(file));
  }

  test("stands while it is renewed, and falls when it is not", async () => {
    const target = newStore();
    claim(target, Date.now());
    const renewal = setInterval(() => claim(target, Date.now()), 20);
    await expect(
      filled(1)
        .toZarr(target)
        .finally(() => clearInterval(renewal)),
    ).rejects.toEqual(lazarrError("CONFLICT"));
    await withFastClock(() => filled(2).toZarr(target));
    expect(await read(target)).toEqual(Array(40).fill(2));
  });

  test.each(["v", "time"])("on %s is not waited for once the write is aborted", async (name) => {
    const root = newStore();
    const failing = pausing(days(0, 8), () => Promise.reject(new Error("failed")));
    await expect(failing.toZarr(`${root}/v`)).rejects.toThrow("failed");
    claim(`${root}/${name}`, Date.now());
    const signal = AbortSignal.timeout(300);
    const mode = name === "v" ? "create" : "resume";
    await expect(failing.toZarr(`${root}/v`, { mode, signal })).rejects.toMatchObject({
      name: "TimeoutError",
    });
    // A write that had waited out the lease would have deleted it.
    expect(readdirSync(`${root}/${name}/.lazarr-claims`)).toEqual(["a".repeat(32)]);
  });

  test("that has taken over from a stalled writer keeps it from publishing", async () => {
    const target = newStore();
    await filled(0).toZarr(target);
    const later = Date.now() + 60_000;
    onTestFinished(() => vi.restoreAllMocks());
    const stalling = pausing(filled(1), () => {
      rmSync(`${target}/.lazarr-claims`, { recursive: true });
      vi.spyOn(Date, "now").mockReturnValue(later);
    });
    await expect(stalling.toZarr(target, { mode: "overwrite" })).rejects.toEqual(
      lazarrError("CONFLICT", "taken over"),
    );
    expect(await read(target)).toEqual(Array(40).fill(0));
  });
});

test("a write that is refused leaves no folder behind", async () => {
  const root = newStore();
  await expect(filled(1).toZarr(`${root}/g/v`, { memory: 10 })).rejects.toEqual(
    lazarrError("MEMORY_LIMIT"),
  );
  expect(existsSync(root)).toBe(false);
});

test.each([2, 3])(
  "consolidated metadata of format %i is kept true in a store of any name",
  async (format) => {
    const root = newStore("plain");
    await lz
      .dataset({ v: days(0, 3) })
      .toZarr(root, { format, encoding: { dtype: "int16", scaleFactor: 0.1 } });
    await days(0, 3, { plus: 1 }).toZarr(`${root}/v`, {
      mode: "overwrite",
      encoding: { dtype: "int16", scaleFactor: 0.5 },
    });
    await days(3, 1, { plus: 1 }).toZarr(`${root}/v`, { append: "time" });
    const store = loadStore(root);
    const { vars } = await lz.openDataset({ get: (key) => store.get(key) });
    expect(await contentOf(vars.v)).toEqual(await contentOf(days(0, 4, { plus: 1 })));
  },
);

test("format 3 takes no reserved name", async () => {
  for (const name of ["__x", "..."]) {
    await expect(filled(1).toZarr(new Map(), { path: name })).rejects.toEqual(
      lazarrError("INVALID_ARGUMENT", "format 3 forbids"),
    );
    await filled(1).toZarr(new Map(), { path: name, format: 2 });
  }
});
