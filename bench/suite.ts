/** One line of the report. */
export interface Row {
  /** Parts joined by slashes, the suite's name first: "kernels/moveMean/float64/axis0". */
  readonly name: string;
  readonly ours: number;
  readonly unit: string;
  /** The fastest of the others, in the same unit. */
  readonly peer?: { readonly name: string; readonly figure: number };
  /** How many times better we are. */
  readonly ratio?: number;
  readonly target?: { readonly text: string; readonly met: boolean };
  /** Anything else that was measured, such as peak memory. */
  readonly note?: string;
}

export type Measured = Omit<Row, "name">;

export interface Selection {
  /** Whether the row of this name is to be run. */
  includes(name: string): boolean;
  /** Whether to leave the peers out, as when tuning. No ratio can then be judged. */
  readonly solo: boolean;
}

/** Measures the selected rows one by one. Throws if a result disagrees with a peer's. */
export type Suite = (selection: Selection) => AsyncIterable<Row>;

/** The part of a row that compares two costs, with a target of being `times` as fast. */
export function compared(
  ours: number,
  peer: Row["peer"],
  times?: number,
): Pick<Row, "ours" | "peer" | "ratio" | "target"> {
  if (peer === undefined) return { ours };
  const ratio = peer.figure / ours;
  const target = times === undefined ? undefined : { text: `${times}×`, met: ratio >= times };
  return { ours, peer, ratio, target };
}
