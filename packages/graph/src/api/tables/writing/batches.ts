// Cuts a table into batches of consecutive rows, each of which is whole typed columns.
import {
  type Box,
  broadcastView,
  cloneView,
  contiguousView,
  type DType,
  hasCode,
  isContiguous,
  itemSize,
  quote,
  type Shape,
  sameShape,
  sizeOf,
  subview,
  type TypedArray,
  type View,
  wholeBox,
  within,
} from "#kernels";
import { type ColumnPart, compact } from "#zarr-io";
import { joinReports, type Report, type StageReport } from "../../../exec/metrics.js";
import type { RunSettings } from "../../../exec/options.js";
import { reporterFor } from "../../../exec/progress.js";
import { cellsIn } from "../../../ir/boxes.js";
import { chunksOfSize } from "../../../ir/chunking.js";
import { ramp } from "../column.js";
import {
  type Column,
  type ComputedColumn,
  isComputed,
  type LabelColumn,
  type TableSource,
} from "./columns.js";
import { partOf, slabsOf } from "./slabs.js";

export interface Batch {
  readonly rows: number;
  /** One part for each column. A part of labels may be the same object as in an earlier batch. */
  readonly parts: readonly ColumnPart[];
  readonly isLast: boolean;
}

/**
 * The shares of the budget. A run holds its slab. The rest is for the batch with its encoded copies,
 * and for the slab before, which only the garbage collector frees.
 */
const SHARES = { run: 5 / 8, slab: 3 / 16, batch: 1 / 32 };
const MOST_BATCH_ROWS = 1 << 20;
const MOST_BATCH_BYTES = 64e6;
/** What a text of a date takes, with its place in a dictionary. */
const DATE_TEXT_BYTES = 100;
const PROGRESS_STEPS = 1000;

function rowBytesOf(column: Column): number {
  if (!isComputed(column)) return column.rowBytes;
  const { type } = column;
  if (type.kind === "number") return Math.max(itemSize(type.dtype), 4);
  return type.kind === "text" ? DATE_TEXT_BYTES : 8;
}

/** The most that a row takes in any table, without compression. */
export const rowBytesIn = ({ columns }: TableSource) =>
  columns.reduce((sum, column) => sum + rowBytesOf(column), 0);

/** `data` lies along `axis`, and is repeated along the other axes of `shape`. */
function spread<Data extends TypedArray>(
  data: Data,
  dtype: DType,
  axis: number | undefined,
  shape: Shape,
): Data {
  const own = shape.map((length, index) => (index === axis ? length : 1));
  return cloneView(broadcastView(contiguousView(data, dtype, own), shape)).data as Data;
}

/** Removes the values that no row refers to. It changes the codes in place. */
function withoutUnused(part: ColumnPart): ColumnPart {
  const { values, codes, present } = part;
  if (codes === undefined) return part;
  const used = new Uint8Array(values.length);
  for (let row = 0; row < codes.length; row++) if (present?.[row] !== 0) used[codes[row]] = 1;
  if (!used.includes(0)) return part;
  const renumbered = new Int32Array(used.length);
  for (let code = 0, next = 0; code < used.length; code++)
    if (used[code]) renumbered[code] = next++;
  for (let row = 0; row < codes.length; row++) codes[row] = renumbered[codes[row]];
  const kept = ArrayBuffer.isView(values)
    ? compact(values, used)
    : values.filter((_, code) => used[code]);
  return { values: kept, codes, present };
}

/** A part of a column of labels. */
interface LabelPart extends ColumnPart {
  /** Whether its codes only count the positions along its axis, and so suit any box of its shape. */
  readonly countsPositions?: boolean;
}

/**
 * The labels of the rows in a box. Labels that repeat within it get codes. `alike` is the part for another box of
 * the same shape, whose codes may be reused.
 */
function labelPart(
  { axis, type, labelsIn }: LabelColumn,
  { start, shape }: Box,
  alike?: LabelPart,
): LabelPart {
  const length = axis === undefined ? 1 : shape[axis];
  const labels = labelsIn(axis === undefined ? 0 : start[axis], length);
  if (length === sizeOf(shape)) return labels;
  const { values, codes = ramp(length) } = labels;
  const present = labels.present && spread(labels.present, "uint8", axis, shape);
  if (type.kind === "number" && type.dtype === "bool") {
    return { values: spread(values as Uint8Array, "bool", axis, shape) };
  }
  const countsPositions = !labels.codes && !present;
  if (countsPositions && alike?.countsPositions) return { ...alike, values };
  const part = { values, codes: spread(codes, "int32", axis, shape), present, countsPositions };
  return present ? withoutUnused(part) : part;
}

function computedPart(column: ComputedColumn, slab: View, box: Box, isKept: boolean): ColumnPart {
  const view = broadcastView(subview(slab, partOf(box, slab.shape)), box.shape);
  const data =
    isContiguous(view) && !isKept
      ? view.data.subarray(view.offset, view.offset + sizeOf(box.shape))
      : cloneView(view).data;
  try {
    return column.convert(data);
  } catch (error) {
    throw within(`the column ${quote(column.description.name)}`, error);
  }
}

/** 1 for each row in which some variable has a value. Undefined if that is every row. */
function filledRows(variables: readonly ColumnPart[], rows: number): Uint8Array | undefined {
  if (variables.length === 0 || variables.some(({ present }) => !present)) return undefined;
  const filled = new Uint8Array(rows);
  for (const part of variables) {
    const present = part.present as Uint8Array;
    for (let row = 0; row < rows; row++) filled[row] |= present[row];
  }
  return filled;
}

function keptOf({ values, codes, present }: ColumnPart, kept: Uint8Array): ColumnPart {
  const flags = present && compact(present, kept);
  return withoutUnused({
    values: codes ? values : compact(values as TypedArray, kept),
    codes: codes && compact(codes, kept),
    present: flags?.includes(0) ? flags : undefined,
  });
}

/** Adds the report of one slab's run to the total. Stages of the same name are summed. */
function addReport(total: Report, report: Report): Report {
  const joined = joinReports([total, report]);
  const stages = new Map<string, StageReport>();
  for (const stage of joined.stages) {
    const sums = Object.entries(stages.get(stage.name) ?? {}).flatMap(([key, value]) =>
      typeof value === "number" ? [[key, value + Reflect.get(stage, key)]] : [],
    );
    stages.set(stage.name, { ...stage, ...Object.fromEntries(sums) });
  }
  return { ...joined, stages: [...stages.values()] };
}

/** One pass over a table's rows. */
export class Batches {
  /** The combined report of the runs so far. */
  report = joinReports([]);
  readonly #source: TableSource;
  readonly #settings: RunSettings;
  readonly #dropsRows: boolean;
  readonly #isKept: boolean;
  readonly #labels = new Map<Column, { start: number; shape: Shape; part: LabelPart }[]>();

  /** `isKept` is for batches that go to the user, none of which may hold on to a whole slab. */
  constructor(
    source: TableSource,
    settings: RunSettings,
    { dropsRows, isKept }: { dropsRows: boolean; isKept: boolean },
  ) {
    this.#source = source;
    this.#settings = settings;
    this.#dropsRows = dropsRows;
    this.#isKept = isKept;
  }

  /** Yields the batches in the order of the rows. No batch is empty. */
  async *[Symbol.asyncIterator](): AsyncGenerator<Batch> {
    const { shape, columns } = this.#source;
    const { memory, signal } = this.#settings;
    const batchBytes = Math.min(SHARES.batch * memory, MOST_BATCH_BYTES);
    const fitting = Math.floor(batchBytes / rowBytesIn(this.#source));
    const batchRows = Math.min(Math.max(fitting, 1), MOST_BATCH_ROWS);
    const reporter = reporterFor(this.#settings.progress);
    const began = performance.now();
    const elapsed = () => (performance.now() - began) / 1000;
    const slabs = slabsOf({
      shape,
      nodes: columns.filter(isComputed).map(({ node }) => node),
      settings: { ...this.#settings, memory: Math.floor(SHARES.run * memory), onReport: undefined },
      mostBytes: SHARES.slab * memory,
      batchRows,
      onProgress(share, bytesRead) {
        const [done, seconds] = [Math.floor(share * PROGRESS_STEPS + 1e-6), elapsed()];
        const secondsLeft = Math.max((seconds * (1 - share)) / share, 0);
        reporter?.report({ done, total: PROGRESS_STEPS, bytesRead, seconds, secondsLeft });
      },
      onReport: (report) => {
        this.report = addReport(this.report, report);
      },
    });
    let left = sizeOf(shape);
    try {
      for await (const { box: slab, views } of slabs) {
        for (const { box } of cellsIn(chunksOfSize(slab.shape, batchRows), wholeBox(slab.shape))) {
          signal?.throwIfAborted();
          left -= sizeOf(box.shape);
          const batch = this.#batchAt(slab, views, box);
          if (batch.rows > 0) yield { ...batch, isLast: left === 0 };
        }
      }
    } catch (error) {
      const isOverBudget = hasCode(error, "MEMORY_LIMIT");
      throw isOverBudget ? within("a table's values have 5/8 of memory", error) : error;
    } finally {
      reporter?.end();
      this.report.seconds = elapsed();
    }
  }

  /** Makes the batch for `box`, which is relative to the start of `slab`. */
  #batchAt(slab: Box, views: readonly View[], box: Box): Omit<Batch, "isLast"> {
    const { columns } = this.#source;
    const start = box.start.map((first, axis) => first + slab.start[axis]);
    let next = 0;
    const parts = columns.map((column) =>
      isComputed(column)
        ? computedPart(column, views[next++], box, this.#isKept)
        : this.#labelsAt(column, { start, shape: box.shape }),
    );
    const rows = sizeOf(box.shape);
    const variables = parts.filter((_, index) => columns[index].description.role === "variable");
    const kept = this.#dropsRows ? filledRows(variables, rows) : undefined;
    if (kept === undefined) return { rows, parts };
    const remaining = parts.map((part) => keptOf(part, kept));
    return { rows: (remaining[0].codes ?? remaining[0].values).length, parts: remaining };
  }

  #labelsAt(column: LabelColumn, box: Box): ColumnPart {
    if (this.#isKept) return labelPart(column, box);
    const [start, { shape }] = [column.axis === undefined ? 0 : box.start[column.axis], box];
    // A slab's batches have at most two shapes.
    const recent = this.#labels.get(column) ?? [];
    const alike = recent.filter((own) => sameShape(own.shape, shape));
    const known = alike.find((own) => own.start === start);
    if (known) return known.part;
    const part = labelPart(column, box, alike[0]?.part);
    this.#labels.set(column, [{ start, shape, part }, ...recent.slice(0, 1)]);
    return part;
  }
}
