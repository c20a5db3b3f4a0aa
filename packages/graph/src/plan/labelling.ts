import { cast, choose, constant, ELEMENTWISE, input, Program, type Term } from "#kernels";
import { scratchBound } from "./scratch-bound.js";

const { add, and, ge, lt, mul, sub } = ELEMENTWISE;
const programs = new Map<number, Program>();

/**
 * The program that turns the codes of several keys into one label per row. For each key its inputs
 * are the codes, the first group that is wanted, and how many are; a row outside gets -1.
 */
export function labellingProgram(keys: number): Program {
  let program = programs.get(keys);
  if (program) return program;
  let label: Term = constant(0, "int64");
  let isWanted: Term = constant(true, "bool");
  for (let key = 0; key < keys; key++) {
    const [codes, first, count] = [0, 1, 2].map((part) =>
      cast(input(3 * key + part, "int32"), "int64"),
    );
    const local = sub(codes, first);
    isWanted = and(isWanted, and(ge(local, constant(0, "int64")), lt(local, count)));
    label = add(mul(label, count), local);
  }
  program = new Program({
    outputs: [cast(choose(isWanted, label, constant(-1, "int64")), "int32")],
  });
  programs.set(keys, program);
  return program;
}

/** The labels of `rows` rows, and what it takes to make them. */
export const labellingBytes = (keys: number, rows: number) =>
  4 * rows +
  8 * keys +
  scratchBound(labellingProgram(keys), { rows: 1, lanes: rows, groups: 1, resultRows: 0 });
