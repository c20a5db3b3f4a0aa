// The columns of an array or a dataset: its dimensions, its other coordinates, and its variables.
import {
  type Coordinate,
  checkString,
  invalid,
  isFloat,
  isStringCoordinate,
  quote,
  type Shape,
  sizeOf,
} from "#kernels";
import { timeUnitsOf } from "#kernels/time";
import { BOUNDS_ATTRIBUTES, type ColumnPart, warnLeftOut } from "#zarr-io";
import type { RunSettings } from "../../../exec/options.js";
import type { Node } from "../../../ir/node.js";
import { arranged } from "../../../ops/view/build.js";
import { withoutBounds } from "../../coordinates/merge.js";
import { type Coord, isLazy, labelsDimension } from "../../coordinates/model.js";
import type { Labelled, Variables } from "../../labelled.js";
import { loadedCoord, valuesOf, verifiedCoords } from "../../output/comparing.js";
import { type ColumnType, numberType, TEXT, textPart } from "../column.js";
import { type Conversion, labelConversion, valueConversion } from "../conversion.js";
import type { BoundsDescription, ColumnDescription, Label } from "../description.js";

interface Named {
  readonly type: ColumnType;
  readonly description: ColumnDescription;
}

/** Values that are in memory, along one axis of the table or, as a scalar, along none. */
export interface LabelColumn extends Named {
  readonly axis: number | undefined;
  /** The most bytes that one row takes. */
  readonly rowBytes: number;
  labelsIn(start: number, length: number): ColumnPart;
}

export interface ComputedColumn extends Named {
  /** It has every axis of the table, with the length 1 along those that it does not depend on. */
  readonly node: Node;
  readonly convert: Conversion["convert"];
}

export type Column = LabelColumn | ComputedColumn;

export const isComputed = (column: Column): column is ComputedColumn => "node" in column;

/** There is a row for each position in `shape`, in C order. */
export interface TableSource {
  readonly shape: Shape;
  readonly columns: readonly Column[];
  readonly attrs: Variables["attrs"];
}

/** More labels than this are not listed in a table's description. */
const MOST_LISTED_LABELS = 1 << 16;

/** An array as the one variable of a dataset, in which an axis without a name is "dim_0" and so on. */
export function asVariables(x: Labelled, name: unknown = "value"): Variables {
  const named = { ...x, dims: x.dims.map((dim, axis) => dim ?? `dim_${axis}`) };
  const vars = new Map([[checkString(name, "name"), named]]);
  return { vars, frame: named, attrs: {} };
}

function orderOf({ data }: Coordinate): ColumnDescription["order"] {
  let [rises, falls] = [true, true];
  for (let index = 1; index < data.length && (rises || falls); index++) {
    rises &&= data[index] > data[index - 1];
    falls &&= data[index] < data[index - 1];
  }
  return rises ? "ascending" : falls ? "descending" : "rows";
}

/** Whether some label is a float that its exact time does not give back, as one with few digits is. */
function hasRoundedTimes(labels: Coordinate): boolean {
  if (isStringCoordinate(labels) || !isFloat(labels.dtype)) return false;
  const scale = timeUnitsOf(labels);
  const rounded = labels.dtype === "float32" ? Math.fround : Number;
  const differs = (label: number) =>
    !Number.isNaN(label) && rounded(scale?.fromInstant(scale.toInstant(label)) ?? label) !== label;
  return (labels.data as Float64Array).some(differs);
}

function labelColumn(
  description: Omit<ColumnDescription, "kind">,
  labels: Coordinate,
  axis: number | undefined,
): LabelColumn {
  if (isStringCoordinate(labels)) {
    const { data } = labels;
    return {
      type: TEXT,
      description: { ...description, kind: "text" },
      axis,
      rowBytes: data.reduce((most, text) => Math.max(most, 4 + 3 * text.length), 4),
      labelsIn: (start, length) => textPart(length, (row) => data[start + row]),
    };
  }
  const { type, convert } = labelConversion(labels, labels.data);
  return {
    type,
    description: { ...description, kind: type.kind, dtype: labels.dtype },
    axis,
    rowBytes: type.kind === "text" ? 40 : 8,
    labelsIn: (start, length) => convert(labels.data.slice(start, start + length)),
  };
}

function dimensionColumn(
  name: string,
  labels: Coordinate,
  axis: number,
  { dropsRows, bounds }: { dropsRows: boolean; bounds: BoundsDescription | undefined },
): LabelColumn {
  const { attrs, data } = labels;
  const own = { name, role: "dimension", dims: [name], attrs, order: orderOf(labels) } as const;
  const column = labelColumn(own, labels, axis);
  const isListed =
    data.length <= MOST_LISTED_LABELS &&
    (dropsRows || bounds || (column.type.kind !== "number" && hasRoundedTimes(labels)));
  if (!isListed) return column;
  const description = { ...column.description, labels: Array.from<Label>(data), bounds };
  return { ...column, description };
}

/** Reads the bounds of a dimension's labels, if there are few enough to list. */
async function boundsOf({ values, bounds }: Coord, settings: RunSettings) {
  if (bounds === undefined) return undefined;
  const { nodes, dims, attrs } = bounds.values;
  const [node] = nodes;
  if (dims.length !== 2 || sizeOf(node.shape) > 2 * MOST_LISTED_LABELS) return undefined;
  const { data } = await valuesOf(node, settings);
  const named = BOUNDS_ATTRIBUTES.filter((key) => key in values.attrs);
  return {
    name: bounds.name,
    dtype: node.dtype,
    dims,
    attrs,
    references: Object.fromEntries(named.map((key) => [key, values.attrs[key]])),
    values: Array.from<number | bigint>(data),
  };
}

const positionColumn = (name: string, axis: number, length: number): LabelColumn => ({
  type: numberType("int64"),
  description: { name, role: "position", kind: "number", dims: [name], attrs: {}, length },
  axis,
  rowBytes: 8,
  labelsIn: (start, count) => ({
    values: new BigInt64Array(count).map((_, row) => BigInt(start + row)),
  }),
});

function computedColumn(
  own: Pick<ColumnDescription, "name" | "role" | "isUnlisted" | "gridMapping">,
  { node, dims, attrs }: Pick<Labelled, "node" | "dims" | "attrs">,
  frame: Labelled,
): ComputedColumn {
  if (dims.includes(null)) {
    throw invalid(`${quote(own.name)} has an axis without a name. Name it with rename`);
  }
  const { dtype } = node;
  const { type, convert } = valueConversion({ attrs, dtype });
  const sources = frame.dims.map((dim) => (dims.includes(dim) ? dims.indexOf(dim) : undefined));
  const description = { ...own, kind: type.kind, dtype, dims: dims as string[], attrs };
  return { type, description, node: arranged(node, sources), convert };
}

function coordinateColumn(name: string, { values, isUnlisted }: Coord, frame: Labelled): Column {
  const own = { name, role: "coordinate", isUnlisted: isUnlisted || undefined } as const;
  if (isLazy(values)) return computedColumn(own, { ...values, node: values.nodes[0] }, frame);
  const { dims, attrs } = values;
  const axis = dims.length === 0 ? undefined : frame.dims.indexOf(dims[0]);
  return labelColumn({ ...own, dims: dims as string[], attrs }, values, axis);
}

async function coordsOf({ coords }: Labelled, settings: RunSettings): Promise<Map<string, Coord>> {
  const agreed = await verifiedCoords(coords, settings);
  const loaded = new Map<string, Coord>();
  for (const name of coords.keys()) {
    const coord = agreed.get(name);
    const own = coord && (await loadedCoord(coord, settings));
    if (own) loaded.set(name, own);
    else warnLeftOut(name, "the arrays that had it disagree on it");
  }
  return loaded;
}

export async function tableSourceOf(
  { vars, frame, attrs }: Variables,
  dropsRows: boolean,
  settings: RunSettings,
): Promise<TableSource> {
  const { shape } = frame.node;
  const coords = await coordsOf(frame, settings);
  const columns: Column[] = [];
  for (const [axis, name] of (frame.dims as string[]).entries()) {
    const coord = coords.get(name);
    if (coord && labelsDimension(name, coord)) {
      const labels = withoutBounds(coord).values as Coordinate;
      const bounds = await boundsOf(coord, settings);
      columns.push(dimensionColumn(name, labels, axis, { dropsRows, bounds }));
      coords.delete(name);
    } else {
      columns.push(positionColumn(name, axis, shape[axis]));
    }
  }
  for (const [name, coord] of coords) {
    columns.push(coordinateColumn(name, withoutBounds(coord), frame));
  }
  for (const [name, x] of vars) {
    columns.push(computedColumn({ name, role: "variable", gridMapping: x.gridMapping }, x, frame));
  }
  const names = columns.map(({ description }) => description.name);
  const repeated = names.find((name, index) => names.indexOf(name) !== index);
  if (repeated !== undefined) {
    throw invalid(
      `two columns would be named ${quote(repeated)}. Rename one; an array's own takes the option name`,
    );
  }
  if (columns.length === 0) throw invalid("a dataset with nothing in it makes no table");
  return { shape, columns, attrs };
}
