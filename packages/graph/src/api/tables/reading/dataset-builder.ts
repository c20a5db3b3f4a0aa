// Puts the columns of a table together as a dataset.
import { contiguousView, LazarrError, quote, warn, within } from "#kernels";
import { formatBytes } from "#kernels/display";
import { systemMemory } from "#kernels/runtime";
import { memoryNode } from "../../../ops/source/memory.js";
import { type Coord, NO_COORDS } from "../../coordinates/model.js";
import { withRaster } from "../../coordinates/raster.js";
import { labelsOfView } from "../../coordinates/values.js";
import { assemble } from "../../dataset/variables.js";
import type { Labelled, Variables } from "../../labelled.js";
import type { ColumnDescription } from "../description.js";
import { type Dimension, dimensionOf } from "./dimension.js";
import { checkGrid, onGrid, rowsIfConstant, rowsOnGrid, shapeOf } from "./grid.js";
import { type InputColumn, isRefusal, type Refusal } from "./input.js";
import { dimensionName } from "./pandas.js";
import { restore, textAttrs } from "./restore.js";
import type { ColumnSelection } from "./selection.js";

/** The least memory that a row needs, for its value in one column and for its position. */
const BYTES_PER_ROW = 16;

/** Takes the columns of one table in turn, the index first, so that no more than one need be held. */
export class DatasetBuilder {
  readonly #rows: number;
  readonly #selection: ColumnSelection;
  readonly #isWhole: boolean;
  readonly #dimensions: Dimension[] = [];
  readonly #vars = new Map<string, Labelled>();
  readonly #coords = new Map<string, Coord>();
  #found: Int32Array | undefined;

  constructor(rows: number, selection: ColumnSelection) {
    const needed = rows * BYTES_PER_ROW;
    if (needed > (selection.memory ?? systemMemory() / 2)) {
      const message = `a table of ${rows} rows needs at least ${formatBytes(needed)}, which is more than the option memory allows`;
      throw new LazarrError("MEMORY_LIMIT", message);
    }
    this.#rows = rows;
    this.#selection = selection;
    this.#isWhole = selection.description?.rows === rows;
  }

  /** The names of the columns, in the order in which `add` must be given them. */
  get names(): string[] {
    return [...this.#selection.index, ...this.#selection.others];
  }

  add(name: string, column: InputColumn | Refusal): void {
    const { index, areNamed } = this.#selection;
    const isIndex = index.includes(name);
    const refusal = isRefusal(column)
      ? column
      : isIndex
        ? this.#addDimension(name, column)
        : this.#addArray(name, column);
    if (refusal === undefined) return;
    if (isIndex || areNamed) {
      const message = `the column ${quote(name)} cannot be read: ${refusal.reason}`;
      throw new LazarrError("UNSUPPORTED", message);
    }
    warn(
      "LAZARR_UNREADABLE",
      `the dataset leaves out the column ${quote(name)}: ${refusal.reason}`,
    );
  }

  finish(): Variables {
    this.#rowsOnGrid();
    const labels = { dims: this.#dimensions.map(({ name }) => name), coords: this.#coords };
    const coords = [...this.#coords].map(([name, own]) => [name, withRaster(own, labels)] as const);
    return assemble(
      this.#vars,
      new Map(coords),
      this.#selection.description?.attrs ?? this.#selection.pandas.attrs,
    );
  }

  /** The description of a column. It is ignored if the column is now of another kind than it was written as. */
  #descriptionOf(name: string, { type }: InputColumn): ColumnDescription | undefined {
    const columns = this.#selection.description?.columns;
    return columns?.find((own) => own.name === name && own.kind === type.kind);
  }

  #addDimension(stored: string, column: InputColumn): undefined {
    const name = dimensionName(stored, this.#selection.index, this.names);
    const dimension = dimensionOf(name, column, this.#descriptionOf(stored, column), this.#isWhole);
    this.#dimensions.push(dimension);
    if (dimension.labels)
      this.#coords.set(name, { values: dimension.labels, bounds: dimension.bounds });
  }

  #rowsOnGrid(): Int32Array {
    if (this.#found) return this.#found;
    const { others, memory, description } = this.#selection;
    const isIntended =
      this.#isWhole &&
      this.#dimensions.every(({ name }) =>
        description?.columns.some((own) => own.name === name && own.dims.join() === name),
      );
    checkGrid(this.#dimensions, { rows: this.#rows, arrays: others.length, memory, isIntended });
    this.#found = rowsOnGrid(this.#dimensions, this.#rows);
    return this.#found;
  }

  /** The dimensions that a column lies along, and the row for each of their cells. */
  #placeOf(column: InputColumn, description: ColumnDescription | undefined) {
    const all = this.#dimensions;
    const whole = { dimensions: all, found: this.#rowsOnGrid() };
    const described = description?.dims.map((dim) => all.find(({ name }) => name === dim));
    const candidates = described?.every((own) => own !== undefined) ? [described] : [];
    // Text can be only a coordinate, along one dimension.
    if (column.type.kind === "text" && !description?.dtype)
      candidates.push(...all.map((own) => [own]));
    for (const dimensions of candidates) {
      const isAll =
        dimensions.length === all.length && dimensions.every((own, at) => own === all[at]);
      const found = isAll ? whole.found : rowsIfConstant(dimensions, column);
      if (found) return { dimensions, found };
    }
    return whole;
  }

  #addArray(name: string, column: InputColumn): Refusal | undefined {
    const description = this.#descriptionOf(name, column);
    const { dimensions, found } = this.#placeOf(column, description);
    const dims = dimensions.map((own) => own.name);
    const placed = onGrid(column, found);
    const isUnlisted = description?.isUnlisted === true;
    let numbers: ReturnType<typeof restore>;
    try {
      numbers = restore(placed, description);
    } catch (error) {
      throw within(`the column ${quote(name)}`, error);
    }
    if (numbers === undefined) {
      if (dims.length > 1) return { reason: "it holds text that depends on several dimensions" };
      const { values, codes = [], present } = placed;
      const data = Array.from(codes, (code, at) =>
        present?.[at] === 0 ? "" : String(values[code]),
      );
      const attrs = textAttrs(column, description);
      this.#coords.set(name, { values: { data, dims, attrs }, isUnlisted });
      return undefined;
    }
    const { data, dtype, attrs } = numbers;
    const view = contiguousView(data, dtype, shapeOf(dimensions));
    if (description === undefined || description.role === "variable") {
      const { gridMapping } = description ?? {};
      this.#vars.set(name, { node: memoryNode(view), dims, attrs, coords: NO_COORDS, gridMapping });
    } else {
      const values =
        dims.length > 1
          ? { nodes: [memoryNode(view)], dims, attrs }
          : labelsOfView(view, dims, attrs);
      this.#coords.set(name, { values, isUnlisted });
    }
    return undefined;
  }
}
