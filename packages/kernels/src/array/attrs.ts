// Attributes are plain objects that nothing changes in place. Two facts about them have no room in
// such an object, and so are kept beside it: which whole numbers are floats, and what the
// attributes were before lazarr revised them.
import { isPlainObject } from "../check/values.js";

/** Free-form metadata, as stored in Zarr. */
export type Attrs = Readonly<Record<string, unknown>>;

/** For an object or a list, the keys whose whole numbers were stored as floats, as 30.0 is. */
const wholeFloats = new WeakMap<object, ReadonlySet<string>>();

export function markFloats<Holder extends object>(holder: Holder, keys: Iterable<string>): Holder {
  const marked = new Set(keys);
  if (marked.size > 0) wholeFloats.set(holder, marked);
  return holder;
}

/** Whether the number under `key` is a float to other languages, even if it is whole. */
export const isMarkedFloat = (holder: object, key: string | number) =>
  wholeFloats.get(holder)?.has(String(key)) ?? false;

const floatKeys = (holder: object) => wholeFloats.get(holder) ?? [];

function copyOf(value: unknown): unknown {
  if (Array.isArray(value)) return markFloats(value.map(copyOf), floatKeys(value));
  return isPlainObject(value) ? copyAttrs(value) : value;
}

/** A deep copy. */
export function copyAttrs(attrs: Attrs): Attrs {
  const entries = Object.entries(attrs).map(([key, value]) => [key, copyOf(value)]);
  return markFloats(Object.fromEntries(entries), floatKeys(attrs));
}

/** `attrs` with `changes`, in which `undefined` removes an attribute. */
export function mergeAttrs(attrs: Attrs, changes: Attrs): Attrs {
  const entries = Object.entries({ ...attrs, ...changes });
  const merged = Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  const kept = [...floatKeys(attrs)].filter((key) => !Object.hasOwn(changes, key));
  return markFloats(merged, [...kept, ...floatKeys(changes)]);
}

/** The changes that remove these attributes. */
export const removalOf = (names: Iterable<string>): Attrs =>
  Object.fromEntries(Array.from(names, (name) => [name, undefined]));

const unrevised = new WeakMap<Attrs, Attrs>();

/**
 * The attributes without the revisions that lazarr made to keep them true. The fingerprint of a
 * write covers these, so that a write can be resumed by a release that revises more than its own.
 */
export const unrevisedAttrs = (attrs: Attrs): Attrs => unrevised.get(attrs) ?? attrs;

/** As `mergeAttrs`, for changes that are lazarr's own rather than the user's. */
export function reviseAttrs(attrs: Attrs, changes: Attrs): Attrs {
  if (Object.entries(changes).every(([key, value]) => Object.is(attrs[key], value))) return attrs;
  const revised = mergeAttrs(attrs, changes);
  unrevised.set(revised, unrevisedAttrs(attrs));
  return revised;
}

/** An attribute's text without the spaces around it, or "" if it is absent or not a string. */
export const textOf = (value: unknown) => (typeof value === "string" ? value.trim() : "");
