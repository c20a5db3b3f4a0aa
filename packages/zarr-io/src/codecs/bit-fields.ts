// Zarr's own `packbits`, which turns elements into bytes. numcodecs has a filter of the same name.
import { corrupt, unsupported } from "../errors.js";
import { isText } from "../metadata/data-type.js";
import { choiceField, integerField } from "../metadata/fields.js";
import type { JsonObject } from "../metadata/json.js";
import type { ChainBuilder } from "./chain-builder.js";

/** Earlier versions of zarrs wrote these. */
const OLD_PADDINGS = new Map<unknown, string>([
  ["start_byte", "first_byte"],
  ["end_byte", "last_byte"],
]);

export function addBitFields(chain: ChainBuilder, configuration: JsonObject): void {
  const { type } = chain;
  if (isText(type)) throw unsupported('the codec "packbits" is not supported on text');
  const { padding_encoding: given, first_bit, last_bit } = configuration;
  const padding = choiceField(OLD_PADDINGS.get(given) ?? given ?? "none", "padding_encoding", [
    "none",
    "first_byte",
    "last_byte",
  ] as const);
  const width = type.name === "bool" ? 1 : 8 * type.size;
  const firstBit = integerField(first_bit ?? 0, "first_bit", 0);
  const lastBit = integerField(last_bit ?? width - 1, "last_bit", firstBit);
  if (lastBit >= width) throw corrupt(`last_bit is ${lastBit}, beyond the bits of ${type.name}`);

  const [count, bits] = [Math.ceil(chain.size / type.size), lastBit - firstBit + 1];
  const integer = type.name.startsWith("int") ? type.name : `uint${8 * type.size}`;
  chain.add(
    { kind: "unpackFields", type: integer, count, firstBit, bits, padding },
    Math.ceil((count * bits) / 8) + Number(padding !== "none"),
  );
}
