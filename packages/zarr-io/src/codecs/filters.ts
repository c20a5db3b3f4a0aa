// numcodecs' filters. In format 2 they see bytes, so their own types say the byte order. In
// format 3 they see elements, and the "bytes" codec after them says it.
import { quote } from "#kernels";
import { corrupt, unsupported } from "../errors.js";
import { isText, type NumberType, parseNumpyType } from "../metadata/data-type.js";
import { numberField } from "../metadata/fields.js";
import type { CodecRule } from "./byte-codecs.js";
import type { ChainBuilder } from "./chain-builder.js";

interface Side {
  readonly type: NumberType;
  readonly swapped: boolean;
}

function sideOf(chain: ChainBuilder, spelling: unknown, filter: string): Side {
  const { type, bigEndian } =
    spelling === undefined ? { type: chain.type, bigEndian: false } : parseNumpyType(spelling);
  if (isText(type)) throw unsupported(`the filter ${quote(filter)} is not supported on text`);
  return { type, swapped: bigEndian && chain.serialised && type.size > 1 };
}

interface Conversion {
  readonly decoded: unknown;
  readonly encoded: unknown;
  readonly scale?: number;
  readonly offset?: number;
  readonly differences?: boolean;
}

function convert(chain: ChainBuilder, filter: string, conversion: Conversion): void {
  const { scale = 1, offset = 0, differences = false } = conversion;
  const to = sideOf(chain, conversion.decoded ?? undefined, filter);
  const from = sideOf(chain, conversion.encoded ?? conversion.decoded ?? undefined, filter);
  const converts = from.type.name !== to.type.name || scale !== 1 || offset !== 0;
  if (to.type.name === "float16" && (converts || differences)) {
    throw unsupported(`the filter ${quote(filter)} is not supported on float16`);
  }
  if (scale === 0) throw corrupt(`the scale of the filter ${quote(filter)} is 0`);

  if (to.swapped) chain.add({ kind: "swapBytes", width: to.type.size });
  if (differences) chain.add({ kind: "undoDelta", type: to.type.name });
  if (converts) {
    const size = Math.ceil(chain.size / to.type.size) * from.type.size;
    chain.add({ kind: "convert", from: from.type.name, to: to.type.name, scale, offset }, size);
  }
  if (from.swapped) chain.add({ kind: "swapBytes", width: from.type.size });
  chain.type = from.type;
  chain.bigEndian = from.swapped;
  chain.filtered = differences ? "in order" : chain.filtered || "each";
}

export const FILTERS: Record<string, CodecRule> = {
  astype: (chain, { decode_dtype, encode_dtype }, name) =>
    convert(chain, name, { decoded: decode_dtype, encoded: encode_dtype }),
  quantize: (chain, { dtype, astype }, name) =>
    convert(chain, name, { decoded: dtype, encoded: astype }),
  delta: (chain, { dtype, astype }, name) =>
    convert(chain, name, { decoded: dtype, encoded: astype, differences: true }),
  fixedscaleoffset: (chain, { dtype, astype, scale, offset }, name) =>
    convert(chain, name, {
      decoded: dtype,
      encoded: astype,
      scale: numberField(scale, "the filter's scale"),
      offset: numberField(offset, "the filter's offset"),
    }),
  bitround: () => {}, // It only clears bits, which leaves nothing to undo.
  packbits: (chain) => {
    chain.add({ kind: "unpackBits" }, 1 + Math.ceil(chain.size / 8));
    chain.type = { name: "uint8", size: 1 };
    chain.filtered = "in order";
  },
};
