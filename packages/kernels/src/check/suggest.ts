import { quote } from "./errors.js";

function editDistance(a: string, b: string): number {
  let previous = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 0; i < a.length; i++) {
    const current = [i + 1];
    for (let j = 0; j < b.length; j++) {
      const substitution = previous[j] + (a[i] === b[j] ? 0 : 1);
      current.push(Math.min(substitution, previous[j + 1] + 1, current[j] + 1));
    }
    previous = current;
  }
  return previous[b.length];
}

/** Case and separators count for nothing, so that Python's `min_count` finds `minCount`. */
const normalise = (name: string) => name.slice(0, 64).toLowerCase().replace(/[_-]/g, "");

/** The sentence that ends an "unknown name" message: the nearest known name, then all of them. */
export function suggest(name: string, known: readonly string[]): string {
  if (known.length === 0) return "There are none.";
  const distances = known.map((candidate) => editDistance(normalise(name), normalise(candidate)));
  const nearest = known[distances.indexOf(distances.reduce((a, b) => Math.min(a, b)))];
  const listed = known.length > 30 ? [...known.slice(0, 30), "…"] : known;
  return `Did you mean ${quote(nearest)}? Known: ${listed.join(", ")}.`;
}
