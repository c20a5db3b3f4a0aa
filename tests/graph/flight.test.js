import { expect, test } from "vitest";
import { crewKernels, crewReads } from "../../packages/graph/src/plan/crews.js";
import { flightWithin } from "../../packages/graph/src/plan/flight.js";

const load = { tasks: 4, blocks: 124, perTask: 50, perAhead: 30, isRemote: false };

test.each([
  ["two tasks for each thread, on disk", 250, {}, [4, 0]],
  ["reads ahead in place of tasks that are lacking", 250, { tasks: 1 }, [1, 3]],
  ["even rounds of tasks", 170, {}, [2, 1]],
  ["nothing where no task fits", 49, {}, [0, 0]],
  ["fewer tasks and more requests, over a network", 250, { isRemote: true }, [2, 2]],
  ["a task for each thread all the same", 110, { isRemote: true }, [2, 0]],
  ["all tasks where memory is plentiful", 9999, { isRemote: true }, [4, 7]],
  ["all tasks where each has one block", 250, { isRemote: true, blocks: 4 }, [4, 0]],
])("a pass runs %s", (_, room, changes, [concurrency, ahead]) => {
  expect(flightWithin(room, 2, { ...load, ...changes })).toEqual({ concurrency, ahead });
});

const pipesOf = (portions) => portions.map((most) => ({ pipe: {}, portions: most, bytes: 10 }));
const crewsOf = (pipes) => pipes.map(({ pipe }) => pipe.crew);

test.each([
  ["all threads, for nothing, where each has a task", 0, 8, [20], [8], 0],
  ["all threads where the idle ones' scratch fits", 60, 2, [20], [8], 60],
  ["all threads, though each task has no room for a helper", 10, 7, [20], [8], 10],
  ["as many as each task has room for", 59, 2, [20], [3], 40],
  ["one thread where there is no room", 19, 2, [20], [1], 0],
  ["no more than it has work for", 999, 1, [2, 3], [2, 3], 40],
])("a kernel is run by %s", (_, room, concurrency, portions, crews, bytes) => {
  const kernels = pipesOf(portions);
  expect(crewKernels(kernels, room, 8, { concurrency, ahead: 0 })).toBe(bytes);
  expect(crewsOf(kernels)).toEqual(crews);
});

test.each([
  ["one thread where others read ahead", 999, 3, false, 1, 0],
  ["the threads that are idle", 999, 0, false, 4, 60],
  ["more over a network", 999, 0, true, 16, 300],
  ["as many as there is room for", 45, 0, true, 3, 40],
])("a block is read by %s", (_, room, ahead, isRemote, crew, bytes) => {
  const reads = pipesOf([20]);
  expect(crewReads(reads, room, 8, { concurrency: 2, ahead }, isRemote)).toBe(bytes);
  expect(crewsOf(reads)).toEqual([crew]);
});
