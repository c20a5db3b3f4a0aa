// The coordinates that a write stores beside its arrays, and the attributes that tie them together.

import {
  type Attrs,
  areInterchangeable,
  type Coordinate,
  type Dims,
  invalid,
  quote,
  reviseAttrs,
  sameShape,
  sizeOf,
} from "#kernels";
import {
  BOUNDS_ATTRIBUTES,
  type ComputedValues,
  type CoordinateToWrite,
  isReferenceWord,
  referencesIn,
  warnLeftOut,
} from "#zarr-io";
import { execute } from "../../exec/execute.js";
import type { RunSettings } from "../../exec/options.js";
import { chunksOfSize } from "../../ir/chunking.js";
import { longestOf } from "../../ir/partition.js";
import { wholeRange } from "../../ir/ranges.js";
import { streamedTo } from "../../ops/store/sink.js";
import { sliced } from "../../ops/view/build.js";
import {
  coordsByName,
  differenceOf,
  differentLabels,
  mergeCoords,
  withoutBounds,
} from "../coordinates/merge.js";
import {
  type Coord,
  type CoordMap,
  isLazy,
  labelsDimension,
  shapeOf,
  type Values,
} from "../coordinates/model.js";
import { sharingLabels } from "../coordinates/sharing.js";
import { asLazy } from "../coordinates/values.js";
import { type Labelled, withLabels } from "../labelled.js";
import { decodedNode } from "../sources/stored.js";
import type { Quantity } from "../time/missing.js";
import { asSideRun, sameValues, verifiedCoords } from "./comparing.js";
import { planFor } from "./planning.js";

/**
 * The scale for the chunks of a stored lazy coordinate, in elements. Its own chunks are kept up to four times this
 * size, unless they are computed and tiny. Otherwise it gets chunks of an eighth of this size.
 */
const ELEMENTS_PER_CHUNK = 1 << 20;

export function computedValues(x: Quantity & { dims: Dims }, given: RunSettings): ComputedValues {
  const { node, dims, attrs } = x;
  const settings = asSideRun(given);
  const longest = longestOf(node.chunks);
  // The bounds of many joined files would otherwise get a chunk for each file.
  const isOwn = node.op.kind === "stored" || sizeOf(longest) >= ELEMENTS_PER_CHUNK / 16;
  const fits = isOwn && sizeOf(longest) <= 4 * ELEMENTS_PER_CHUNK;
  return {
    dims,
    attrs,
    shape: node.shape,
    dtype: node.dtype,
    chunks: fits ? longest : longestOf(chunksOfSize(node.shape, ELEMENTS_PER_CHUNK / 8)),
    async write(sink) {
      await execute(planFor([streamedTo(node, sink)], settings), [sink], settings);
    },
    equals: (stored) =>
      sameValues(
        { node: sliced(node, stored.shape.map(wholeRange)), attrs },
        { node: decodedNode(stored), attrs: stored.attrs },
        settings,
      ),
  };
}

/**
 * Merges the coordinates of arrays that are written together. A group has one coordinate of each name, so this
 * throws if the arrays disagree on that of a dimension.
 */
export function commonCoords(arrays: readonly Labelled[]): Map<string, Coord> {
  const dims = new Set(arrays.flatMap((x) => x.dims));
  const byName = coordsByName(arrays);
  for (const [name, candidates] of byName) {
    const own = candidates.filter((coord) => labelsDimension(name, coord) && !coord.isImplied);
    const [first, ...others] = own.map(({ values }) => values as Coordinate);
    const other = others.find((labels) => !areInterchangeable(first, labels));
    if (other === undefined) continue;
    const reason =
      differenceOf(first, other) < 0
        ? "their units or calendars differ"
        : differentLabels("they", name, first, other).message;
    throw invalid(
      `the arrays have different coordinates for the dimension ${quote(name)}: ${reason}`,
    );
  }
  const coords = mergeCoords(arrays, [...dims], "the arrays");
  for (const [name, candidates] of byName) {
    const isLost =
      !coords.has(name) ||
      (dims.has(name) && candidates.some((own) => !labelsDimension(name, own)));
    if (isLost) warnLeftOut(name, "the arrays of the write disagree on it");
  }
  return coords;
}

/** Whether an array of the write is the coordinate whose name it has. */
async function holds(x: Labelled, values: Values, settings: RunSettings): Promise<boolean> {
  const own = asLazy(values);
  if (!own || x.dims.join() !== values.dims.join() || !sameShape(x.node.shape, shapeOf(values)))
    return false;
  return sameValues(x, { node: own.nodes[0], attrs: own.attrs }, settings);
}

/** The attributes with `coordinates` and `grid_mapping` naming what the array has. */
function linkedAttrs(given: Labelled, coords: CoordMap): Attrs {
  const isStored = ([name, { values }]: [string, Coord]) =>
    coords.get(name)?.values.dims.join() === values.dims.join();
  const x = withLabels(given, given.node, given.dims, new Map([...given.coords].filter(isStored)));
  const listed = [...x.coords].filter(
    ([name, coord]) => !coord.isUnlisted && !labelsDimension(name, coord),
  );
  const stated = referencesIn(x.attrs, ["coordinates"]);

  const added = listed
    .map(([name]) => name)
    .filter((name) => !stated.includes(name) && isReferenceWord(name));
  return reviseAttrs(x.attrs, {
    ...(added.length > 0 ? { coordinates: [...stated, ...added].join(" ") } : {}),
    ...(x.gridMapping === undefined ? {} : { grid_mapping: x.gridMapping }),
  });
}

export interface StoredLabels {
  readonly coordinates: CoordinateToWrite[];
  /** The attributes to store for each array, in the order of the arrays. */
  readonly attrs: Attrs[];
  /** The auxiliary coordinates that none of the arrays has. xarray lists those on the group. */
  readonly unattached: string[];
}

/**
 * Works out the coordinates and attributes to store. `frame` is given for a dataset, which may have coordinates
 * that no variable has.
 */
export async function storedLabels(
  arrays: ReadonlyMap<string, Labelled>,
  frame: Labelled | undefined,
  settings: RunSettings,
): Promise<StoredLabels> {
  const all = [...arrays.values()];
  const common = frame?.coords ?? sharingLabels(() => commonCoords(all));
  const coords = new Map(await verifiedCoords(common, settings));
  const coordinates: CoordinateToWrite[] = [];
  const toWrite = (values: Values) =>
    isLazy(values) ? computedValues({ ...values, node: values.nodes[0] }, settings) : values;
  for (const [name, coord] of common) {
    const own = coords.get(name);
    const array = arrays.get(name);
    const isRequired = labelsDimension(name, coord) && !coord.isImplied;
    if (own === undefined) {
      warnLeftOut(name, "the operands that had it disagree on it");
    } else if (!labelsDimension(name, own) && !own.isUnlisted && !isReferenceWord(name)) {
      coords.delete(name);
      warnLeftOut(
        name,
        "an attribute cannot name a number, or a name with a space or a comma in it. Rename it",
      );
    } else if (array === undefined) {
      coordinates.push({ name, values: toWrite(own.values), isRequired });
    } else if (isRequired && (array.dims.length !== 1 || array.dims[0] !== name)) {
      throw invalid(`the array ${quote(name)} would take the place of the coordinate of that name`);
    } else if (!isRequired && !(await holds(array, own.values, settings))) {
      coords.delete(name);
      warnLeftOut(name, "an array of the write has that name");
    }
  }
  for (const [name, { bounds, values }] of coords) {
    const isNamed =
      bounds &&
      referencesIn((arrays.get(name) ?? values).attrs, BOUNDS_ATTRIBUTES).includes(bounds.name);
    if (!isNamed || arrays.has(bounds.name)) continue;
    if (coordinates.some((own) => own.name === bounds.name)) {
      warnLeftOut(bounds.name, "another coordinate of the write has that name");
      const index = coordinates.findIndex((own) => own.name === name);
      if (index >= 0)
        coordinates[index] = {
          ...coordinates[index],
          values: toWrite(withoutBounds({ values }).values),
        };
    } else {
      coordinates.push({
        name: bounds.name,
        values: toWrite(bounds.values),
        isRequired: false,
        boundsOf: name,
      });
    }
  }
  const isUnattached = ([name, coord]: [string, Coord]) =>
    !coord.isUnlisted && !labelsDimension(name, coord) && !all.some((x) => x.coords.has(name));
  return {
    coordinates,
    attrs: all.map((x) => linkedAttrs(x, coords)),
    unattached: [...coords].filter(isUnattached).map(([name]) => name),
  };
}
