import {
  type Attrs,
  checkChoice,
  checkOptions,
  type DType,
  fits,
  integerRange,
  invalid,
  isFloat,
  isSigned,
  quote,
} from "#kernels";
import type { Encoding } from "../options.js";

export const PACKING_ATTRIBUTES = [
  "_FillValue",
  "missing_value",
  "scale_factor",
  "add_offset",
  "_Unsigned",
];

/** The CF steps that turn stored values into decoded ones. They apply in the order of these fields. */
export interface Decoding {
  /** Reinterpret the bits as this integer dtype. */
  readonly unsigned?: DType;
  /** Values that become NaN. The stored (or reinterpreted) dtype holds each exactly. */
  readonly missing: readonly (number | bigint)[];
  readonly scale?: number;
  readonly offset?: number;
  /** The dtype of the result. */
  readonly dtype: DType;
}

export interface Packing {
  readonly dtype: DType;
  readonly scale?: number;
  readonly offset?: number;
  readonly fill?: number;
}

/** The types that CF packs into. */
const PACKED_DTYPES = ["int8", "int16", "int32", "uint8", "uint16", "uint32"] as const;

const SPELLINGS = {
  scaleFactor: "scale_factor",
  addOffset: "add_offset",
  fillValue: "_FillValue",
} as const;

function setting(encoding: Encoding, name: keyof typeof SPELLINGS): number | undefined {
  const [ours, cf] = [encoding[name], encoding[SPELLINGS[name]]];
  if (ours !== undefined && cf !== undefined) {
    throw invalid(`encoding has both ${name} and ${SPELLINGS[name]}, which are the same`);
  }
  const value = ours ?? cf;
  if (value === undefined) return undefined;
  if (typeof value === "bigint" || Number.isFinite(value)) return Number(value);
  throw invalid(`encoding's ${name} must be a finite number, not ${quote(value)}`);
}

/** Checks the `encoding` option for an array of `source` values with these attributes. */
export function checkEncoding(encoding: Encoding, source: DType, attrs: Attrs): Packing {
  const spellings = Object.entries(SPELLINGS).flat() as (keyof Encoding)[];
  checkOptions(encoding, ["dtype", ...spellings], "encoding");
  const dtype = checkChoice(encoding.dtype, PACKED_DTYPES, "encoding dtype");
  const scale = setting(encoding, "scaleFactor");
  if (scale === 0) throw invalid("encoding's scaleFactor must not be 0");

  const extreme = Number(integerRange(dtype)[isSigned(dtype) ? 0 : 1]);
  const fill = setting(encoding, "fillValue") ?? (isFloat(source) ? extreme : undefined);
  if (fill !== undefined && !fits(fill, dtype)) {
    throw invalid(`encoding's fillValue ${fill} does not fit in ${dtype}`);
  }
  const clash = PACKING_ATTRIBUTES.find((name) => name in attrs && !Number.isNaN(attrs[name]));
  if (clash !== undefined) {
    throw invalid(`it has the attribute ${clash}, so it is packed already; open it with decode`);
  }
  return { dtype, scale, offset: setting(encoding, "addOffset"), fill };
}
