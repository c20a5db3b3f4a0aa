// What several sinks demand of one pass together.
import type { AxisRule, Demands } from "../../ir/physical/layout.js";

const isSame = (a: unknown, b: unknown) => JSON.stringify(a) === JSON.stringify(b);

/** The rule that satisfies both, or null if there is none worth having. */
function jointRule(a: AxisRule | undefined, b: AxisRule | undefined): AxisRule | undefined | null {
  if (a?.kind === "bands" || b?.kind === "bands") return isSame(a, b) ? a : null;
  if (!a || !b || isSame(a, b)) return a ?? b;
  if (a.kind === "multiples" && a.unit.hasEdgesOf(b.kind === "exact" ? b.blocks : b.unit)) return b;
  if (b.kind === "multiples" && b.unit.hasEdgesOf(a.kind === "exact" ? a.blocks : a.unit)) return a;
  return null;
}

const wholeAxes = ({ rules }: Demands) =>
  rules.flatMap((rule, axis) => (rule?.kind === "exact" ? [axis] : []));

/** What one pass must do to meet both demands, or undefined if they should have a pass each. */
export function jointDemands(a: Demands, b: Demands): Demands | undefined {
  if (a.ordered !== undefined || b.ordered !== undefined || !isSame(a.cohorts, b.cohorts))
    return undefined;
  const [wholeInA, wholeInB] = [wholeAxes(a), wholeAxes(b)];
  if (wholeInA.length > 0 && wholeInB.length > 0 && !isSame(wholeInA, wholeInB)) return undefined;
  const rules = a.rules.map((rule, axis) => jointRule(rule, b.rules[axis]));
  if (!rules.every((rule) => rule !== null)) return undefined;
  const reduced = [...new Set([...a.reduced, ...b.reduced])].sort((x, y) => x - y);
  const visits = a.visits?.id === b.visits?.id ? a.visits : undefined;
  return {
    rules,
    reduced,
    cohorts: a.cohorts,
    visits,
    leastElements: a.leastElements ?? b.leastElements,
  };
}
