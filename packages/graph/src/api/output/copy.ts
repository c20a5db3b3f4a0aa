// Copies a stored array into other chunks, with its values, type, fill value and attributes as they are.

import { LazarrError } from "#kernels";
import {
  type CoordinateToWrite,
  type CopySource,
  formatAt,
  type Original,
  prepareWrite,
  type Source,
  type StoredArray,
  type StoredCoordinate,
  storedBits,
  targetName,
} from "#zarr-io";
import type { Report } from "../../exec/metrics.js";
import type { RunSettings } from "../../exec/options.js";
import { Partition } from "../../ir/partition.js";
import { constantNode } from "../../ops/source/constant.js";
import { inChunks } from "../../ops/store/index.js";
import { NO_COORDS } from "../coordinates/model.js";
import { storedNode } from "../sources/stored.js";
import { computedValues } from "./stored-labels.js";
import { storedShapes } from "./stored-shapes.js";
import { type ToZarrOptions, writeSettings, writingOf } from "./writing/options.js";
import { carryOut, writeNothing, writeWhole } from "./writing/whole.js";

/**
 * The array to read the numbers from. With `original`, float16 is read as its stored bits. That keeps the type,
 * which is possible only within the same format. Otherwise float16 becomes float32.
 */
const numbersOf = async (array: StoredArray, original: Original | undefined) =>
  original && array.storage.dataType === "float16" ? storedBits(original) : array;

async function coordinatesOf(
  coordinates: readonly StoredCoordinate[],
  format: number,
  settings: RunSettings,
) {
  const list: CoordinateToWrite[] = [];
  const add = async (
    { name, values, original: given }: Pick<StoredCoordinate, "name" | "values" | "original">,
    boundsOf?: string,
  ) => {
    const isReshaped = values.dims.length !== (given.node.document.shape as unknown[]).length;
    const original = given.node.format === format && !isReshaped ? given : undefined;
    const own =
      "data" in values
        ? values
        : computedValues(
            { ...values, node: storedNode(await numbersOf(values, original)) },
            settings,
          );
    list.push({ name, values: own, isRequired: values.dims.join() === name, boundsOf, original });
  };
  for (const coordinate of coordinates) {
    await add(coordinate);
    if (coordinate.bounds) await add(coordinate.bounds, coordinate.name);
  }
  return list;
}

export interface CopyOptions extends ToZarrOptions {
  /** Whether the variables that its attributes name are being copied too, each by itself. */
  readonly isWithinGroup: boolean;
}

/** Copies one stored array. Gives no report for text, which is copied without a run. */
export async function copyArray(
  source: CopySource,
  target: Source,
  given: CopyOptions,
): Promise<Report | undefined> {
  const { isWithinGroup, ...options } = given;
  const { dims, attrs, shape, numbers, label } = source;
  const settings = writeSettings(options);
  const format = await formatAt(target, options);
  const name = targetName(target, options);
  const others = source.coordinates.filter((own) => own.name !== name);
  const labels = {
    coordinates: await coordinatesOf(others, format, settings),
    keepsReferences: isWithinGroup,
  };
  if (numbers === undefined) {
    const grid = shape.map((length, axis) => Partition.regular(length, source.chunkShape[axis]));
    const array = {
      node: inChunks(constantNode(0, "uint8", shape), grid),
      dims,
      attrs,
      coords: NO_COORDS,
    };
    const { chunks } = storedShapes(array, [array], options);
    const text = {
      shape,
      dtype: "string",
      dims,
      attrs,
      chunks,
      fingerprint: source.identity,
      reads: [source],
      original: source.original,
    } as const;
    const pending = await prepareWrite([text], target, writingOf(options), labels);
    await carryOut(pending, settings, () => writeNothing([], pending));
    return undefined;
  }

  const copy = async (original: Original | undefined) => {
    const array = {
      node: storedNode(await numbersOf(numbers, original)),
      dims,
      attrs,
      coords: NO_COORDS,
    };
    return writeWhole([{ array, original }], labels, target, options);
  };
  const { dataType } = numbers.storage;
  if (source.original.node.format !== format) {
    if (!/^(datetime|timedelta)/.test(dataType) || "units" in attrs) return copy(undefined);
    throw new LazarrError(
      "UNSUPPORTED",
      `${label}: this ${dataType} can be copied only within its own format`,
    );
  }
  return copy(source.original).catch((error) => {
    // The first release made float32 of float16, and a copy that it began is finished in the same way.
    if (dataType === "float16" && options.mode === "resume" && error.code === "ALREADY_EXISTS")
      return copy(undefined);
    throw error;
  });
}
