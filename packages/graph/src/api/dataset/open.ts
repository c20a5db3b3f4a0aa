// Opens a group, or many, as a dataset.
import { existsSync } from "node:fs";
import {
  checkChoice,
  checkOptions,
  checkString,
  invalid,
  quote,
  suggest,
  warn,
  within,
} from "#kernels";
import { timeUnitsOf } from "#kernels/time";
import {
  inLanes,
  type OpenOptions,
  openVariables,
  type Source,
  type StoredDataset,
  warnLeftOut,
} from "#zarr-io";
import { runSettings } from "../../exec/options.js";
import { wholeRange } from "../../ir/ranges.js";
import { coordsByName, differenceOf, mergeCoords } from "../coordinates/merge.js";
import { dimensionLabels } from "../coordinates/model.js";
import { sharingLabels } from "../coordinates/sharing.js";
import type { Variables } from "../labelled.js";
import { verifiedCoords } from "../output/comparing.js";
import { isScalarOf, packingDifference } from "../shape/joining.js";
import { select } from "../shape/selection.js";
import { insertAxis } from "../shape/shaping.js";
import { coordOf, labelledOf } from "../sources/stored.js";
import { concatDatasets } from "./combine.js";
import { inLabelOrder, type Overlap, type Stretch } from "./order.js";
import { datasetSubject } from "./subject.js";
import { assemble } from "./variables.js";

/** The options of `openMany`. */
export interface OpenManyOptions extends OpenOptions {
  /** The dimension to join along. By default the one whose labels differ between the stores. */
  axis?: string;
  /**
   * Where several stores have a label, takes its values from the store that starts first or last. By default such
   * an overlap is an error.
   */
  overlap?: Overlap;
}

/** How many stores are opened at once. It is small, since each of them makes many requests at once itself. */
const STORES_AT_ONCE = 16;

function variablesOf({
  variables,
  coordinates,
  attrs,
  skipped,
  label,
  groups,
}: StoredDataset): Variables {
  for (const [name, { message }] of skipped) {
    warn("LAZARR_UNREADABLE", `the dataset leaves out ${quote(name)}. ${message}`);
  }
  if (variables.size + coordinates.length + skipped.size === 0 && groups.length > 0) {
    warn(
      "LAZARR_EMPTY_DATASET",
      `${label} has no arrays of its own. Open one of its groups with the option path: ${groups.join(", ")}`,
    );
  }
  return sharingLabels(() => {
    const vars = new Map([...variables].map(([name, array]) => [name, labelledOf(array)]));
    const own = { coords: new Map(coordinates.map((stored) => [stored.name, coordOf(stored)])) };
    // A name stands for one variable of the store, so its versions differ only in how other variables refer to it.
    const coords = [...coordsByName([...vars.values(), own])].map(([name, versions]) => {
      const isUnlisted = versions.every((version) => version.isUnlisted);
      const chosen = versions.find(({ raster }) => raster) ?? versions[0];
      return [name, chosen.isUnlisted === isUnlisted ? chosen : { ...chosen, isUnlisted }] as const;
    });
    return { ...assemble(vars, new Map(coords), attrs), skipped };
  });
}

export const openOne = async (source: Source, options: OpenOptions) =>
  variablesOf(await openVariables(source, options, "openDataset"));

/** The only dimension whose labels differ. Where none does, the only one of dates. */
function differingAxis(datasets: readonly Variables[]): string {
  const [{ frame }] = datasets;
  const valuesOf = (dataset: Variables, name: string) => {
    const values = dataset.frame.coords.get(name)?.values;
    return values && "data" in values ? values : undefined;
  };
  const differs = (name: string) =>
    datasets.some((other) => {
      const [a, b] = [valuesOf(datasets[0], name), valuesOf(other, name)];
      return a && b && differenceOf(a, b) >= 0;
    });
  const dims = frame.dims.filter((name) => name !== null);
  const scalars = [...frame.coords.keys()].filter((name) => isScalarOf(frame, name));
  const dated = dims.filter(
    (name) => timeUnitsOf(valuesOf(datasets[0], name) ?? { attrs: {} })?.kind === "date",
  );
  const found =
    [dims.filter(differs), scalars.filter(differs), dated, dims].find(
      (names) => names.length > 0,
    ) ?? [];
  if (found.length === 1) return found[0];
  throw invalid(`openMany needs the option axis, to choose among ${quote(found)}`);
}

const asVariables = (variables: Variables) => datasetSubject(variables, (own) => own);

/** Makes sure that the dataset has the dimension `axis`. A store of one time step may have it as a scalar. */
function withAxis(dataset: Variables, axis: string, label: string): Variables {
  const { frame } = dataset;
  if (frame.dims.includes(axis)) return dataset;
  if (isScalarOf(frame, axis))
    return asVariables(dataset)
      .over(() => undefined)
      .map((x) => insertAxis(x, axis, 0));
  throw invalid(
    `${label} has no dimension ${quote(axis)}. ${suggest(
      axis,
      frame.dims.filter((name) => name !== null),
    )}`,
  );
}

function stretchOf(dataset: Variables, axis: string, { start, count }: Stretch): Variables {
  if (count === dataset.frame.node.shape[dataset.frame.dims.indexOf(axis)]) return dataset;
  return asVariables(dataset)
    .over(() => [axis])
    .map((x) =>
      select(x, x.node.shape.map(wholeRange).with(x.dims.indexOf(axis), { start, step: 1, count })),
    );
}

/** Throws, naming both stores, if one cannot continue the other. */
function checkAlike(first: Variables, other: Variables, axis: string, labels: string): void {
  try {
    mergeCoords(
      [first.frame, other.frame],
      other.frame.dims.filter((name) => name !== axis),
      "they",
    );
    for (const [name, x] of first.vars) {
      const packing = packingDifference([x, other.vars.get(name) ?? x]);
      if (packing)
        throw invalid(
          `${quote(name)} has a different ${packing} in each. Open them without decode: false`,
        );
    }
  } catch (error) {
    throw within(labels, error);
  }
}

/** Joins the stores in the order of their labels along `axis`, or in the order given if they have none. */
function joinStores(
  given: readonly Variables[],
  labels: readonly string[],
  axis: string,
  overlap?: Overlap,
): Variables {
  const datasets = given.map((dataset, index) => withAxis(dataset, axis, labels[index]));
  for (const [index, dataset] of datasets.entries())
    checkAlike(datasets[0], dataset, axis, `${labels[0]} and ${labels[index]}`);
  const pieces = datasets.flatMap(({ frame }, index) => {
    const own = dimensionLabels(frame, axis);
    return own ? { label: labels[index], labels: own } : [];
  });
  if (pieces.length === 0) return concatDatasets(datasets, { axis }, labels);
  const bare = datasets.findIndex(({ frame }) => !dimensionLabels(frame, axis));
  if (bare >= 0)
    throw invalid(
      `${labels[bare]} has no labels along ${quote(axis)}, so it has no place in the order`,
    );
  const stretches = inLabelOrder(axis, pieces, overlap);
  // Stores of one step each are stacked, which also joins the other coordinates on which they differ.
  const areSteps = given.every(({ frame }) => isScalarOf(frame, axis));
  const parts = stretches.map((stretch) =>
    areSteps ? given[stretch.piece] : stretchOf(datasets[stretch.piece], axis, stretch),
  );
  return concatDatasets(
    parts,
    { axis },
    stretches.map(({ piece }) => labels[piece]),
  );
}

export async function openSeveral(sources: unknown, options: OpenManyOptions): Promise<Variables> {
  checkOptions(
    options,
    ["axis", "overlap", "path", "decode", "format", "storage", "signal"],
    "openMany",
  );
  if (!Array.isArray(sources) || sources.length === 0) {
    throw invalid(`openMany needs a list of at least one store, not ${quote(sources)}`);
  }
  const pattern = sources.find((source) => typeof source === "string" && /^[^?]*\*/.test(source));
  if (pattern !== undefined && !existsSync(pattern)) {
    throw invalid(`openMany does not expand a pattern such as ${quote(pattern)}; list the stores`);
  }
  const { axis: stated, overlap, ...opening } = options;
  if (stated !== undefined) checkString(stated, "axis");
  if (overlap !== undefined) checkChoice(overlap, ["first", "last"], "value of overlap");
  const stored: StoredDataset[] = [];
  await inLanes(sources.entries(), STORES_AT_ONCE, async ([index, source]) => {
    options.signal?.throwIfAborted();
    stored[index] = await openVariables(source, opening, "openMany");
  });
  const datasets = stored.map(variablesOf);
  // Store objects all have one label, so their places in the list tell them apart.
  const areDistinct = new Set(stored.map(({ label }) => label)).size === stored.length;
  const labels = stored.map(({ label }, index) =>
    areDistinct ? label : `${label} (source ${index})`,
  );
  const { vars, frame, attrs } = sharingLabels(() =>
    joinStores(datasets, labels, stated ?? differingAxis(datasets), overlap),
  );
  const coords = await verifiedCoords(
    frame.coords,
    runSettings({ signal: options.signal }, "openMany"),
  );
  const lost = [...coordsByName(datasets.map((dataset) => dataset.frame)).keys()].filter(
    (name) => !coords.has(name),
  );
  for (const name of lost)
    warnLeftOut(name, "the stores disagree on it. Check that their values line up");
  return assemble(vars, coords, attrs);
}
