// Places the rows of a table on the grid of its dimensions.
import { invalid, isStringCoordinate, LazarrError, quote, sizeOf, type TypedArray } from "#kernels";
import { formatBytes, timeAt } from "#kernels/display";
import { systemMemory } from "#kernels/runtime";
import { taken } from "../column.js";
import type { Dimension } from "./dimension.js";
import type { InputColumn } from "./input.js";

const MOST_CELLS = 2 ** 31 - 1;
/** The working memory for each cell: the index of its row, and the copies of one column while it is placed. */
const WORKING_BYTES_PER_CELL = 21;
/** Unless `memory` is given, a large grid with more cells than this for each row is a mistake. */
const MOST_CELLS_PER_ROW = 1000;
const LARGE_GRID_BYTES = 256e6;

export const shapeOf = (dimensions: readonly Dimension[]) => dimensions.map(({ length }) => length);

interface GridDemand {
  readonly rows: number;
  /** How many arrays lie on the grid. */
  readonly arrays: number;
  readonly memory: number | undefined;
  /** Whether the grid is known to be that of the dataset from which the table was made. */
  readonly isIntended: boolean;
}

/** Throws MEMORY_LIMIT, before anything is allocated for the grid. */
export function checkGrid(dimensions: readonly Dimension[], demand: GridDemand): void {
  const { rows, arrays, memory, isIntended } = demand;
  const cells = sizeOf(shapeOf(dimensions));
  const bytes = cells * (8 * arrays + WORKING_BYTES_PER_CELL);
  const isSparse = bytes > LARGE_GRID_BYTES && cells > MOST_CELLS_PER_ROW * rows;
  const isMistake = isSparse && memory === undefined && !isIntended;
  if (cells <= MOST_CELLS && bytes <= (memory ?? systemMemory() / 2) && !isMistake) return;
  const sizes = dimensions.map(({ name, length }) => `${quote(name)}: ${length}`).join(", ");
  const advice = cells <= MOST_CELLS ? ", or allow that with the option memory" : "";
  throw new LazarrError(
    "MEMORY_LIMIT",
    `${rows} rows would make a grid of (${sizes}), which needs up to ${formatBytes(bytes)}. Check that the index columns form a grid${advice}`,
  );
}

/** For each row, the index of its cell in C order. */
function cellsOf(dimensions: readonly Dimension[], rows: number): Int32Array {
  const cells = new Int32Array(rows);
  for (const { length, positions } of dimensions) {
    for (let row = 0; row < rows; row++) cells[row] = cells[row] * length + positions[row];
  }
  return cells;
}

function labelText({ name, labels, positions }: Dimension, row: number): string {
  const at = positions[row];
  if (labels === undefined) return `${name}: ${at}`;
  const label = isStringCoordinate(labels) ? quote(labels.data[at]) : labels.data[at];
  return `${name}: ${timeAt(labels, at) ?? label}`;
}

/** For each cell, its row or -1. Throws if two rows have one cell. */
export function rowsOnGrid(dimensions: readonly Dimension[], rows: number): Int32Array {
  const cells = cellsOf(dimensions, rows);
  const found = new Int32Array(sizeOf(shapeOf(dimensions))).fill(-1);
  for (let row = 0; row < rows; row++) {
    const earlier = found[cells[row]];
    found[cells[row]] = row;
    if (earlier < 0) continue;
    const labels = dimensions.map((dimension) => labelText(dimension, row)).join(", ");
    throw invalid(
      `the rows ${earlier} and ${row} are both at (${labels}). Add a column to index, or remove the repeated rows`,
    );
  }
  return found;
}

/** As `rowsOnGrid`, for only some of the dimensions. Undefined if the column differs between the rows of a cell. */
export function rowsIfConstant(
  dimensions: readonly Dimension[],
  { values, codes, present }: InputColumn,
): Int32Array | undefined {
  const data = codes ?? (values as TypedArray);
  const cells = cellsOf(dimensions, data.length);
  const found = new Int32Array(sizeOf(shapeOf(dimensions))).fill(-1);
  for (let row = 0; row < data.length; row++) {
    const earlier = found[cells[row]];
    if (earlier < 0) found[cells[row]] = row;
    else if (present && present[row] !== present[earlier]) return undefined;
    else if (present?.[row] !== 0 && !Object.is(data[row], data[earlier])) return undefined;
  }
  return found;
}

/** A copy of the column with an element for each cell. A cell without a row is null. */
export function onGrid(column: InputColumn, found: Int32Array): InputColumn {
  const { values, codes } = column;
  const hasGaps = found.includes(-1);
  const rows = hasGaps ? found.map((row) => Math.max(row, 0)) : found;
  const pick = <Data extends TypedArray>(data: Data) =>
    taken(data.length > 0 ? data : new (data.constructor as new (length: number) => Data)(1), rows);
  let present = column.present && pick(column.present);
  if (hasGaps) {
    present ??= new Uint8Array(found.length).fill(1);
    for (let cell = 0; cell < found.length; cell++) if (found[cell] < 0) present[cell] = 0;
  }
  const placed = codes ? { codes: pick(codes) } : { values: pick(values as TypedArray) };
  return { ...column, ...placed, present: present?.includes(0) ? present : undefined };
}
