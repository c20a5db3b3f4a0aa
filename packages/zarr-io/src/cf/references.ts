// The CF attributes whose values name other variables.
import { type Attrs, quote, warn } from "#kernels";

/** The attributes whose value is a list of names. */
const LISTS = ["coordinates", "bounds", "climatology", "ancillary_variables"] as const;
/** The attributes that pair a key with a name, as in "area: areacella". */
const PAIRS = ["cell_measures", "formula_terms"] as const;

export const REFERENCE_ATTRIBUTES = [...LISTS, ...PAIRS, "grid_mapping"] as const;
export type ReferenceAttribute = (typeof REFERENCE_ATTRIBUTES)[number];

/** The attributes by which a coordinate names its bounds. */
export const BOUNDS_ATTRIBUTES = ["bounds", "climatology"] as const;

/** Gives a variable's new name, or undefined to take it out. */
type Renaming = (name: string, attribute: ReferenceAttribute) => string | undefined;

/** Whether `word` can be a variable's name in an attribute. An attribute with any other word counts as free text. */
export const isReferenceWord = (word: string) => /^(?![-+]?[\d.]+$)[^\s,]+$/.test(word);

function wordsOf(value: unknown, attribute: ReferenceAttribute): string[] | undefined {
  if (typeof value !== "string") return undefined;
  const hasKeys = !LISTS.some((own) => own === attribute);
  const words = (hasKeys ? value.replaceAll(":", ": ") : value).trim().split(/\s+/);
  return words.every(isReferenceWord) ? words : undefined;
}

/** Splits "a: b c d: e" before each key. The words before the first key have none. */
function clausesOf(words: readonly string[]): { key?: string; names: string[] }[] {
  const clauses: { key?: string; names: string[] }[] = [{ names: [] }];
  for (const word of words) {
    if (word.endsWith(":")) clauses.push({ key: word.slice(0, -1), names: [] });
    else clauses[clauses.length - 1].names.push(word);
  }
  return clauses;
}

function renamedWords(words: string[], attribute: ReferenceAttribute, rename: Renaming): string[] {
  return clausesOf(words).flatMap(({ key, names }) => {
    const kept = names.flatMap((name) => rename(name, attribute) ?? []);
    if (key === undefined) return kept;
    // In the long form of grid_mapping, "crs: x y", the key is itself a variable.
    const newKey = attribute === "grid_mapping" ? rename(key, attribute) : key;
    if (newKey === undefined) return [];
    if (kept.length > 0) return [`${newKey}:`, ...kept];
    return attribute === "grid_mapping" && words.filter((word) => word.endsWith(":")).length === 1
      ? [newKey]
      : [];
  });
}

/** The changes to `attrs` that rename the variables which it names. An emptied attribute is removed. */
export function renamedReferences(attrs: Attrs, rename: Renaming): Attrs {
  const changes: Record<string, string | undefined> = {};
  for (const attribute of REFERENCE_ATTRIBUTES) {
    const words = wordsOf(attrs[attribute], attribute);
    if (words === undefined) continue;
    const text = renamedWords(words, attribute, rename).join(" ");
    if (text !== words.join(" ")) changes[attribute] = text || undefined;
  }
  return changes;
}

/** The variables that these attributes name; by default any of them. */
export function referencesIn(
  attrs: Attrs,
  attributes: readonly ReferenceAttribute[] = REFERENCE_ATTRIBUTES,
): string[] {
  const names = new Set<string>();
  renamedReferences(attrs, (name, attribute) => {
    if (attributes.includes(attribute)) names.add(name);
    return name;
  });
  return [...names];
}

/** The variables that a `grid_mapping` attribute gives as mappings, rather than as their axes. */
export function gridMappingsIn(text: unknown): string[] {
  return clausesOf(wordsOf(text, "grid_mapping") ?? []).flatMap(({ key, names }) => key ?? names);
}

/** Whether `attrs` describe a coordinate reference system. Such a variable's meaning lies in its attributes alone. */
export const isGridMapping = (attrs: Attrs) =>
  ["grid_mapping_name", "crs_wkt", "spatial_ref"].some((name) => name in attrs);

export const warnLeftOut = (name: string, reason: string) =>
  warn("LAZARR_COORDINATE_LEFT_OUT", `left out the coordinate ${quote(name)}: ${reason}`);
