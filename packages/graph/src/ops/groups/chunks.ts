import { cloneView, subview, type TypedArray, type View, wholeBox } from "#kernels";
import type { Key } from "../../ir/along.js";
import { cellsIn, pick, ravel } from "../../ir/boxes.js";
import type { Node } from "../../ir/node.js";
import { countsOf, type Grid } from "../../ir/partition.js";
import { knownCodes } from "./keys.js";

/** For each group of a key, the numbers in C order of the cells of `grid` that hold it, ascending. */
export type ChunksByGroup = readonly (readonly number[])[];

function findChunks(codes: View, count: number, grid: Grid): ChunksByGroup {
  const held = Array.from({ length: count }, (): number[] => []);
  const note = (code: number, chunk: number) => {
    if (code >= 0 && held[code].at(-1) !== chunk) held[code].push(chunk);
  };
  if (grid.length === 1) {
    // The usual case, in which there may be a million chunks of one element.
    const {
      data,
      offset,
      stride: [stride],
    } = codes;
    for (let chunk = 0, at = 0; chunk < grid[0].count; chunk++) {
      for (const end = grid[0].start(chunk + 1); at < end; at++)
        note(data[offset + at * stride] as number, chunk);
    }
    return held;
  }
  for (const { cell, box } of cellsIn(grid, wholeBox(codes.shape))) {
    for (const code of cloneView(subview(codes, box)).data as Int32Array)
      note(code, ravel(cell, countsOf(grid)));
  }
  return held;
}

/** Caches the last answer for each array of codes, since the planner asks again under each `Policy`. */
const known = new WeakMap<TypedArray, { question: string; answer: ChunksByGroup }>();

/** Undefined unless the codes are in memory. `chunks` has all of the axes of `codes`. */
export function chunksByGroup(key: Key, codes: Node, chunks: Grid): ChunksByGroup | undefined {
  const view = knownCodes(key, codes);
  if (!view) return undefined;
  const grid = pick(chunks, key.axes);
  const question = JSON.stringify([view.offset, view.stride, key.count, grid]);
  const last = known.get(view.data);
  const answer = last?.question === question ? last.answer : findChunks(view, key.count, grid);
  known.set(view.data, { question, answer });
  return answer;
}

/** The chunks that hold any of some groups, ascending. */
export function unionOf(lists: ChunksByGroup): readonly number[] {
  if (lists.length === 1) return lists[0];
  const all = new Float64Array(lists.reduce((sum, { length }) => sum + length, 0));
  let filled = 0;
  for (const list of lists) {
    all.set(list, filled);
    filled += list.length;
  }
  const union: number[] = [];
  for (const chunk of all.sort()) if (chunk !== union.at(-1)) union.push(chunk);
  return union;
}
