// The internal form of a lazy array: an expression with labels and attributes.
import { type Attrs, type Dims, invalid, type LazarrError, quote, reviseAttrs } from "#kernels";
import { renamedReferences } from "#zarr-io";
import type { Node } from "../ir/node.js";
import { attrsAfter, type Meaning } from "./coordinates/attributes.js";
import { type CoordMap, coordsWithin, type Labels, NO_COORDS } from "./coordinates/model.js";

export interface Labelled extends Labels {
  readonly node: Node;
  readonly attrs: Attrs;
}

/** The internal form of a `Dataset`. */
export interface Variables {
  /** The data variables. Each has those of the frame's coordinates that lie along its dimensions. */
  readonly vars: ReadonlyMap<string, Labelled>;
  /**
   * An array without values over all of the dataset's dimensions. It holds every coordinate, so
   * an operation on it shows what that operation does to them.
   */
  readonly frame: Labelled;
  readonly attrs: Attrs;
  /** Set on a dataset that was just opened: the error for each array that could not be read. */
  readonly skipped?: ReadonlyMap<string, LazarrError>;
}

/** The keys under which a `LazyArray` holds its `Labelled`, and a `Dataset` its `Variables`. */
export const LABELLED = Symbol("lazarr.labelled");
export const VARIABLES = Symbol("lazarr.variables");

const held = (value: unknown, key: symbol) =>
  typeof value === "object" && value !== null ? Reflect.get(value, key) : undefined;

export const lazyOperand = (value: unknown): Labelled | undefined => held(value, LABELLED);
export const datasetOperand = (value: unknown): Variables | undefined => held(value, VARIABLES);

export function requireLazy(value: unknown, what: string): Labelled {
  const labelled = lazyOperand(value);
  if (labelled) return labelled;
  const hint = value instanceof Promise ? "; await it first" : "";
  throw invalid(`${what} must be a lazy array, not ${quote(value)}${hint}`);
}

export const unlabelled = (node: Node): Labelled => ({
  node,
  dims: node.shape.map(() => null),
  coords: NO_COORDS,
  attrs: {},
});

/** Replaces the values of `x` by `node`, which has the same axes. `meaning` decides which attributes stay. */
export const withNode = (x: Labelled, node: Node, meaning: Meaning): Labelled => ({
  ...x,
  node,
  attrs: attrsAfter(meaning, x.attrs),
});

/**
 * Labels `node` with `dims`, and with those coordinates of `given` that fit them. It takes the attributes of `x`,
 * without their references to coordinates that have been lost.
 */
export function withLabels(
  x: Labelled,
  node: Node,
  dims: Dims,
  given: CoordMap = x.coords,
): Labelled {
  const coords = coordsWithin(given, dims);
  const kept = (name: string) => (x.coords.has(name) && !coords.has(name) ? undefined : name);
  const mapping = { grid_mapping: x.gridMapping };
  const { grid_mapping: gridMapping } = { ...mapping, ...renamedReferences(mapping, kept) };
  return {
    node,
    dims,
    coords,
    gridMapping,
    attrs: reviseAttrs(x.attrs, renamedReferences(x.attrs, kept)),
  };
}

export function checkDistinct(dims: Dims, advice = ""): void {
  const named = dims.filter((name) => name !== null);
  if (new Set(named).size === named.length) return;
  const repeated = named.find((name, axis) => named.indexOf(name) !== axis);
  throw invalid(`two dimensions would be named ${quote(repeated)}${advice}`);
}
