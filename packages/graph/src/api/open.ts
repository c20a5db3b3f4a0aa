// The functions of `lazarr` that open what is stored.
import {
  type Attrs,
  checkOptions,
  type Dims,
  invalid,
  type LazarrError,
  quote,
  sameShape,
} from "#kernels";
import {
  type OpenOptions,
  openArray,
  openHierarchy,
  type Source,
  sourceOfZarrita,
  whileOpening,
  type ZarritaArray,
} from "#zarr-io";
import { nameAxes } from "./coordinates/edit.js";
import { sharingLabels } from "./coordinates/sharing.js";
import { Dataset } from "./dataset/dataset.js";
import { type OpenManyOptions, openOne, openSeveral } from "./dataset/open.js";
import { LazyArray } from "./lazy-array.js";
import { slice } from "./shape/selection.js";
import { labelledOf } from "./sources/stored.js";

/** What a Zarr group holds. */
export interface Group {
  /** The group's own metadata. */
  attrs: Attrs;
  /** The group's arrays by name, coordinates included. */
  arrays: Record<string, LazyArray>;
  /** The names of its child groups. */
  groups: string[];
  /** Why each array that is not in `arrays` could not be opened. */
  skipped: Record<string, LazarrError>;
}

/** The options of `open`. */
export interface OpenArrayOptions extends OpenOptions {
  /** A name for each axis, in place of any that the store has. */
  dims?: Dims;
}

/** Opens a Zarr array. It reads only metadata, and the coordinates of at most one dimension. */
export async function open(source: Source, options: OpenArrayOptions = {}): Promise<LazyArray> {
  checkOptions(options, ["path", "decode", "format", "storage", "signal", "dims"], "open");
  const { dims, ...opening } = options;
  if (
    dims !== undefined &&
    !(Array.isArray(dims) && dims.every((name) => name === null || typeof name === "string"))
  ) {
    throw invalid(`dims must be a list of names, not ${quote(dims)}`);
  }
  const x = labelledOf(await whileOpening(opening, (own) => openArray(source, own, dims)));
  return new LazyArray(dims === undefined ? x : nameAxes(x, dims));
}

/**
 * Makes a lazy array of an array that zarrita has opened, with the labels, attributes and decoding that `open`
 * gives. lazarr decodes the chunks itself, unless an extension of zarrita's supplies them.
 */
export async function fromZarrita(
  array: ZarritaArray,
  options: Omit<OpenArrayOptions, "path" | "format"> = {},
): Promise<LazyArray> {
  checkOptions(options, ["decode", "storage", "signal", "dims"], "fromZarrita");
  const { store, ...place } = await whileOpening(options, ({ signal }) =>
    sourceOfZarrita(array, signal),
  );
  const x = await open(store, { ...options, ...place });
  // zarrita keeps the shape that it found, although the stored array may have grown since.
  return sameShape(x.shape, array.shape) ? x : x.slice(array.shape.map((end) => slice(0, end)));
}

/** Opens every array of a Zarr group. */
export async function openGroup(source: Source, options: OpenOptions = {}): Promise<Group> {
  const { arrays, ...rest } = await whileOpening(options, (own) => openHierarchy(source, own));
  const entries = sharingLabels(() =>
    Object.entries(arrays).map(([name, array]) => [name, new LazyArray(labelledOf(array))]),
  );
  return { ...rest, arrays: Object.fromEntries(entries) };
}

/** Opens a Zarr group as a dataset, with its coordinates told apart from its data variables. */
export async function openDataset(source: Source, options: OpenOptions = {}): Promise<Dataset> {
  return new Dataset(await whileOpening(options, (own) => openOne(source, own)));
}

/** Opens many groups as one dataset, joined in the order of their labels. */
export async function openMany(
  sources: readonly Source[],
  options: OpenManyOptions = {},
): Promise<Dataset> {
  return new Dataset(await whileOpening(options, (own) => openSeveral(sources, own)));
}
