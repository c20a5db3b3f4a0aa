// Puts variables together as a dataset, in which they share one set of coordinates.
import { type Attrs, invalid, type LazarrError, quote, suggest } from "#kernels";
import { gridMappingsIn, warnLeftOut } from "#zarr-io";
import { constantNode } from "../../ops/source/constant.js";
import { agreedCoord, coordsByName, mergeCoords } from "../coordinates/merge.js";
import {
  type CoordMap,
  filterCoords,
  isLazy,
  type Labels,
  labelsDimension,
  shapeOf,
} from "../coordinates/model.js";
import { sharingLabels } from "../coordinates/sharing.js";
import { loadedIfKnown } from "../coordinates/values.js";
import { type Labelled, type Variables, withLabels } from "../labelled.js";

type Named = ReadonlyMap<string, Labelled>;

/** The length of each dimension, in the order in which the variables and coordinates have them. */
function sizesOf(vars: Named, coords: CoordMap): Map<string, number> {
  const holders = [
    ...[...vars].map(([name, { dims, node }]) => ({ name, dims, shape: node.shape })),
    ...[...coords].map(([name, { values }]) => ({
      name,
      dims: values.dims,
      shape: shapeOf(values),
    })),
  ];
  const first = new Map<string, { name: string; length: number }>();
  for (const { name, dims, shape } of holders) {
    for (const [axis, dim] of dims.entries()) {
      if (dim === null) continue;
      const known = first.get(dim) ?? { name, length: shape[axis] };
      first.set(dim, known);
      if (known.length === shape[axis]) continue;
      throw invalid(
        `the dimension ${quote(dim)} has length ${known.length} in ${quote(known.name)}, but ${shape[axis]} in ${quote(name)}. Select the same from each, or rename one`,
      );
    }
  }
  return new Map([...first].map(([dim, { length }]) => [dim, length]));
}

/** Whether the variable is the coordinate of its own name, and so needs no place of its own. */
function isCoordinate(name: string, { node, dims, attrs }: Labelled, coords: CoordMap): boolean {
  const coord = coords.get(name);
  if (coord === undefined) return false;
  const agreed = agreedCoord(coord, {
    values: loadedIfKnown({ nodes: [node], dims, attrs }),
  })?.values;
  if (agreed && (!isLazy(agreed) || agreed === coord.values)) return true;
  throw invalid(
    `a variable and a coordinate would both be named ${quote(name)}. Give the variable another name, or use assignCoords or dropCoords`,
  );
}

/**
 * Gives a variable its share of the dataset's `coords`. As in xarray, that is every coordinate that lies along its
 * dimensions. A grid mapping that no `coordinates` attribute lists goes only to the variables that name it.
 */
function withCoordsOf(x: Labelled, coords: CoordMap): Labelled {
  const mappings = gridMappingsIn(x.gridMapping);
  const own = filterCoords(
    coords,
    ({ values: { dims }, isUnlisted }, name) =>
      dims.every((dim) => x.dims.includes(dim)) &&
      (!isUnlisted || dims.length > 0 || mappings.includes(name)),
  );
  return withLabels(x, x.node, x.dims, own);
}

/** Builds a dataset with the coordinates `coords`, which replace those that the variables had. */
export function assemble(given: Named, coords: CoordMap, attrs: Attrs): Variables {
  const vars = new Map([...given].filter(([name, x]) => !isCoordinate(name, x, coords)));
  const sizes = sizesOf(vars, coords);
  const own = filterCoords(
    coords,
    (coord, name) => !sizes.has(name) || labelsDimension(name, coord),
  );
  const node = constantNode(0, "float64", [...sizes.values()]);
  return {
    vars: new Map([...vars].map(([name, x]) => [name, withCoordsOf(x, own)])),
    frame: { node, dims: [...sizes.keys()], coords: own, attrs: {} },
    attrs,
  };
}

/** Builds a dataset whose coordinates are merged from those of the variables and of `others`. */
export function gather(vars: Named, attrs: Attrs, others: readonly Labels[] = []): Variables {
  return sharingLabels(() => {
    const all = [...others, ...vars.values()];
    const coords = mergeCoords(
      all,
      all.flatMap(({ dims }) => dims),
      "the variables",
    );
    for (const name of coordsByName(all).keys()) {
      if (!coords.has(name)) warnLeftOut(name, "the variables disagree on it");
    }
    return assemble(vars, coords, attrs);
  });
}

export function noSuchVariable({ vars, frame, skipped }: Variables, name: string): LazarrError {
  const known = [...vars.keys(), ...frame.coords.keys()];
  return (
    skipped?.get(name) ?? invalid(`there is no variable ${quote(name)}. ${suggest(name, known)}`)
  );
}
