// The operations that change labels alone: rename, assignCoords, dropCoords and swapDims.

import {
  type Attrs,
  checkString,
  contiguousView,
  type Dims,
  formatShape,
  invalid,
  isPlainObject,
  mergeAttrs,
  quote,
  resolveAxis,
  sameShape,
  sizeOf,
  suggest,
} from "#kernels";
import { timeUnitsOf } from "#kernels/time";
import { gridMappingsIn, renamedReferences } from "#zarr-io";
import { is } from "../../ir/node.js";
import { ownedMemoryNode } from "../../ops/source/memory.js";
import { checkDistinct, type Labelled, lazyOperand, withLabels } from "../labelled.js";
import { auxiliaryCoord, dimensionCoord, mappingAmong } from "./input.js";
import { notInMemory } from "./lookup.js";
import { mapLabels } from "./map-labels.js";
import { mergeCoords } from "./merge.js";
import {
  type Coord,
  type CoordMap,
  dimensionLabels,
  filterCoords,
  isLazy,
  labelsDimension,
  shapeOf,
  type Values,
} from "./model.js";
import { rescaled, withRaster } from "./raster.js";
import { withDims } from "./values.js";

/** New labels for an array, or for all the variables of a dataset. */
export interface LabelEdit {
  readonly coords: CoordMap;
  /** The new names of the dimensions that have one. */
  readonly dims?: ReadonlyMap<string, string | null>;
  /** The new names of variables, for the attributes that name them. */
  readonly variables?: ReadonlyMap<string, string | null>;
  /** A grid mapping that has been added, for an array that has none. */
  readonly gridMapping?: string;
}

type Names = ReadonlyMap<string, string | null>;

const NO_NAMES: Names = new Map();

const newName = (names: Names, name: string | null) =>
  name !== null && names.has(name) ? (names.get(name) ?? null) : name;

function renamedAttrs(attrs: Attrs, dims: Names, variables: Names): Attrs {
  const changes = { ...renamedReferences(attrs, (name) => newName(variables, name) ?? undefined) };
  if (typeof attrs.cell_methods === "string") {
    const methods = attrs.cell_methods.replace(
      /[^\s:(]+(?=:)/g,
      (name) => newName(dims, name) ?? name,
    );
    if (methods !== attrs.cell_methods) changes.cell_methods = methods;
  }
  return Object.keys(changes).length > 0 ? mergeAttrs(attrs, changes) : attrs;
}

/** Applies `edit` to one array. Pass its new `dims` where the edit cannot state them, as for unnamed axes. */
export function applyEdit(x: Labelled, edit: LabelEdit, dims?: Dims): Labelled {
  const { dims: names = NO_NAMES, variables = NO_NAMES } = edit;
  const { grid_mapping } = renamedAttrs({ grid_mapping: x.gridMapping }, names, variables);
  const renamed = {
    ...x,
    coords: new Map(
      [...x.coords].map(([name, coord]) => [newName(variables, name) ?? name, coord]),
    ),
    attrs: renamedAttrs(x.attrs, names, variables),
    gridMapping: (grid_mapping as string | undefined) ?? edit.gridMapping,
  };
  return withLabels(
    renamed,
    x.node,
    dims ?? x.dims.map((name) => newName(names, name)),
    edit.coords,
  );
}

function renamedCoords(coords: CoordMap, dims: Names, variables: Names): CoordMap {
  const renamed = <Own extends Values>(values: Own) => {
    const [own, attrs] = [
      values.dims.map((dim) => newName(dims, dim)),
      renamedAttrs(values.attrs, dims, variables),
    ];
    const isSame = attrs === values.attrs && own.every((dim, axis) => dim === values.dims[axis]);
    return isSame ? values : withDims(values, own, attrs);
  };
  const entries = [...coords].flatMap(([old, coord]) => {
    const { values, bounds, raster } = coord;
    const name = newName(variables, old);
    const [columns, rows] = raster?.map((dim) => newName(dims, dim)) ?? [];
    const own: Coord = {
      ...coord,
      values: renamed(values),
      bounds: bounds && {
        name: newName(variables, bounds.name) ?? bounds.name,
        values: renamed(bounds.values),
      },
      raster: columns && rows ? [columns, rows] : undefined,
    };
    if (own.bounds) checkDistinct(own.bounds.values.dims);
    return name === null || own.values.dims.includes(null) ? [] : [[name, own] as const];
  });
  return new Map(entries);
}

const boundsOf = (coords: CoordMap) => [...coords.values()].flatMap(({ bounds }) => bounds ?? []);

function checkName(name: unknown, what: string): string {
  if (checkString(name, what) !== "") return name as string;
  throw invalid(`${what} must not be empty`);
}

/** Returns the edit for `rename`. `others` are the names of a dataset's variables, which can be renamed too. */
export function renaming(x: Labelled, names: Names, others: readonly string[] = []): LabelEdit {
  const bounds = boundsOf(x.coords);
  const variables = [...x.coords.keys(), ...bounds.map(({ name }) => name), ...others];
  const dims = [...new Set([...x.dims, ...bounds.flatMap(({ values }) => values.dims)])].filter(
    (dim) => dim !== null,
  );
  for (const name of names.keys()) {
    if (dims.includes(name) || variables.includes(name)) continue;
    const known = [...new Set([...dims, ...variables])];
    throw invalid(
      `there is no dimension or coordinate ${quote(name)} to rename. ${suggest(name, known)}`,
    );
  }
  const newDims = dims.map((name) => newName(names, name));
  checkDistinct(newDims);
  const taken = new Set<string | null>();
  for (const name of variables.map((own) => newName(names, own))) {
    if (name !== null && taken.has(name))
      throw invalid(`two variables or coordinates would be named ${quote(name)}`);
    taken.add(name);
  }
  const coords = renamedCoords(x.coords, names, names);
  for (const [name, coord] of coords) {
    if (!newDims.includes(name) || (labelsDimension(name, coord) && !isLazy(coord.values)))
      continue;
    throw invalid(
      `a dimension and a coordinate that does not label it would both be named ${quote(name)}. Rename that too, or use dropCoords`,
    );
  }
  return { coords, dims: names, variables: names };
}

export function checkNames(given: unknown, caller: string): Map<string, string> {
  if (!isPlainObject(given)) throw invalid(`${caller} takes { old: "new" }, not ${quote(given)}`);
  return new Map(
    Object.entries(given).map(([old, name]) => [
      old,
      checkName(name, `the new name of ${quote(old)}`),
    ]),
  );
}

/** Names every axis. Null leaves one without a name, and so without coordinates. */
export function nameAxes(x: Labelled, given: readonly unknown[]): Labelled {
  if (given.length !== x.dims.length) {
    throw invalid(
      `${quote(given)} has ${given.length} names, but the array has ${x.dims.length} dimensions`,
    );
  }
  const dims = Array.from(given, (name) =>
    name === null ? null : checkName(name, "a dimension's name"),
  );
  checkDistinct(dims);
  const names = new Map(
    x.dims.flatMap((old, axis) =>
      old === null || old === dims[axis] ? [] : [[old, dims[axis]] as const],
    ),
  );
  return applyEdit(x, renaming(x, names), dims);
}

function ofDimension(x: Labelled, name: string, given: unknown): Coord {
  if (typeof given !== "function") return { ...dimensionCoord(name, given), isImplied: false };
  const labels = dimensionLabels(x, name);
  if (labels) return { values: mapLabels(name, labels, given as (label: never) => unknown) };
  throw invalid(`the dimension ${quote(name)} has no labels for the function to take; give a list`);
}

function ofOtherName(x: Labelled, name: string, given: unknown): Coord {
  const old = x.coords.get(name)?.values;
  if (typeof given === "function") {
    if (old === undefined || isLazy(old))
      throw invalid(
        `there are no labels of ${quote(name)} in memory for the function to take. For a lazy coordinate, give an expression such as x.coord(${quote(name)}).add(1)`,
      );
    return { values: withDims(mapLabels(name, old, given as (label: never) => unknown), old.dims) };
  }
  const lazy = lazyOperand(given);
  if (lazy) mergeCoords([x, lazy], x.dims, `the array and the values of ${quote(name)}`);
  const coord = auxiliaryCoord(name, given);
  const { values } = coord;
  if (values.dims.includes(null))
    throw invalid(`every axis of the coordinate ${quote(name)} needs a name`);
  checkDistinct(values.dims);
  const shape = values.dims.map((dim) => x.node.shape[resolveAxis(dim, x.dims.length, x.dims)]);
  if (sameShape(shapeOf(values), shape)) return coord;
  // Values along several dimensions may come as one flat list, in C order.
  const [node] = isLazy(values) ? values.nodes : [];
  if (node && is(node, "memory") && sameShape(node.shape, [sizeOf(shape)]) && !lazy) {
    const view = contiguousView(node.op.view.data, node.dtype, shape);
    return { values: { ...values, nodes: [ownedMemoryNode(view)] } };
  }
  throw invalid(
    `the coordinate ${quote(name)} has shape ${formatShape(shapeOf(values))}, but its dimensions ${formatShape(shape)}`,
  );
}

export function assigning(x: Labelled, given: unknown): LabelEdit {
  if (!isPlainObject(given))
    throw invalid(`assignCoords takes { name: labels }, not ${quote(given)}`);
  const added = new Map<string, Coord>();
  for (const [name, value] of Object.entries(given)) {
    checkName(name, "a coordinate's name");
    if (value instanceof Promise)
      throw invalid(`the coordinate ${quote(name)} is a promise; await it first`);
    const axis = x.dims.indexOf(name);
    const coord =
      axis < 0 ? withRaster(ofOtherName(x, name, value), x) : ofDimension(x, name, value);
    const [length] = shapeOf(coord.values);
    if (axis >= 0 && length !== x.node.shape[axis]) {
      throw invalid(
        `the coordinate ${quote(name)} has ${length} labels, but its dimension has length ${x.node.shape[axis]}`,
      );
    }
    added.set(name, coord);
  }
  const relabelled = new Map(
    x.dims.filter((dim) => dim !== null && added.has(dim)).map((dim) => [dim, undefined]),
  );
  const kept = [...x.coords].map(([name, coord]) => [name, rescaled(coord, relabelled)] as const);
  return { coords: new Map([...kept, ...added]), gridMapping: mappingAmong(added) };
}

export function dropping(x: Labelled, given: unknown): LabelEdit {
  const names = new Set(
    [given].flat().map((name) => checkString(name, "each name for dropCoords")),
  );
  const known = [...x.coords.keys(), ...boundsOf(x.coords).map(({ name }) => name)];
  for (const name of names) {
    if (!known.includes(name))
      throw invalid(`there is no coordinate ${quote(name)} to drop. ${suggest(name, known)}`);
  }
  const gone = new Map([...names].map((name) => [name, null]));
  const kept = [...filterCoords(x.coords, (_, name) => !names.has(name))].map(([name, coord]) => {
    if (!coord.bounds || !names.has(coord.bounds.name)) return [name, coord] as const;
    const values = withDims(
      coord.values,
      coord.values.dims,
      renamedAttrs(coord.values.attrs, NO_NAMES, gone),
    );
    return [name, { ...coord, values, bounds: undefined }] as const;
  });
  return { coords: new Map(kept) };
}

export function swapping(x: Labelled, given: unknown): LabelEdit {
  const names = checkNames(given, "swapDims");
  for (const [dim, name] of names) {
    resolveAxis(dim, x.dims.length, x.dims);
    const along = [...filterCoords(x.coords, (coord) => labelsDimension(dim, coord)).keys()];
    if (!along.includes(name)) {
      throw invalid(
        `there is no coordinate ${quote(name)} along ${quote(dim)} alone. ${suggest(name, along)}`,
      );
    }
    if (isLazy((x.coords.get(name) as Coord).values)) {
      throw notInMemory(name);
    }
  }
  const coords = [...renamedCoords(x.coords, names, NO_NAMES)].map(
    ([name, coord]) =>
      [name, [...names.values()].includes(name) ? { ...coord, isUnlisted: false } : coord] as const,
  );
  return { coords: new Map(coords), dims: names };
}

/** Merges `changes` into the attributes of `x`. A value of `undefined` removes an attribute. */
export function assignAttrs(x: Labelled, changes: Attrs): Labelled {
  const merged = mergeAttrs(x.attrs, changes);
  // The attribute `dtype: "timedelta64…"` marks durations. It is removed if the new units are not a duration's.
  const isStale =
    String(x.attrs.dtype).startsWith("timedelta64") &&
    !Object.hasOwn(changes, "dtype") &&
    timeUnitsOf({ attrs: merged, dtype: x.node.dtype })?.kind !== "duration";
  const attrs = isStale ? mergeAttrs(merged, { dtype: undefined }) : merged;
  if (!Object.hasOwn(changes, "grid_mapping")) return { ...x, attrs };
  const isKnown = gridMappingsIn(changes.grid_mapping).some((name) => x.coords.has(name));
  return { ...x, attrs, gridMapping: isKnown ? String(changes.grid_mapping) : undefined };
}
