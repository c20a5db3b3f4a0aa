import type { Handle, TypedArray, WorkspaceHandle } from "./memory.js";

export type ProgramHandle = Handle<"program">;

/** See cpp/program/instruction.hpp. */
export interface Instruction {
  op: string;
  inputs: number[];
  operand?: number;
  dtype?: string;
  state?: number;
  settings?: Readonly<Record<string, number | undefined>>;
  table?: Float64Array;
  text?: string;
}

/** Undefined leaves an operand out. Null stands for an index, which has strides but no memory. */
export type RunArgument = TypedArray | null | undefined;

/** A figure for any run of a program that has this size. */
type Measure = (
  program: ProgramHandle,
  rows: number,
  lanes: number,
  groups: number,
  resultRows: number,
) => number;

/** The functions of binding/program.cpp. See cpp/program/run.hpp for `layout` and `memory`. */
export interface ProgramFunctions {
  compile(text: { body: Instruction[]; epilogue: Instruction[] }): ProgramHandle;
  run(program: ProgramHandle, layout: Float64Array, ...memory: RunArgument[]): void;
  /** Repeats the program's last `run` on other memory. False, with nothing done, if that does not suit. */
  rerun(program: ProgramHandle, input: unknown, output: unknown): boolean;
  runAsync(
    workspace: WorkspaceHandle,
    program: ProgramHandle,
    parallelism: number,
    layout: Float64Array,
    ...memory: RunArgument[]
  ): Promise<number>;
  mergeAsync(
    workspace: WorkspaceHandle,
    program: ProgramHandle,
    state: number,
    groups: number,
    lanes: number,
    into: TypedArray,
    later: TypedArray,
  ): Promise<number>;
  stateLength(program: ProgramHandle, state: number, groups: number, lanes: number): number;
  scratchBytes: Measure;
  portions: Measure;
}
