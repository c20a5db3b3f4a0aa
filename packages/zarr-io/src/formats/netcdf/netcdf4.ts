// NetCDF-4 is HDF5 with conventions, chiefly for dimensions.
//
// A dimension is a dataset that is marked as a dimension scale. It is the dimension's coordinate too,
// unless its attribute NAME says otherwise. Other datasets point at their dimensions.

import { printable } from "#kernels";
import { corrupt } from "../../errors.js";
import { joinPath, lineageOf } from "../../stores/paths.js";
import type { ReadAt, SourceFile } from "../source-file.js";
import { Hdf5File, type Superblock } from "./hdf5/file.js";
import { type Hdf5Dataset, type Hdf5Group, readTree } from "./hdf5/tree.js";
import type { Attributes, Netcdf, Variable } from "./model.js";

const ONLY_A_DIMENSION = "This is a netCDF dimension but not a netCDF variable";
/** netCDF puts this prefix on a variable that has a dimension's name, but is not that dimension's coordinate. */
const NOT_A_COORDINATE = /^_nc4_non_coord_/;
const BOOKKEEPING =
  /^(DIMENSION_(LIST|LABELS)|_Netcdf4(Dimid|Coordinates)|_nc3_strict|_NCProperties)$/;

interface Dimension {
  /** The names of the links to its dimension scale. Empty for an axis that has no scale. */
  readonly names: string[];
  readonly address?: number;
  length: number;
}

const isScale = ({ attributes }: Pick<Hdf5Dataset, "attributes">) =>
  attributes.get("CLASS") === "DIMENSION_SCALE";

const isVariable = (dataset: Hdf5Dataset) =>
  !isScale(dataset) || !String(dataset.attributes.get("NAME")).startsWith(ONLY_A_DIMENSION);

function visible(attributes: Attributes): Attributes {
  const marks = isScale({ attributes }) ? ["CLASS", "NAME"] : [];
  return new Map(
    [...attributes].filter(([name]) => !BOOKKEEPING.test(name) && !marks.includes(name)),
  );
}

const listIn = ({ attributes }: Hdf5Dataset, name: string) => [attributes.get(name) ?? []].flat();

/** The dimensions that have scales, by the address of the scale and by netCDF's own number. */
function scalesIn(groups: readonly Hdf5Group[]) {
  const [byAddress, byId] = [new Map<unknown, Dimension>(), new Map<unknown, Dimension>()];
  for (const scale of groups.flatMap(({ datasets }) => datasets.filter(isScale))) {
    const { shape, largest } = scale.space;
    // An unlimited dimension is as long as its longest variable.
    const length = largest[0] === Infinity && !isVariable(scale) ? 0 : (shape[0] ?? 0);
    const dimension = byAddress.get(scale.address) ?? { names: [], length, address: scale.address };
    dimension.names.push(scale.name);
    byAddress.set(scale.address, dimension);
    for (const id of listIn(scale, "_Netcdf4Dimid")) byId.set(id, dimension);
  }
  return { byAddress, byId };
}

/** For each axis of each variable, its dimension. */
function dimensionsIn(groups: readonly Hdf5Group[]): Map<Hdf5Dataset, Dimension[]> {
  const { byAddress, byId } = scalesIn(groups);
  const all = new Map<Hdf5Dataset, Dimension[]>();
  for (const { datasets } of groups) {
    const phony: Dimension[] = [];
    for (const dataset of datasets.filter(isVariable)) {
      const [addresses, ids] = ["DIMENSION_LIST", "_Netcdf4Coordinates"].map((name) =>
        listIn(dataset, name),
      );
      const dims: Dimension[] = [];
      for (const [axis, length] of dataset.space.shape.entries()) {
        const address = axis === 0 && isScale(dataset) ? dataset.address : addresses[axis];
        // A variable that was copied to another file still points at the scales that it had.
        const stated = byAddress.get(address) ?? byId.get(ids[axis]);
        const canGrow = dataset.space.largest[axis] === Infinity;
        if (stated && canGrow) stated.length = Math.max(stated.length, length);
        // An axis of plain HDF5 gets a dimension as in netCDF's own library: one for each length.
        const own =
          (stated && (canGrow || stated.length === length) ? stated : undefined) ??
          phony.find((other) => other.length === length && !dims.includes(other)) ??
          phony[phony.push({ names: [], length }) - 1];
        if (stated && ids[axis] !== undefined && own !== stated)
          throw corrupt(`${printable(dataset.name)} does not agree with its dimensions`);
        dims.push(own);
      }
      all.set(dataset, dims);
    }
  }
  return all;
}

/**
 * Gives the name of a dimension within the group at a path. Labels are found by that name, in the nearest
 * group that has it, so a name that would lead to another scale cannot be used.
 */
function namerFor(groups: readonly Hdf5Group[]) {
  const scales = new Map(
    groups.flatMap(({ path, datasets }) =>
      datasets.filter(isScale).map((own) => [joinPath(path, own.name), own]),
    ),
  );
  const phony = new Map<Dimension, string>();
  return (path: string, dimension: Dimension): string => {
    const { names, address } = dimension;
    const nearest = (name: string) =>
      lineageOf(path)
        .map((group) => scales.get(joinPath(group, name)))
        .findLast((own) => own !== undefined);
    const name =
      names.find((own) => nearest(own)?.address === address) ??
      names.find((own) => nearest(own) === undefined);
    if (name !== undefined) return name;
    if (!phony.has(dimension)) phony.set(dimension, `phony_dim_${phony.size}`);
    return phony.get(dimension) as string;
  };
}

function variableOf(
  dataset: Hdf5Dataset,
  dims: readonly Dimension[],
  nameOf: (dimension: Dimension) => string,
): Variable {
  const { shape: own, largest } = dataset.space;
  const shape = dims.map(({ length }, axis) => (largest[axis] === Infinity ? length : own[axis]));
  return {
    name: dataset.name.replace(NOT_A_COORDINATE, ""),
    dims: dims.map(nameOf),
    shape,
    attributes: visible(dataset.attributes),
    content: dataset.contentIn(shape, dataset.attributes.get("_FillValue")),
  };
}

export async function readNetcdf4(
  source: SourceFile,
  superblock: Superblock,
  read: ReadAt,
): Promise<Netcdf> {
  const tree = await readTree(source, new Hdf5File(superblock, read));
  const [dimensions, nameIn] = [dimensionsIn(tree), namerFor(tree)];
  const groups = tree.map(({ path, attributes, datasets }) => ({
    path,
    attributes: visible(attributes),
    variables: datasets
      .filter(isVariable)
      .map((own) => variableOf(own, dimensions.get(own) ?? [], (dim) => nameIn(path, dim))),
  }));
  const isNetcdf =
    tree[0].attributes.has("_NCProperties") || tree.some(({ datasets }) => datasets.some(isScale));
  return { format: isNetcdf ? "NetCDF-4" : "HDF5", groups };
}
