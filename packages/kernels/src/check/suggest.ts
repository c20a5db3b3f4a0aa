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

/** Drops case and separators, so that Python's `min_count` finds `minCount`. */
const normalise = (name: string) => name.slice(0, 64).toLowerCase().replace(/[_-]/g, "");

/** From 0 for equal names to 1 for those with nothing in common. An abbreviation is near its word. */
function unlikeness(a: string, b: string): number {
  const share = editDistance(a, b) / Math.max(a.length, b.length, 1);
  return a.startsWith(b) || b.startsWith(a) ? share / 2 : share;
}

const MOST_UNLIKE = 0.6;

/** The sentence that ends an "unknown name" message: a known name that is like it, then all of them. */
export function suggest(name: string, known: readonly string[]): string {
  if (known.length === 0) return "There are none.";
  const distances = known.map((candidate) => unlikeness(normalise(name), normalise(candidate)));
  const least = distances.reduce((a, b) => Math.min(a, b));
  const hint =
    least < MOST_UNLIKE ? `Did you mean ${quote(known[distances.indexOf(least)])}? ` : "";
  const listed = known.length > 30 ? [...known.slice(0, 30), "…"] : known;
  return `${hint}Known: ${listed.join(", ")}.`;
}
