import { is, type Node } from "../expr/operations.js";
import { quantilesByRadix } from "./radix.js";
import type { Budget } from "./stages.js";

/** The same order statistic, by steps that never hold a whole lane. */
export function beyondMemory(node: Node, budget: Budget): Node | undefined {
  return is(node, "reduce") && node.op.name !== "mode" ? quantilesByRadix(node, budget) : undefined;
}
