import type { Obstacle, PhysicalOperator } from "../../ir/physical/physical-operator.js";
import type { LoweredSink } from "../../ir/physical/sink.js";

export interface InventoryEntry {
  readonly operator: PhysicalOperator;
  /** The first operator that reads it, unless a sink does. */
  readonly reader: PhysicalOperator | undefined;
  /** How many operators this one stands for. It is more than 1 beneath a sample of many inputs. */
  readonly weight: number;
  /** The outermost operator above it that is to be copied in the place of its sources. */
  readonly copied: PhysicalOperator | undefined;
}

export interface Inventory {
  /** Every operator of the pass, each after its inputs. */
  readonly entries: readonly InventoryEntry[];
  /** The outermost obstacle comes first, since storing its node may remove the others. */
  readonly obstacles: readonly Obstacle[];
  /** The operators that several others, or several sinks, read. */
  readonly shared: ReadonlySet<PhysicalOperator>;
}

export function inventoryOf(sinks: readonly LoweredSink[]): Inventory {
  const entries: InventoryEntry[] = [];
  const obstacles: Obstacle[] = [];
  const [seen, shared] = [new Set<PhysicalOperator>(), new Set<PhysicalOperator>()];
  function visit(entry: InventoryEntry): void {
    const { operator } = entry;
    if (seen.has(operator)) {
      shared.add(operator);
      return;
    }
    seen.add(operator);
    if (operator.obstacle) obstacles.push(operator.obstacle);
    const weight = entry.weight * (operator.turns?.weight ?? 1);
    const copied = entry.copied ?? (operator.copiedAs && operator);
    for (const input of operator.inputs)
      visit({ operator: input, reader: operator, weight, copied });
    entries.push(entry);
  }
  for (const operator of sinks.flatMap(({ inputs }) => inputs)) {
    visit({ operator, reader: undefined, weight: 1, copied: undefined });
  }
  return { entries, obstacles, shared };
}
