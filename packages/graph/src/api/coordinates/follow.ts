// What happens to coordinates when an operation selects from their dimensions, or remakes those.
import { type Attrs, type Coordinate, type Dims, mergeAttrs } from "#kernels";
import { attrsAfter } from "./attributes.js";
import { type Coord, type CoordMap, isLazy } from "./model.js";
import { type Rescaling, rescaled } from "./raster.js";
import { shared } from "./sharing.js";
import { isList, loadedIfKnown, type Pick, pickLabels, pickLazy, withAttrs } from "./values.js";

type Picks = ReadonlyMap<string | null, Pick>;

/** Returns the change to the attribute `edges`. Bins keep it only while they stay neighbours, in order. */
function edgesWithin({ attrs, data }: Coordinate, pick: Pick): Attrs {
  const { edges } = attrs;
  if (!Array.isArray(edges) || edges.length !== data.length + 1) return {};
  if (isList(pick)) return { edges: undefined };
  const { start, step, count } =
    typeof pick === "number" ? { start: pick, step: 1, count: 1 } : pick;
  return { edges: step === 1 ? edges.slice(start, start + count + 1) : undefined };
}

/** How a pick rescales a `GeoTransform`. With a step, each cell grows around the centre that it had. */
const rescalingOf = (pick: Pick): Rescaling | undefined =>
  typeof pick === "number" || isList(pick)
    ? undefined
    : { first: pick.start + 0.5 - pick.step / 2, step: pick.step };

function selectCoord(coord: Coord, picks: Picks): Coord {
  const { values, bounds } = coord;
  const own = new Map([...picks].filter(([name]) => values.dims.includes(name)));
  if (own.size === 0) {
    return rescaled(coord, new Map([...picks].map(([name, pick]) => [name, rescalingOf(pick)])));
  }
  const keys = [...own].flatMap(([name, pick]) => [
    name,
    isList(pick) ? pick : JSON.stringify(pick),
  ]);
  return shared(["select", coord, ...keys], () => {
    const [pick] = own.values();
    const attrs = attrsAfter("within", values.attrs);
    return {
      ...coord,
      values: isLazy(values)
        ? loadedIfKnown(pickLazy({ ...values, attrs }, own))
        : withAttrs(pickLabels(values, pick), mergeAttrs(attrs, edgesWithin(values, pick))),
      bounds: bounds && { ...bounds, values: pickLazy(bounds.values, own) },
    };
  });
}

/**
 * Applies a selection to every coordinate. `picks` leaves out the dimensions that are taken whole. The label of a
 * dropped dimension becomes a scalar coordinate.
 */
export const selectCoords = (coords: CoordMap, picks: Picks): CoordMap =>
  picks.size === 0
    ? coords
    : new Map([...coords].map(([name, coord]) => [name, selectCoord(coord, picks)]));

/**
 * Returns the coordinates that remain valid once the positions along `dims` have been reduced or replaced.
 * `rescalings` has an entry for each dimension whose new positions are regular blocks of the old ones.
 */
export function coordsWithout(
  coords: CoordMap,
  dims: Dims,
  rescalings: ReadonlyMap<string | null, Rescaling | undefined> = new Map(),
): Map<string, Coord> {
  const changes = new Map(dims.map((name) => [name, rescalings.get(name)]));
  const kept = [...coords].filter(([, { values }]) => !values.dims.some((dim) => changes.has(dim)));
  return new Map(kept.map(([name, coord]) => [name, rescaled(coord, changes)]));
}
