import { expect, test } from "vitest";
import { concurrencyWithin } from "../../packages/graph/src/plan/cost/concurrency.js";
import {
  kernelParallelism,
  readParallelism,
} from "../../packages/graph/src/plan/cost/parallelism.js";

const load = { tasks: 4, blocks: 124, perTask: 50, perPrefetch: 30, requests: 0 };

test.each([
  ["two tasks for each thread, on disk", 250, {}, [4, 0]],
  ["reads ahead in place of tasks that are lacking", 250, { tasks: 1 }, [1, 3]],
  ["even rounds of tasks", 170, {}, [2, 1]],
  ["nothing where no task fits", 49, {}, [0, 0]],
  ["fewer tasks and more requests, over a network", 250, { requests: 32 }, [2, 2]],
  ["a task for each thread all the same", 110, { requests: 32 }, [2, 0]],
  ["all tasks where memory is plentiful", 9999, { requests: 32 }, [4, 7]],
  ["all tasks where each has one block", 250, { requests: 32, blocks: 4 }, [4, 0]],
])("a pass runs %s", (_, room, changes, [concurrency, prefetch]) => {
  expect(concurrencyWithin(room, 2, { ...load, ...changes })).toEqual({ concurrency, prefetch });
});

test.each([
  ["all threads, for nothing, where each has a task", 0, 8, 20, 8, 0],
  ["all threads where the idle ones' scratch fits", 60, 2, 20, 8, 60],
  ["all threads, though each task has no room for a further one", 10, 7, 20, 8, 10],
  ["as many as each task has room for", 59, 2, 20, 3, 40],
  ["one thread where there is no room", 19, 2, 20, 1, 0],
  ["threads whose scratch follows the work that there is", 999, 1, 3, 8, 20],
])("a kernel is run by %s", (_, room, concurrency, portions, threads, bytes) => {
  expect(kernelParallelism({ portions, bytes: 10 }, room, 8, { concurrency, prefetch: 0 })).toEqual(
    { threads, bytes },
  );
});

test.each([
  ["one thread where others read ahead", 999, 3, 8, 1, 0],
  ["the threads that are idle", 999, 0, 8, 4, 60],
  ["more over a network", 999, 0, 32, 16, 300],
  ["as many as there is room for", 45, 0, 32, 3, 40],
])("a block is read by %s", (_, room, prefetch, inFlight, threads, bytes) => {
  expect(
    readParallelism({ portions: 20, bytes: 10 }, room, inFlight, { concurrency: 2, prefetch }),
  ).toEqual({ threads, bytes });
});
