import { printable } from "#native";

/** The code of a process warning. docs/labels.md and docs/zarr.md list them. */
export type WarningCode = `LAZARR_${string}`;

/** Emits a process warning, whose text stays text in a terminal. */
export function warn(code: WarningCode, message: string): void {
  process.emitWarning(printable(message), { code });
}

const emitted = new Set<WarningCode>();

export const hasWarned = (code: WarningCode) => emitted.has(code);

/** For a call that does what its docs say, but seldom what was meant. Each kind is emitted once. */
export function warnOnce(code: WarningCode, message: string): void {
  if (emitted.has(code)) return;
  emitted.add(code);
  warn(code, message);
}
