// However threads and processes end, the pool's jobs do no harm.
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { hasRuntime, runtimeCommand } from "../../scripts/runtimes.js";
import { lazarrError } from "../support/errors.js";
import { describeIf, isWindows } from "../support/requirements.js";
import { temporaryFolder } from "../support/temporary.js";
import { runScenario } from "./scenarios/index.js";
import { roundTrip } from "./scenarios/work.js";

test("the addon under test is the build that was asked for", () => {
  const { sharedObjects } = process.report.getReport();
  expect(sharedObjects).toContainEqual(
    process.env.LAZARR_ADDON ?? expect.stringMatching(/lazarr\.node$/),
  );
});

test("many runs share the threads, and abort without harm to the others", async () => {
  const aborted = async (delay) => {
    const options = { threads: 4, signal: AbortSignal.timeout(delay) };
    const running = lz.random(1e12, { chunks: 1e4 }).sum().compute(options);
    await expect(running).rejects.toHaveProperty("name", "TimeoutError");
  };
  const codecs = ["zstd", "blosc", "gzip", "none"];
  await Promise.all([
    ...codecs.map((codec) => roundTrip(temporaryFolder(), { codec })),
    roundTrip(new Map(), { chunks: 500, shards: 5000 }),
    ...[1, 10, 50].map(aborted),
  ]);
});

test.each([
  ["load the addon at once, and again after all have ended", "together"],
  ["are terminated during calls and runs", "terminated"],
  ["are terminated while they hold large buffers", "holding"],
  ["write to a shared array while kernels read it", "shared"],
  ["are still at work when the process exits", "abandoned"],
])("worker threads %s", async (_, scenario) => {
  expect(await runScenario("workers", scenario)).toEqual({ end: 0, stdout: "", stderr: "" });
});

describeIf(
  hasRuntime("node24"),
  "Node 24; run `node scripts/runtimes.js node24`",
  "Node 24",
  () => {
    test("lets worker threads be terminated while they hold large buffers", async () => {
      const outcome = await runScenario(
        "workers",
        "holding",
        temporaryFolder(),
        runtimeCommand("node24"),
      );
      expect(outcome).toEqual({ end: 0, stdout: "", stderr: "" });
    });
  },
);

describeIf(hasRuntime("deno"), "Deno; run `node scripts/runtimes.js deno`", "Deno", () => {
  test("may free buffers on the threads of its garbage collector", async () => {
    const outcome = await runScenario("garbage", "", temporaryFolder(), runtimeCommand("deno"));
    expect(outcome).toEqual({ end: 0, stdout: "", stderr: "" });
  });
});

test.each([
  ["exit", 7, /^$/],
  ["throw", 1, /Error: on purpose/],
  ["signal", isWindows ? 1 : "SIGTERM", /^$/],
])("a process ends during a run, by %s", async (way, end, message) => {
  const folder = temporaryFolder();
  const stderr = expect.stringMatching(message);
  expect(await runScenario("exit", way, folder)).toEqual({ end, stdout: "", stderr });
  await expect(lz.open(`${folder}/a.zarr`)).rejects.toEqual(lazarrError("NOT_FOUND", "unfinished"));
});
