import { expect, test } from "vitest";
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
