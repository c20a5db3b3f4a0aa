import {
  type Box,
  checkChoice,
  checkDType,
  checkInteger,
  checkOptions,
  type DType,
  invalid,
  quote,
} from "#kernels";
import { axesOf } from "../../ir/boxes.js";
import { makeNode } from "../../ir/build.js";
import type { Node } from "../../ir/node.js";
import { rangeBetween } from "../../ir/ranges.js";
import { concatNode, padded } from "../../ops/concat/index.js";
import type { BlockFn } from "../../ops/function/map-blocks.js";
import { arranged, reversedAlong, slicedAlong } from "../../ops/view/build.js";
import { describeAxis, perAxis } from "../axes.js";
import { annotationsWithin } from "../coordinates/view.js";
import { type Labelled, withNode } from "../labelled.js";
import { checkScalar, isScalar } from "../operands.js";

type Depth = number | readonly [before: number, after: number];

/** The options of `mapBlocks`. */
export interface MapBlocksOptions {
  /** Of the result; that of the array by default. */
  dtype?: DType;
}

/** The options of `mapOverlap`. */
export interface MapOverlapOptions extends MapBlocksOptions {
  /** The halo: for every axis, as a list with an entry for each, or by dimension. */
  depth: number | readonly Depth[] | Readonly<Record<string, Depth>>;
  /** What lies past the ends. With "none", the default, the halo is clipped there. */
  boundary?: "none" | "reflect" | "nearest" | "periodic" | number | bigint;
}

type Halo = readonly (readonly [number, number])[];

function mapped(
  x: Labelled,
  input: Node,
  fn: BlockFn,
  dtype: unknown,
  halo: Halo,
  padding: Halo,
): Labelled {
  if (typeof fn !== "function") throw invalid(`expected a function of a block, not ${quote(fn)}`);
  const { node } = x;
  const op = {
    kind: "mapBlocks",
    fn,
    dtype: checkDType(dtype ?? node.dtype),
    chunks: node.chunks,
    halo,
    padding,
    labels: (box: Box) => annotationsWithin(x, box),
  } as const;
  return withNode(x, makeNode(op, [input]), "units");
}

const noHalo = (x: Labelled): Halo => x.dims.map(() => [0, 0]);

export function mapBlocks(x: Labelled, fn: BlockFn, options: MapBlocksOptions): Labelled {
  checkOptions(options, ["dtype"], "mapBlocks");
  return mapped(x, x.node, fn, options.dtype, noHalo(x), noHalo(x));
}

function haloOf(x: Labelled, depth: unknown): Halo {
  const entries =
    typeof depth === "number" ? x.dims.map(() => depth) : perAxis(depth, x.dims, "depth");
  return entries.map((entry, axis) => {
    const [before, after] =
      Array.isArray(entry) && entry.length === 2 ? entry : [entry ?? 0, entry ?? 0];
    const what = `the depth along ${describeAxis(x.dims, axis)}`;
    return [checkInteger(before, what, 0), checkInteger(after, what, 0)];
  });
}

/** Goes on past both ends with copies of the array, of which every other one is mirrored if asked. */
function tiled(node: Node, axis: number, before: number, after: number, mirrored: boolean): Node {
  const length = node.shape[axis];
  const parts: Node[] = [];
  for (let copy = -Math.ceil(before / length); copy * length < length + after; copy++) {
    const whole = mirrored && copy % 2 !== 0 ? reversedAlong(node, axis) : node;
    const range = rangeBetween(
      Math.max(0, -before - copy * length),
      Math.min(length, length + after - copy * length),
    );
    parts.push(slicedAlong(whole, axis, range));
  }
  return concatNode(parts, axis);
}

function withEdgesRepeated(node: Node, axis: number, before: number, after: number): Node {
  const edge = (index: number, count: number) =>
    arranged(
      slicedAlong(node, axis, rangeBetween(index, index + 1)),
      axesOf(node.shape.length),
      node.shape.with(axis, count),
    );
  return concatNode([edge(0, before), node, edge(node.shape[axis] - 1, after)], axis);
}

export function mapOverlap(x: Labelled, fn: BlockFn, options: MapOverlapOptions): Labelled {
  const halo = haloOf(x, options.depth);
  const { boundary: given = "none" } = options;
  const boundary = isScalar(given)
    ? checkScalar(given, x.node.dtype, "the boundary")
    : checkChoice(given, ["none", "reflect", "nearest", "periodic"], "boundary");
  if (boundary === "none" || x.node.shape.includes(0))
    return mapped(x, x.node, fn, options.dtype, halo, noHalo(x));
  const input = halo.reduce((node, [before, after], axis) => {
    if (isScalar(boundary)) return padded(node, axis, before, after, boundary);
    if (boundary === "nearest") return withEdgesRepeated(node, axis, before, after);
    return tiled(node, axis, before, after, boundary === "reflect");
  }, x.node);
  return mapped(x, input, fn, options.dtype, halo, halo);
}
