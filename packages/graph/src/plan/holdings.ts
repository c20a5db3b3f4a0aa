export interface Held {
  /** For the current block. */
  bytes: number;
  /** For each block that is read ahead. */
  bytesPerAhead: number;
}

/** The memory that a task holds for some of its pipes. */
export class Holdings implements Held {
  bytes = 0;
  bytesPerAhead = 0;
  readonly #turns: { parts: readonly Holdings[]; atOnce: number }[] = [];

  /** Adds parts that take turns, as those of a concatenation do: at most `atOnce` hold anything. */
  addTurns(parts: readonly Holdings[], atOnce: number): void {
    this.#turns.push({ parts, atOnce });
  }

  total(kind: keyof Held): number {
    const largest = this.#turns.flatMap(({ parts, atOnce }) =>
      parts
        .map((part) => part.total(kind))
        .sort((a, b) => b - a)
        .slice(0, atOnce),
    );
    return largest.reduce((sum, bytes) => sum + bytes, this[kind]);
  }
}
