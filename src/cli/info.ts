// `lazarr info`: what a store holds. It reads metadata and coordinates, and no other chunk.

import {
  bytesOf,
  type Coordinate,
  formatShape,
  isRecord,
  isStringCoordinate,
  printable,
  sizeOf,
} from "#kernels";
import {
  attributeSection,
  coordinateSection,
  formatBytes,
  formatChunks,
  formatSizes,
  sectionLines,
  timeAt,
} from "#kernels/display";
import {
  formatJson,
  type Hierarchy,
  type LabelledArray,
  objectCounts,
  openArray,
  openHierarchy,
  type ZarrFormat,
} from "#zarr-io";
import { identify } from "./identify.js";

const mapValues = <From, To>(record: Readonly<Record<string, From>>, map: (value: From) => To) =>
  Object.fromEntries(Object.entries(record).map(([name, value]) => [name, map(value)]));

/** The dtype after decoding, as `open` gives it. */
const dtypeOf = ({ decoding, dtype }: LabelledArray) => decoding?.dtype ?? dtype;

const sizeText = (array: LabelledArray) => formatBytes(bytesOf(array.shape, dtypeOf(array)));

/** The labels of its dimensions. */
const dimensionCoords = ({ dims, coordinates }: LabelledArray): Record<string, Coordinate> =>
  Object.fromEntries(
    coordinates.flatMap(({ name, values }) =>
      dims.includes(name) && "data" in values ? [[name, values]] : [],
    ),
  );

function arrayLines(array: LabelledArray, format: string): string[] {
  const { dims, shape, chunkShape, chunkEdges, storage } = array;
  const count = sizeOf(objectCounts({ shape, objectShape: chunkShape, objectEdges: chunkEdges }));
  const upTo = array.objectEdges ? "up to " : "";
  const rows = [
    ["format", format],
    ["type", storage.dataType],
    ...(array.objectEdges ? [["grid", "rectilinear"]] : []),
    ["chunks", formatChunks(count, chunkShape, array.dtype)],
    ...(storage.shards ? [["shards", upTo + formatShape(storage.shards)]] : []),
    ["codecs", storage.codecs.join(", ") || "none"],
  ];
  return [
    printable(`Array ${dtypeOf(array)} ${formatSizes(dims, shape)}, ${sizeText(array)}`),
    ...sectionLines([
      { title: "Storage", rows },
      coordinateSection({ coords: dimensionCoords(array) }),
      attributeSection(array.attrs),
    ]),
  ];
}

/** The labels of the dimensions of all of a group's arrays. */
const coordsOf = ({ arrays }: Hierarchy): Record<string, Coordinate> =>
  Object.fromEntries(
    Object.values(arrays).flatMap((array) => Object.entries(dimensionCoords(array))),
  );

/** The auxiliary coordinates of text, which are read although they are no arrays of their own. */
const textsOf = ({ arrays }: Hierarchy): Record<string, Coordinate> =>
  Object.fromEntries(
    Object.values(arrays).flatMap(({ coordinates }) =>
      coordinates.flatMap(({ name, values }) =>
        "data" in values && isStringCoordinate(values) ? [[name, values]] : [],
      ),
    ),
  );

function groupLines(group: Hierarchy, format: string): string[] {
  const coords = coordsOf(group);
  const others = <Member>(members: Record<string, Member>) =>
    Object.entries(members).filter(([name]) => !Object.hasOwn(coords, name));
  const arrays = others(group.arrays).map(([name, array]) => [
    name,
    dtypeOf(array),
    formatSizes(array.dims, array.shape),
    sizeText(array),
    `chunks of ${array.chunkEdges ? "up to " : ""}${formatShape(array.chunkShape)}`,
  ]);
  const texts = textsOf(group);
  const unreadable = others(group.skipped)
    .filter(([name]) => !Object.hasOwn(texts, name))
    .map(([name, { message }]) => [name, message]);
  return [
    `Group, ${format}`,
    ...sectionLines([
      { title: "Arrays", rows: arrays },
      coordinateSection({ coords: { ...coords, ...texts } }),
      { title: "Groups", rows: group.groups.map((name) => [name]) },
      { title: "Unreadable", rows: unreadable },
      attributeSection(group.attrs),
    ]),
  ];
}

function coordinateRecord(coordinate: Coordinate) {
  const { data, attrs } = coordinate;
  const labelAt = (index: number) => timeAt(coordinate, index) ?? data[index] ?? null;
  const dtype = isStringCoordinate(coordinate) ? "string" : coordinate.dtype;
  return { dtype, length: data.length, first: labelAt(0), last: labelAt(data.length - 1), attrs };
}

/** For each axis: the length of each stored chunk or shard, or the one length that all have. */
const objectLengths = ({ objectShape, objectEdges }: LabelledArray) =>
  objectShape.map((length, axis) => {
    const edges = objectEdges?.[axis];
    return edges ? edges.slice(1).map((edge, index) => edge - edges[index]) : length;
  });

const arrayRecord = (array: LabelledArray) => ({
  kind: "array",
  format: array.storage.format,
  dtype: dtypeOf(array),
  storedType: array.storage.dataType,
  dims: array.dims,
  shape: array.shape,
  bytes: bytesOf(array.shape, dtypeOf(array)),
  chunks: array.chunkShape,
  shards: array.storage.shards ?? null,
  ...(array.objectEdges && { rectilinear: objectLengths(array) }),
  codecs: array.storage.codecs,
  coords: mapValues(dimensionCoords(array), coordinateRecord),
  attrs: array.attrs,
});

const groupRecord = ({ arrays, groups, skipped, attrs }: Hierarchy, format: ZarrFormat) => ({
  kind: "group",
  format,
  arrays: mapValues(arrays, arrayRecord),
  groups,
  skipped: mapValues(skipped, ({ code, message }) => ({ code, message })),
  attrs,
});

/** JSON has no NaN or infinities, so they become the strings that Zarr's fill values use. */
function withFiniteNumbers(value: unknown): unknown {
  if (typeof value === "number" && !Number.isFinite(value)) return String(value);
  if (Array.isArray(value)) return value.map(withFiniteNumbers);
  return isRecord(value) ? mapValues(value, withFiniteNumbers) : value;
}

export async function info(store: string, { json }: { json?: boolean }): Promise<void> {
  const found = await identify(store);
  const print = (lines: string[], record: object) =>
    console.log("%s", json ? formatJson(withFiniteNumbers(record)) : lines.join("\n"));
  if (found.kind === "table") {
    const { lines, record } = (await import("./table-info.js")).tableInfo(found.file);
    print(lines, record);
    return;
  }
  const { kind, format, fileFormat } = found;
  const formatText = fileFormat ?? `Zarr ${format}`;
  if (kind === "array") {
    const array = await openArray(store);
    print(arrayLines(array, formatText), { ...arrayRecord(array), fileFormat });
  } else {
    const group = await openHierarchy(store);
    print(groupLines(group, formatText), { ...groupRecord(group, format), fileFormat });
  }
}
