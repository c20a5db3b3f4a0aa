// The datatype and dataspace messages, which say what the elements of a dataset or attribute are.

import type { Shape } from "#kernels";
import type { NumberFormat } from "../model.js";
import type { Fields } from "./file.js";

/** `size` is that of one stored element. A string of any length is stored as a pointer. */
export type Datatype = { readonly size: number } & (
  | ({ readonly kind: "number" } & NumberFormat)
  | { readonly kind: "fixed string"; readonly padding: (typeof PADDINGS)[number] }
  | { readonly kind: "string" | "references" }
  | { readonly kind: "other"; readonly name: string }
);

/** What follows a string that is shorter than its element. Any bytes may follow a terminator. */
const PADDINGS = ["terminator", "zeros", "spaces"] as const;

const CLASSES = [
  ...["integer", "float", "time", "string", "bit field", "opaque", "compound", "reference"],
  ...["enum", "variable-length", "array", "complex"],
];

/** For each size: where the exponent is and its width, the same for the mantissa, and the bias. */
const IEEE_LAYOUTS: Record<number, string> = {
  2: "10,5,0,10,15",
  4: "23,8,0,23,127",
  8: "52,11,0,52,1023",
};

function parseNumber(fields: Fields, name: string, bits: number, size: number): Datatype {
  const isWhole = fields.uint(2) + Math.abs(fields.uint(2) - 8 * size) === 0;
  const common = { kind: "number", size, isBigEndian: (bits & 1) === 1 } as const;
  if (name === "float") {
    const layout = [1, 1, 1, 1, 4].map((width) => fields.uint(width)).join();
    const isVax = (bits & 0x40) !== 0;
    if (isWhole && !isVax && layout === IEEE_LAYOUTS[size])
      return { ...common, dtype: `float${(8 * size) as 16 | 32 | 64}` };
  } else if (isWhole && [1, 2, 4, 8].includes(size)) {
    return { ...common, dtype: `${bits & 8 ? "" : "u"}int${(8 * size) as 8 | 16 | 32 | 64}` };
  }
  return { kind: "other", size, name: `non-standard ${name}` };
}

export function parseDatatype(fields: Fields, isInner = false): Datatype {
  const [first, bits, size] = [fields.uint(1), fields.uint(3), fields.uint(4)];
  const name = CLASSES[first & 15];
  fields.check(name !== undefined && first >> 4 > 0 && size > 0);
  if (name === "integer" || name === "float") return parseNumber(fields, name, bits, size);
  if (name === "string")
    return { kind: "fixed string", size, padding: PADDINGS[bits & 15] ?? "zeros" };
  if (name === "variable-length" && (bits & 15) === 1) return { kind: "string", size };
  if (isInner || (name !== "enum" && name !== "variable-length"))
    return { kind: "other", size, name };
  const base = parseDatatype(fields, true);
  if (name === "variable-length") {
    const pointsAtObjects = base.kind === "other" && base.name === "reference";
    return pointsAtObjects ? { kind: "references", size } : { kind: "other", size, name };
  }
  // An enum reads as its integers. h5py stores booleans as one.
  const isBool = /^FALSE\0+TRUE\0/.test(
    String.fromCharCode(...fields.take(Math.min(fields.left, 24))),
  );
  return base.kind === "number" && size === 1 && (bits & 0xffff) === 2 && isBool
    ? { ...base, dtype: "bool" }
    : base;
}

export interface Dataspace {
  readonly shape: Shape;
  /** Infinity along an unlimited axis. */
  readonly largest: Shape;
  /** Whether it has no element at all, unlike a scalar. */
  readonly isNull: boolean;
}

export function parseDataspace(fields: Fields, lengthBytes: number): Dataspace {
  const [version, rank, flags, kind] = fields.list(4, () => fields.uint(1));
  fields.check((version === 1 || version === 2) && rank <= 32);
  fields.skip(version === 1 ? 4 : 0);
  const shape = fields.list(rank, () => fields.length());
  const largest = flags & 1 ? shape.map(() => fields.optional(lengthBytes) ?? Infinity) : shape;
  fields.check(
    shape.every((length, axis) => Number.isSafeInteger(length) && length <= largest[axis]),
  );
  return { shape, largest, isNull: version === 2 && kind === 2 };
}
