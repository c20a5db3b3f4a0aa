// Facts as lines for a terminal.
import { printable } from "#native";
import type { Section } from "./facts.js";

/** The part of Node's `InspectOptions` that we use. It is spelt out, since the published types must not need Node's. */
export interface InspectOptions {
  readonly depth?: number | null;
  readonly compact?: boolean | number;
}

/** Whether `inspect` wants one line: for a message, or for a value nested `levels` deep or more. */
export function wantsOneLine(depthLeft: number | null, options: InspectOptions, levels: number) {
  const nesting = depthLeft === null ? 0 : (options.depth ?? 0) - depthLeft;
  return options.compact === true || nesting >= levels;
}

/** Rows with their columns lined up. Control characters are spelt out. */
export function alignedLines(rows: Section["rows"], side: "left" | "right" = "left"): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths: number[] = [];
  for (const row of cells) {
    row.forEach((cell, column) => {
      widths[column] = Math.max(widths[column] ?? 0, cell.length);
    });
  }
  const pad = (cell: string, column: number) =>
    side === "right" && column > 0 ? cell.padStart(widths[column]) : cell.padEnd(widths[column]);
  return cells.map((row) => row.map(pad).join("  ").trimEnd());
}

/** Each section that has rows, under its title. */
export const sectionLines = (sections: readonly Section[]): string[] =>
  sections.flatMap(({ title, rows }) =>
    rows.length === 0 ? [] : [`${title}:`, ...alignedLines(rows).map((line) => `  ${line}`)],
  );
