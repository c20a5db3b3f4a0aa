import { type Box, checkChoice, checkDType, checkOptions, type DType } from "#kernels";
import { makeNode } from "../../ir/build.js";
import type { Node } from "../../ir/node.js";
import { ModuleFunction } from "../../ir/user-code.js";
import { padded } from "../../ops/concat/index.js";
import type { BlockFn } from "../../ops/function/routines/map-chunk.js";
import { describeAxis, perAxis } from "../axes.js";
import { plainLabelsOf } from "../coordinates/plain.js";
import { annotationsWithin } from "../coordinates/view.js";
import { type Labelled, withNode } from "../labelled.js";
import { checkScalar, isScalar } from "../operands.js";
import { BOUNDARIES, checkMargins, extended } from "../shape/padding.js";
import { checkCode } from "./user-code.js";

type Depth = number | readonly [before: number, after: number];

/** The options of `mapBlocks`. */
export interface MapBlocksOptions {
  /** The dtype of the result; that of the array by default. */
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
  fn: BlockFn | ModuleFunction,
  dtype: unknown,
  halo: Halo,
  padding: Halo,
): Labelled {
  checkCode("mapBlocks", fn);
  const { node } = x;
  const op = {
    kind: "mapBlocks",
    fn,
    dtype: checkDType(dtype ?? node.dtype),
    chunks: node.chunks,
    halo,
    padding,
    labels:
      fn instanceof ModuleFunction ? plainLabelsOf(x) : (box: Box) => annotationsWithin(x, box),
  } as const;
  return withNode(x, makeNode(op, [input]), "units");
}

const noHalo = (x: Labelled): Halo => x.dims.map(() => [0, 0]);

export function mapBlocks(
  x: Labelled,
  fn: BlockFn | ModuleFunction,
  options: MapBlocksOptions,
): Labelled {
  checkOptions(options, ["dtype"], "mapBlocks");
  return mapped(x, x.node, fn, options.dtype, noHalo(x), noHalo(x));
}

function haloOf(x: Labelled, depth: unknown): Halo {
  const entries =
    typeof depth === "number" ? x.dims.map(() => depth) : perAxis(depth, x.dims, "depth");
  return entries.map((entry, axis) =>
    checkMargins(entry, `the depth along ${describeAxis(x.dims, axis)}`),
  );
}

export function mapOverlap(
  x: Labelled,
  fn: BlockFn | ModuleFunction,
  options: MapOverlapOptions,
): Labelled {
  const halo = haloOf(x, options.depth);
  const { boundary: given = "none" } = options;
  const boundary = isScalar(given)
    ? checkScalar(given, x.node.dtype, "the boundary")
    : checkChoice(given, ["none", ...BOUNDARIES], "boundary");
  if (boundary === "none" || x.node.shape.includes(0))
    return mapped(x, x.node, fn, options.dtype, halo, noHalo(x));
  const input = halo.reduce((node, [before, after], axis) => {
    if (isScalar(boundary)) return padded(node, axis, before, after, boundary);
    return extended(node, axis, before, after, boundary);
  }, x.node);
  return mapped(x, input, fn, options.dtype, halo, halo);
}
