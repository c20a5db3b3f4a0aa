// Sources that change under a run, and writers that meet.
import * as lz from "lazarr";
import { expect, onTestFinished, test } from "vitest";
import { days, gate, pausing, startWriter } from "../../changes/support.js";
import { lazarrError } from "../../support/errors.js";
import { ramp } from "../../zarr/support/stores.js";
import { relayTo } from "../relay.js";
import { expectContent, expectTidy, failingLast, filled, newPlace } from "../support.js";

/** Another process that writes `filled(value)`. It resolves once that is waiting. */
async function otherWriter({ url, storage }, { options, ...job }) {
  const writer = startWriter({ target: url, options: { storage, ...options }, ...job });
  onTestFinished(() => writer.kill());
  expect(await writer.next()).toBe("waiting");
  return writer;
}

async function outcomesOf(writers) {
  for (const writer of writers) writer.go();
  return Promise.all(writers.map((writer) => writer.next()));
}

export function conflicts(server) {
  test.each([
    ["an overwrite", (source) => source.write(filled(2, 8), { mode: "overwrite", codec: "none" })],
    ["a region", (source) => source.write(filled(2, 1), { region: [lz.slice(7, 8)] })],
    ["another program's write", (source) => source.put("c/1", new Float64Array(4))],
    ["a deletion", (source) => source.delete("c/1")],
  ])("a run fails, and publishes nothing, after %s in its source", async (_, change) => {
    const [source, target] = [newPlace(server), newPlace(server)];
    await source.write(filled(1, 8), { codec: "none" });
    const changing = pausing(await source.open(), () => change(source));
    await expect(target.write(changing)).rejects.toEqual(lazarrError("CONFLICT", "being read"));
    await expect(target.open()).rejects.toEqual(lazarrError("NOT_FOUND"));
  });

  test("an array that is being read stays as it was under an append", async () => {
    const v = newPlace(server).child("v");
    await v.write(days(0, 5));
    const during = pausing(await v.open(), () => v.write(days(5, 4), { append: "time" }));
    expect((await during.sum().compute()).item()).toBe(430);
    await expectContent(v, days(0, 9));
  });

  test("an array that was opened before an overwrite with other labels is refused", async () => {
    const v = newPlace(server).child("v");
    await v.write(days(0, 4));
    const held = await v.open();
    await v.write(days(1, 4), { mode: "overwrite" });
    await expect(held.compute()).rejects.toEqual(lazarrError("CONFLICT", '"time" has changed'));
  });

  test("a resume fails if the source of a finished chunk has changed", async () => {
    const [source, target] = [newPlace(server), newPlace(server)];
    await source.write(filled(1, 8), { codec: "none", chunks: 4 });
    const failure = { isDue: true, after: "c/0" };
    const options = { mode: "resume", resumeKey: "copy", chunks: 4 };
    const write = async () =>
      target.write(failingLast(await source.open(), failure, target), options);
    await expect(write()).rejects.toThrow("interrupted");
    failure.isDue = false;
    await source.put("c/0", new Float64Array(4));
    await expect(write()).rejects.toEqual(lazarrError("CONFLICT", "an input has changed"));
  });

  test("processes write regions at once, and one that shares a chunk loses nothing", async () => {
    const place = newPlace(server);
    await place.create(filled(0, 16));
    const job = (value, start, end, waits) => ({
      ...{ value, waits, shape: [end - start] },
      options: { region: [lz.slice(start, end)] },
    });
    const [held, sharing, apart] = await Promise.all(
      [job(1, 0, 6, "within"), job(2, 6, 12, "before"), job(3, 12, 16, "before")].map((own) =>
        otherWriter(place, own),
      ),
    );
    sharing.go();
    expect(await outcomesOf([apart])).toEqual(["done"]);
    expect(await place.values()).toEqual(ramp(16).map((at) => (at < 12 ? NaN : 3)));
    expect([...(await outcomesOf([held])), await sharing.next()]).toEqual(["done", "done"]);
    expect(await place.values()).toEqual(ramp(16).map((at) => 1 + Math.floor(at / 6)));
    await expectTidy(place);
  });

  test("of two processes that race, one fails, and the array is wholly the other's", async () => {
    const place = newPlace(server);
    await place.write(filled(0));
    // Neither can finish before the other has lost, since each stops again within its write.
    const options = { mode: "overwrite" };
    const writers = await Promise.all(
      [1, 2].map((value) => otherWriter(place, { value, options, waits: "twice" })),
    );
    for (const writer of writers) writer.step();
    const outcomes = await Promise.all(writers.map((writer) => writer.next()));
    expect(outcomes.toSorted()).toEqual(["CONFLICT", "waiting"]);
    const winner = outcomes.indexOf("waiting");
    expect(await outcomesOf([writers[winner]])).toEqual(["done"]);
    expect(await place.values()).toEqual(Array(40).fill(winner + 1));
    await expectTidy(place);
  });

  test("a writer keeps out those that reach the bucket by another endpoint", async () => {
    const place = newPlace(server);
    const options = { mode: "overwrite", storage: await relayTo(server) };
    const expectRefusal = () =>
      expect(place.write(filled(3), { mode: "overwrite" })).rejects.toEqual(
        lazarrError("CONFLICT", "another writer"),
      );
    const inOtherProcess = await otherWriter(place, { value: 1, options, waits: "within" });
    await expectRefusal();
    expect(await outcomesOf([inOtherProcess])).toEqual(["done"]);

    const held = gate();
    const onThisThread = place.write(pausing(filled(2), held.pause), options);
    await held.reached;
    await expectRefusal().finally(held.open);
    await onThisThread;
    expect(await place.values()).toEqual(Array(40).fill(2));
  });

  test("a write that is aborted leaves no claim to keep others out", async () => {
    const place = newPlace(server);
    await place.write(filled(0));
    for (const options of [{ append: "i" }, { mode: "overwrite" }]) {
      const stop = new AbortController();
      const aborting = pausing(filled(1), () => stop.abort(new Error("enough")));
      await expect(place.write(aborting, { ...options, signal: stop.signal })).rejects.toThrow(
        "enough",
      );
      expect((await place.keys()).filter((key) => key.includes("claims"))).toEqual([]);
    }
    expect(await place.values()).toEqual(Array(40).fill(0));
  });

  test("a live process keeps others out, and a killed one blocks nobody", async () => {
    const place = newPlace(server);
    await place.write(filled(0));
    const writer = await otherWriter(place, {
      value: 1,
      options: { append: "i" },
      waits: "within",
    });
    for (const options of [{ mode: "overwrite" }, { mode: "update" }, { append: "i" }]) {
      await expect(place.write(filled(2), options)).rejects.toEqual(
        lazarrError("CONFLICT", "another writer"),
      );
    }
    await writer.kill();
    await place.write(filled(2, 4), { append: "i" });
    expect(await place.values()).toEqual([...Array(40).fill(0), 2, 2, 2, 2]);
    await expectTidy(place);
  });
}
