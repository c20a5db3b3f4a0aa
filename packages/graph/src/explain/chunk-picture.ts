// The chunk grid as a box: the last axis across, the one before it down, and a third going back.

import type { Dims } from "#kernels";
import { ACCENT, type Markup, markup, shortened } from "#kernels/display";
import type { Grid, Partition } from "../ir/partition.js";

const LONGEST_SIDE = 130;
const SHORTEST_SIDE = 18;
const LEAST_GAP = 4;
/** How far to the right, and up, a step backwards goes. */
const SLANT = { x: 0.42, y: 0.3 };
const MARGIN = 20;
const CHARACTER_WIDTH = 6.8;

/** An axis as it is drawn. */
interface Side {
  readonly label: string;
  readonly size: number;
  /** Where lines cross it. */
  readonly cuts: readonly number[];
  /** The size of its first chunk. */
  readonly first: number;
}

type Point = readonly [across: number, down: number, back: number];

const absent = (size: number): Side => ({ label: "", size, cuts: [], first: size });

function sideOf(axis: Partition, name: string | null, longest: number): Side {
  // The square root keeps a short axis visible beside a long one.
  const size = Math.max(SHORTEST_SIDE, LONGEST_SIDE * Math.sqrt(axis.length / longest));
  const positionOf = (cell: number) => (size * axis.start(cell)) / (axis.length || 1);
  // If there are very many chunks, only every `step`th gets a line.
  const step = Math.ceil((axis.count * LEAST_GAP) / size);
  const length = Math.ceil(axis.count / step) - 1;
  return {
    label: `${name === null ? "" : `${shortened(name, 12)}: `}${axis.length}`,
    size,
    cuts: Array.from({ length }, (_, line) => positionOf((line + 1) * step)),
    first: Math.max(positionOf(1), 1.5),
  };
}

const through = (...points: Point[]) =>
  points.map(
    ([across, down, back], index) =>
      markup`${index === 0 ? "M" : "L"}${across + back * SLANT.x} ${down - back * SLANT.y}`,
  );

/** The front, top and right faces of a box at the origin. */
const facesOf = (x: number, y: number, z: number) =>
  [
    through([0, 0, 0], [x, 0, 0], [x, y, 0], [0, y, 0]),
    through([0, 0, 0], [x, 0, 0], [x, 0, z], [0, 0, z]),
    through([x, 0, 0], [x, y, 0], [x, y, z], [x, 0, z]),
  ].map((face) => markup`${face}Z`);

function boxPicture(sides: readonly Side[]): Markup {
  const [across, down = absent(SHORTEST_SIDE), back = absent(0)] = sides.toReversed();
  const [x, y, z] = [across.size, down.size, back.size];
  const [front, top, right] = facesOf(x, y, z);
  const [firstFront, firstTop] = facesOf(across.first, down.first, back.first);
  const lines = [
    across.cuts.map((at) => through([at, y, 0], [at, 0, 0], [at, 0, z])),
    down.cuts.map((at) => through([0, at, 0], [x, at, 0], [x, at, z])),
    back.cuts.map((at) => through([0, 0, at], [x, 0, at], [x, y, at])),
  ];
  const widthOf = ({ label }: Side) => label.length * CHARACTER_WIDTH;
  const left = Math.max(widthOf(down) + 8, (widthOf(across) - x) / 2);
  const backAt = { x: x + (z * SLANT.x) / 2 + 7, y: y - (z * SLANT.y) / 2 + 12 };
  const end = Math.max(x + z * SLANT.x, backAt.x + widthOf(back), (x + widthOf(across)) / 2);
  const [width, above] = [left + end + 2, z * SLANT.y + 2];
  const height = above + y + MARGIN;
  return markup`<svg width="${width}" height="${height}" role="img" aria-label="The chunk grid"
      viewBox="${-left} ${-above} ${width} ${height}" font-size="11" stroke-linejoin="round">
    <g fill="${ACCENT}">
      <path d="${front}" opacity=".2"/><path d="${top}" opacity=".1"/>
      <path d="${right}" opacity=".34"/>
      <path d="${firstFront}" opacity=".7"/><path d="${firstTop}" opacity=".5"/></g>
    <g fill="none" stroke="${ACCENT}">
      <path d="${lines}" stroke-width=".6"/><path d="${front}${top}${right}" stroke-width="1.2"/></g>
    <g fill="currentColor">
      <text x="${x / 2}" y="${y + 15}" text-anchor="middle">${across.label}</text>
      <text x="-6" y="${y / 2 + 4}" text-anchor="end">${down.label}</text>
      <text x="${backAt.x}" y="${backAt.y}">${back.label}</text></g></svg>`;
}

/** A box for the last three axes, and one more for each three before them. */
export function chunkPictures(chunks: Grid, dims: Dims): Markup[] {
  const longest = Math.max(1, ...chunks.map(({ length }) => length));
  const sides = chunks.map((axis, index) => sideOf(axis, dims[index], longest));
  const pictures: Markup[] = [];
  while (sides.length > 0) pictures.unshift(boxPicture(sides.splice(-3)));
  return pictures;
}
