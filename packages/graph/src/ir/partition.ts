type Cells = { readonly count: number } & (
  | { readonly edges: readonly number[] }
  | { readonly parts: readonly Partition[] }
);

/**
 * An axis cut into consecutive cells: chunks, blocks, tasks or groups. A regular one takes no
 * memory, however many cells it has. There is always a cell, if only an empty one.
 */
export class Partition {
  readonly length: number;
  readonly count: number;
  /** No cell is longer. */
  readonly longest: number;
  /** For a regular partition: by how much the first cell falls short of `#size`. */
  readonly #phase: number;
  readonly #size: number;
  /** For an irregular one: its edges, or the parts to list them from once they are asked for. */
  #cells: Cells | undefined;

  private constructor(length: number, size: number, phase: number, cells?: Cells) {
    this.length = length;
    this.count = cells?.count ?? Math.max(1, Math.ceil((length + phase) / size));
    this.longest = Math.min(size, length);
    this.#phase = phase;
    this.#size = size;
    this.#cells = cells;
  }

  get #edges(): readonly number[] | undefined {
    if (this.#cells === undefined || "edges" in this.#cells) return this.#cells?.edges;
    const edges = [0];
    // A loop, since joins can be nested deeper than the stack.
    const pending = this.#cells.parts.toReversed();
    for (let part = pending.pop(); part; part = pending.pop()) {
      if (part.#cells && "parts" in part.#cells) {
        for (const inner of part.#cells.parts.toReversed()) pending.push(inner);
      } else {
        for (const length of part.lengths()) edges.push(edges[edges.length - 1] + length);
      }
    }
    this.#cells = { count: this.count, edges };
    return edges;
  }

  static regular(length: number, size: number, phase = 0): Partition {
    if (length + phase <= size || length === 0) return new Partition(length, length || 1, 0);
    return new Partition(length, size, phase);
  }

  static whole(length: number): Partition {
    return Partition.regular(length, length);
  }

  /** `edges` start at 0 and never fall. */
  static fromEdges(edges: readonly number[]): Partition {
    const length = edges[edges.length - 1];
    let longest = 0;
    for (let cell = 1; cell < edges.length; cell++) {
      longest = Math.max(longest, edges[cell] - edges[cell - 1]);
    }
    if (edges.length <= 2) return Partition.whole(length);
    const regular = Partition.regular(length, longest, longest - edges[1]);
    const isRegular =
      edges[1] > 0 &&
      regular.count === edges.length - 1 &&
      edges.every((edge, cell) => edge === regular.start(cell));
    return isRegular
      ? regular
      : new Partition(length, longest, 0, { count: edges.length - 1, edges });
  }

  static fromLengths(lengths: readonly number[]): Partition {
    const edges = [0];
    for (const length of lengths) edges.push(edges[edges.length - 1] + length);
    return Partition.fromEdges(edges);
  }

  /** The cells of all `parts`, in turn. The edges are listed only on demand, so that nested joins stay cheap. */
  static joined(parts: readonly Partition[]): Partition {
    const length = parts.reduce((sum, part) => sum + part.length, 0);
    const size = parts.reduce((most, part) => Math.max(most, part.longest), 0);
    const count = parts.reduce((sum, part) => sum + part.count, 0);
    const irregular = new Partition(length, size, 0, { count, parts });
    if (parts.some((part) => part.#cells)) return irregular;
    const regular = Partition.regular(length, size, size - parts[0].lengthOf(0));
    let [cell, origin] = [0, 0];
    const continues = (part: Partition) => {
      const matches = (own: number) => regular.start(cell + own) === origin + part.start(own);
      const fits = part.length > 0 && [1, part.count - 1, part.count].every(matches);
      [cell, origin] = [cell + part.count, origin + part.length];
      return fits;
    };
    return count === regular.count && parts.every(continues) ? regular : irregular;
  }

  /** Whether all cells but the last have one length, as in Zarr. */
  get isUniform(): boolean {
    return !this.#cells && this.#phase === 0;
  }

  /** Where a cell starts. `start(count)` is the length. */
  start(cell: number): number {
    if (this.#edges) return this.#edges[cell];
    return Math.min(Math.max(cell * this.#size - this.#phase, 0), this.length);
  }

  lengthOf(cell: number): number {
    return this.start(cell + 1) - this.start(cell);
  }

  lengths(): number[] {
    return Array.from({ length: this.count }, (_, cell) => this.lengthOf(cell));
  }

  edges(): number[] {
    return Array.from({ length: this.count + 1 }, (_, cell) => this.start(cell));
  }

  /** The cell that holds `position`; the last one for a position at the end. */
  cellAt(position: number): number {
    if (!this.#edges) {
      return Math.min(Math.floor((position + this.#phase) / this.#size), this.count - 1);
    }
    let low = 0;
    for (let high = this.count - 1; low < high; ) {
      const middle = (low + high + 1) >> 1;
      if (this.#edges[middle] <= position) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** The range from `low` to `high`, widened to whole cells. */
  snap(low: number, high: number): [number, number] {
    if (high <= low) return [low, high];
    return [this.start(this.cellAt(low)), this.start(this.cellAt(high - 1) + 1)];
  }

  hasEdge(position: number): boolean {
    return (
      position <= 0 || position >= this.length || this.start(this.cellAt(position)) === position
    );
  }

  /** Whether each edge of `other`, moved to `origin + sign * edge`, is an edge of this partition or lies outside it. */
  hasEdgesOf(other: Partition, origin = 0, sign = 1): boolean {
    const isPeriodic = !this.#edges && !other.#edges && other.#size % this.#size === 0;
    if (isPeriodic && this.count > 1 && other.count > 1) {
      return (origin + sign * other.start(1) + this.#phase) % this.#size === 0;
    }
    const inside = [0, this.length].map((end) => other.cellAt(Math.max(0, sign * (end - origin))));
    for (let cell = Math.max(1, Math.min(...inside)); cell <= Math.max(...inside); cell++) {
      if (!this.hasEdge(origin + sign * other.start(cell))) return false;
    }
    return true;
  }

  /** The cells that `count` positions from `start`, `step` apart, fall into. */
  sliced(start: number, step: number, count: number): Partition {
    const stride = Math.abs(step);
    if (count <= 1) return Partition.whole(count);
    if (step === 1 && count === this.length) return this;
    if (stride >= this.longest) return Partition.regular(count, 1);
    const leftInCell = (position: number) => {
      const cell = this.cellAt(position);
      const room = step > 0 ? this.start(cell + 1) - position : position - this.start(cell) + 1;
      return Math.ceil(room / stride);
    };
    if (!this.#edges && this.#size % stride === 0) {
      const size = this.#size / stride;
      return Partition.regular(count, size, size - leftInCell(start));
    }
    const edges = [0];
    for (let done = 0; done < count; ) {
      done = Math.min(count, done + leftInCell(start + done * step));
      edges.push(done);
    }
    return Partition.fromEdges(edges);
  }

  /** Every `factor` cells joined into one. */
  coarsened(factor: number): Partition {
    if (factor === 1) return this;
    if (!this.#edges) return Partition.regular(this.length, this.#size * factor, this.#phase);
    return Partition.fromEdges(
      this.#edges.filter((_, at) => at % factor === 0 || at === this.count),
    );
  }

  /** Each cell cut evenly into pieces of at most `most`. An empty cell stays. */
  subdivided(most: number): Partition {
    if (most >= this.longest) return this;
    const size = Math.ceil(this.longest / Math.ceil(this.longest / most));
    if (!this.#edges && (this.count === 1 || this.#size % size === 0)) {
      return Partition.regular(this.length, size, this.#phase % size);
    }
    const edges = [0];
    for (let cell = 0; cell < this.count; cell++) {
      const end = this.start(cell + 1);
      for (let edge = this.start(cell) + size; edge < end; edge += size) edges.push(edge);
      edges.push(end);
    }
    return Partition.fromEdges(edges);
  }

  /** The cells from `first` up to `end`, counted from 0. */
  cells(first: number, end: number): Partition {
    const origin = this.start(first);
    const length = this.start(end) - origin;
    if (!this.#edges) return Partition.regular(length, this.#size, first === 0 ? this.#phase : 0);
    return Partition.fromEdges(this.#edges.slice(first, end + 1).map((edge) => edge - origin));
  }

  /** Merges `cell` with the cell before it, unless the merged cell would be longer than `longest`. */
  mergedAt(cell: number): Partition {
    const fits = this.start(cell + 1) - this.start(cell - 1) <= this.longest;
    return fits ? Partition.fromEdges(this.edges().toSpliced(cell, 1)) : this;
  }

  withoutEmpty(): Partition {
    return this.#edges ? Partition.fromEdges([...new Set(this.#edges)]) : this;
  }

  toJSON(): unknown {
    return this.#edges ?? { length: this.length, size: this.#size, phase: this.#phase };
  }
}

/** A partition for each axis. */
export type Grid = readonly Partition[];

export const longestOf = (grid: Grid) => grid.map((axis) => axis.longest);
export const countsOf = (grid: Grid) => grid.map((axis) => axis.count);
