// The chunk grid "rectilinear", whose chunks differ in length along an axis.
import { quote, type Shape } from "#kernels";
import { corrupt, unsupported } from "../errors.js";
import type { ObjectGrid } from "../grid.js";
import { checkLimit, LIMITS } from "../limits.js";
import { badField, integerField, listField } from "./fields.js";
import type { JsonObject } from "./json.js";

type Run = readonly [length: number, count: number];

const lengthField = (value: unknown) => integerField(value, "each length in chunk_shapes", 1);

function runField(value: unknown): Run {
  if (!Array.isArray(value)) return [lengthField(value), 1];
  if (value.length !== 2) throw badField("a run in chunk_shapes", "a length and a count", value);
  return [lengthField(value[0]), integerField(value[1], "each count in chunk_shapes", 1)];
}

/** The runs of the chunks that begin within `extent`, or of the first chunk if `extent` is 0. `list` may name more. */
function runsWithin(extent: number, list: unknown, axis: number): Run[] {
  const runs: Run[] = [];
  let end = 0;
  for (const [length, count] of listField(list, "each of chunk_shapes").map(runField)) {
    const needed = Math.min(count, Math.ceil((Math.max(extent, 1) - end) / length));
    if (needed <= 0) break;
    runs.push([length, needed]);
    end += length * needed;
  }
  if (end >= extent) return runs;
  throw corrupt(`chunk_shapes cover ${end} of the ${extent} positions along axis ${axis}`);
}

function axisField(extent: number, value: unknown, axis: number) {
  if (!Array.isArray(value)) return { longest: lengthField(value), edges: undefined };
  const runs = runsWithin(extent, value, axis);
  const longest = runs.reduce((most, [length]) => Math.max(most, length), 1);
  if (runs.every(([length]) => length === longest)) return { longest, edges: undefined };
  const chunks = runs.reduce((sum, [, count]) => sum + count, 0);
  checkLimit(chunks, LIMITS.irregularChunks, "chunks of differing lengths along an axis");
  const edges = [0];
  for (const [length, count] of runs) {
    for (let chunk = 0; chunk < count; chunk++) edges.push(edges[edges.length - 1] + length);
  }
  return { longest, edges };
}

export function rectilinearGrid(
  { kind, chunk_shapes }: JsonObject,
  shape: Shape,
): Omit<ObjectGrid, "shape"> {
  if (kind !== "inline") {
    throw unsupported(`a "rectilinear" chunk grid of the kind ${quote(kind)} is not supported`);
  }
  const given = listField(chunk_shapes, "chunk_shapes");
  if (given.length !== shape.length) {
    throw badField("chunk_shapes", `a list of ${shape.length} axes`, given);
  }
  const axes = shape.map((extent, axis) => axisField(extent, given[axis], axis));
  return {
    objectShape: axes.map(({ longest }) => longest),
    objectEdges: axes.map(({ edges }) => edges),
  };
}
