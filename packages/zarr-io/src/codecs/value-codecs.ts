// `scale_offset` and `cast_value`, which change each element by itself.
import { arrayType, quote, type TypedArray, within } from "#kernels";
import { addon, type StepAction } from "#native";
import { corrupt, unsupported } from "../errors.js";
import { checkLimit, LIMITS } from "../limits.js";
import { plainName } from "../metadata/codec-names.js";
import { type DataType, isText, type NumberType, parseDataType } from "../metadata/data-type.js";
import {
  badField,
  choiceField,
  type Extension,
  extensionField,
  listField,
  objectField,
} from "../metadata/fields.js";
import { halfBits, parseElement, type Scalar } from "../metadata/fill-value.js";
import type { JsonObject } from "../metadata/json.js";
import type { CodecRule } from "./byte-codecs.js";

const ROUNDINGS = [
  ...["nearest-even", "nearest-away", "towards-zero", "towards-positive", "towards-negative"],
];

/** The steps of a codec in both directions, and the type that it stores. */
interface ValueCodec {
  readonly decoding: StepAction;
  readonly encoding: StepAction;
  readonly encoded: NumberType;
}

function numbersFor(codec: string, type: DataType): NumberType {
  if (!isText(type) && type.name !== "bool" && type.time === undefined) return type;
  const name = "time" in type ? "time" : type.name;
  throw unsupported(`the codec ${quote(codec)} is not supported on ${name} data`);
}

/** Refuses settings other than `known`, since one that we do not know could change the values. */
function checkKeys(codec: string, configuration: JsonObject, known: readonly string[]): void {
  const stranger = Object.keys(configuration).find((key) => !known.includes(key));
  if (stranger === undefined) return;
  throw unsupported(`the setting ${quote(stranger)} of the codec ${quote(codec)} is not supported`);
}

/** The values as they lie in a chunk of this type. */
function asStored(values: readonly Scalar[], { name }: NumberType): TypedArray {
  if (name === "float16") return Uint16Array.from(values, (value) => halfBits(Number(value)));
  const data = new (arrayType(name))(values.length);
  for (const [at, value] of values.entries()) data[at] = value;
  return data;
}

function scaleOffset(configuration: JsonObject, type: NumberType): ValueCodec {
  checkKeys("scale_offset", configuration, ["scale", "offset"]);
  const scale = parseElement(configuration.scale ?? 1, type, "the scale of scale_offset");
  const offset = parseElement(configuration.offset ?? 0, type, "the offset of scale_offset");
  if (Number(scale) === 0) throw corrupt("the scale of scale_offset is 0");
  const scaleAndOffset = asStored([scale, offset], type);
  const step = { kind: "scaleOffset", type: type.name, scaleAndOffset } as const;
  return {
    decoding: { ...step, encodes: false },
    encoding: { ...step, encodes: true },
    encoded: type,
  };
}

function scalarMap(entries: unknown, from: NumberType, to: NumberType) {
  const pairs = listField(entries ?? [], "a scalar_map").map((entry) => {
    if (Array.isArray(entry) && entry.length === 2) return entry;
    throw badField("each entry of a scalar_map", "a pair", entry);
  });
  checkLimit(pairs.length, LIMITS.mappedScalars, "entries in a scalar_map");
  const side = (at: number, type: NumberType) =>
    asStored(
      pairs.map((pair) => parseElement(pair[at], type, "each scalar of a scalar_map")),
      type,
    );
  return { keys: side(0, from), values: side(1, to) };
}

function castValue(configuration: JsonObject, type: NumberType): ValueCodec {
  checkKeys("cast_value", configuration, ["data_type", "rounding", "out_of_range", "scalar_map"]);
  const target = extensionField(configuration.data_type, "the data_type of cast_value");
  const encoded = numbersFor("cast_value", parseDataType(target));
  const rounding = choiceField(configuration.rounding ?? "nearest-even", "rounding", ROUNDINGS);
  const outOfRange = choiceField(configuration.out_of_range ?? "error", "out_of_range", [
    ...["clamp", "wrap", "error"],
  ]);
  const { decode, encode } = objectField(configuration.scalar_map ?? {}, "scalar_map");
  const cast = (from: NumberType, to: NumberType, entries: unknown): StepAction => ({
    kind: "castValue",
    from: from.name,
    to: to.name,
    rounding,
    outOfRange,
    ...scalarMap(entries, from, to),
  });
  return { decoding: cast(encoded, type, decode), encoding: cast(type, encoded, encode), encoded };
}

const valueCodec = (name: string, configuration: JsonObject, type: DataType) =>
  (name === "cast_value" ? castValue : scaleOffset)(configuration, numbersFor(name, type));

const addValueCodec: CodecRule = (chain, configuration, name) => {
  chain.requireElements(name);
  const { decoding, encoded } = valueCodec(name, configuration, chain.type);
  chain.add(decoding, Math.ceil(chain.size / chain.type.size) * encoded.size);
  chain.type = encoded;
  chain.filtered ||= "each";
};

export const VALUE_CODECS: Record<string, CodecRule> = {
  scale_offset: addValueCodec,
  cast_value: addValueCodec,
};

export const isValueCodec = ({ name }: Extension) => Object.hasOwn(VALUE_CODECS, plainName(name));

/** The elements that a reader wants, and how they come from the stored ones. */
export interface Elements {
  readonly stored: DataType;
  /** The fill value, as one element of the wanted type. */
  readonly fill: TypedArray;
  readonly conversion?: StepAction;
}

/** The fill value after `codecs` have encoded and decoded it, which may differ from the original. */
export function fillThrough(codecs: readonly Extension[], elements: Elements): TypedArray {
  const { stored, fill, conversion } = elements;
  let type = stored;
  const [there, back]: StepAction[][] = [[], conversion ? [conversion] : []];
  for (const { name, configuration } of codecs) {
    const { encoding, decoding, encoded } = valueCodec(plainName(name), configuration, type);
    there.push(encoding);
    back.unshift(decoding);
    type = encoded;
  }
  const capacity = Float64Array.BYTES_PER_ELEMENT;
  const steps = [...there, ...back].map((action) => ({ ...action, capacity }));
  const input = conversion ? asStored([fill[0]], stored as NumberType) : fill;
  const output = fill.slice();
  try {
    addon.runSteps({ steps, encodedLimit: capacity }, input, output);
  } catch (error) {
    throw within("its codecs cannot encode its fill_value", error);
  }
  return output;
}
