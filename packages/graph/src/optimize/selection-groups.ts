// Finds the views of one array that read the same chunks, and lists the positions that they pick.
import { contiguousStrides, type Shape, sizeOf } from "#kernels";
import { axesOf, interleave, omit, pick, ravel, unravel } from "../ir/boxes.js";
import { Grain, type Node } from "../ir/node.js";
import { longestOf, type Partition } from "../ir/partition.js";
import { lastOf, type Range, type Region, wholeRange } from "../ir/ranges.js";
import { groupedBy } from "../ir/traverse.js";
import { chunkNumbers } from "../ops/gather/positions.js";
import { type Mapping, rangesOf, repeated } from "../ops/view/mapping.js";

type Selection = Node & Node<"view">;

const MOST_ENTRIES = 1 << 22;
/** Views that take more of the chunks they touch than this are better read as they are. */
const MOST_DENSITY = 2 / 3;

/** Views that have the same range along every axis but `axes`, and so are parts of one gather. */
export interface SelectionGroup {
  readonly views: readonly Selection[];
  /** The indexed axes. No view is longer than 1 along more than one of them. */
  readonly axes: readonly number[];
  /** What the views take of the other axes, and all of the indexed ones. */
  readonly region: Region;
  /** Each position that some view picks, once, and chunk by chunk. */
  readonly positions: Float64Array;
  /** Where in `positions` a view's own entries are, in the view's order. */
  placesOf(view: Selection): number[];
}

/** The axis of a view along which it has several entries, or -1. */
export const listAxisOf = ({ axes: own }: Mapping, axes: readonly number[]) =>
  own.findIndex(({ from, length }) => from !== undefined && axes.includes(from) && length > 1);

/** The number in C order, over the indexed axes, of each position that a view picks. */
function entriesOf({ op }: Selection, axes: readonly number[], lengths: Shape): number[] {
  const first = ravel(pick(op.start, axes), lengths);
  const { from = axes[0], step, length } = op.axes[listAxisOf(op, axes)] ?? repeated(1);
  const stride = step * contiguousStrides(lengths)[axes.indexOf(from)];
  return Array.from({ length }, (_, entry) => first + entry * stride);
}

const chunksUnder = (range: Range, chunks: Partition) =>
  Math.min(range.count, chunks.cellAt(lastOf(range)) + 1 - chunks.cellAt(range.start));

/**
 * "unlike" if the views differ too much, or take too much, to be one gather, though some of them may
 * be. "needless" if a gather would save no reading.
 */
function groupOf(views: readonly Selection[]): SelectionGroup | "unlike" | "needless" {
  const [source] = views[0].inputs;
  const ranges = views.map(({ op }) => rangesOf(op));
  const differs = (axis: number) =>
    ranges.some((own) => JSON.stringify(own[axis]) !== JSON.stringify(ranges[0][axis]));
  const axes = axesOf(source.shape.length).filter(differs);
  if (!axes.some((axis) => source.grain[axis] === Grain.hard)) return "needless";
  const picked = ranges.map((own) => pick(own, axes));
  if (picked.some((own) => own.filter(({ count }) => count > 1).length > 1)) return "unlike";

  const [lengths, grid] = [pick(source.shape, axes), pick(source.chunks, axes)];
  const perChunk = sizeOf(longestOf(grid));
  const total = (measure: (range: Range, at: number) => number) =>
    picked.reduce((sum, own) => sum + sizeOf(own.map(measure)), 0);
  const entries = total(({ count }) => count);
  const chunksApart = total((range, at) => chunksUnder(range, grid[at]));
  if (entries > Math.min(MOST_ENTRIES, MOST_DENSITY * chunksApart * perChunk)) return "unlike";

  const distinct = [...new Set(views.flatMap((view) => entriesOf(view, axes, lengths)))];
  const toPositions = (flat: readonly number[]) =>
    Float64Array.from(flat.flatMap((entry) => unravel(entry, lengths)));
  const numbers = chunkNumbers(toPositions(distinct), grid);
  if (distinct.length > (chunksApart - new Set(numbers).size) * perChunk) return "needless";

  const sorted = [...distinct.keys()]
    .sort((a, b) => numbers[a] - numbers[b] || distinct[a] - distinct[b])
    .map((index) => distinct[index]);
  const places = new Map(sorted.map((entry, place) => [entry, place]));
  return {
    views,
    axes,
    region: interleave(omit(ranges[0], axes), axes, lengths.map(wholeRange)),
    positions: toPositions(sorted),
    placesOf: (view) => entriesOf(view, axes, lengths).map((entry) => places.get(entry) as number),
  };
}

/** Equal for views that differ only in the single positions that they take. */
const patternOf = ({ op }: Selection) =>
  JSON.stringify(rangesOf(op).map((range) => range.count > 1 && range));

/** The groups among the views of one node. Views that are in none stay as they are. */
export function selectionGroups(views: readonly Selection[]): SelectionGroup[] {
  const whole = groupOf(views);
  const alike = whole === "unlike" ? [...groupedBy(views, patternOf).values()] : [];
  const groups = [
    whole,
    ...alike.filter(({ length }) => length > 1 && length < views.length).map(groupOf),
  ];
  return groups.filter((group) => typeof group === "object");
}
