import type { Instruction } from "#native";
import type { DType } from "../array/dtype.js";
import { inDependencyOrder } from "./dependency-order.js";
import { roundingTwins, toStore } from "./rounding.js";
import { cellKind, type StateKind, type Term, term } from "./term.js";

/** What a program computes. */
export interface Formula {
  /** Stored for every row. */
  readonly outputs?: readonly Term[];
  /** Stored for every group, once all rows are in. They are made of folds. */
  readonly results?: readonly Term[];
}

export interface OperandSlot {
  readonly role: "inputs" | "outputs" | "results";
  readonly slot: number;
  /** Whether its first axis counts groups, and stands in for all the axes of the rows. */
  readonly byGroup: boolean;
}

export interface Assembly {
  readonly body: Instruction[];
  readonly epilogue: Instruction[];
  readonly operands: OperandSlot[];
  readonly states: StateKind[];
}

/** By how much an input must be deeper than another to go before it. */
const MUCH_DEEPER = 16;

/**
 * Orders the terms so that much deeper inputs come first. A value holds a register until its reader runs, so if the
 * shallow operands of a long chain were made before the chain itself, each step would hold a register.
 */
function deepestFirst(roots: readonly Term[], inputsOf: (of: Term) => readonly Term[]): Term[] {
  const terms = inDependencyOrder(roots, inputsOf);
  if (terms.length <= MUCH_DEEPER) return terms;
  const depths = new Map<Term, number>();
  const depthOf = (of: Term) => depths.get(of) as number;
  for (const next of terms) depths.set(next, 1 + Math.max(0, ...inputsOf(next).map(depthOf)));
  return inDependencyOrder(roots, (of) => {
    const isShallow = (input: Term) => Number(depthOf(input) + MUCH_DEEPER < depthOf(of));
    return inputsOf(of).toSorted((a, b) => isShallow(a) - isShallow(b));
  });
}

const storeOf = (value: Term): Term =>
  term(`store.${cellKind(value.dtype)}`, value.dtype, toStore(value));

/** Lays a formula out as the two lists of instructions that the addon compiles. */
export function assemble({ outputs = [], results = [] }: Formula): Assembly {
  const operands: OperandSlot[] = [];
  const states = new Map<Term, number>();

  function write(terms: Term[], stores: Term[], role: "outputs" | "results"): Instruction[] {
    const instructions: Instruction[] = [];
    const values = new Map<Term, number>();
    const numberOf = (of: Term) => values.get(of) as number;
    const addOperand = (slot: OperandSlot, dtype?: DType) => ({
      operand: operands.push(slot) - 1,
      dtype,
    });
    const twins = roundingTwins(terms);
    for (const next of terms) {
      const { op, settings, table, text, source } = next;
      const isRoundedAlready = op === "toFloat32" && twins.has(next.inputs[0]);
      if (op === "alias" || isRoundedAlready) {
        values.set(next, numberOf(next.inputs[0]));
        continue;
      }
      values.set(next, instructions.length);
      if (role === "results" && next.state === "fold") {
        instructions.push({ op: "finish", inputs: [], state: states.get(next) });
        continue;
      }
      if (next.state) states.set(next, states.size);
      const byGroup = op.startsWith("loadByGroup");
      instructions.push({
        op: twins.get(next) ?? op,
        inputs: next.inputs.map(numberOf),
        settings,
        table,
        text,
        state: states.get(next),
        ...(source && addOperand({ role: "inputs", slot: source.slot, byGroup }, source.dtype)),
        ...(op.startsWith("store.") &&
          addOperand({ role, slot: stores.indexOf(next), byGroup }, next.dtype)),
      });
    }
    return instructions;
  }

  const outputStores = outputs.map(storeOf);
  const resultStores = results.map(storeOf);
  const late = inDependencyOrder(resultStores, (of) => (of.state === "fold" ? [] : of.inputs));
  const folds = late.filter((candidate) => candidate.state === "fold");
  const early = deepestFirst([...outputStores, ...folds], (of) => of.inputs);
  return {
    body: write(early, outputStores, "outputs"),
    epilogue: write(late, resultStores, "results"),
    operands,
    states: [...states.keys()].map((stateful) => stateful.state as StateKind),
  };
}
