// The `codec` option: what it means natively, and how each format writes it down.
import {
  checkBoolean,
  checkChoice,
  checkInteger,
  checkNumber,
  checkOptions,
  invalid,
  isRecord,
  quote,
} from "#kernels";
import type { CompressorDescription } from "#native";
import type { Extension } from "../metadata/fields.js";
import type { JsonObject } from "../metadata/json.js";
import type { CodecOption } from "../options.js";

/** In the order of the numbers that format 2 gives them. */
export const SHUFFLES = ["noshuffle", "shuffle", "bitshuffle"] as const;

const checkRange = (value: unknown, what: string, least: number, greatest: number) =>
  checkNumber(checkInteger(value, what), what, least, greatest);

function nameAndSettings(codec: unknown): [unknown, JsonObject] {
  if (typeof codec === "string") return [codec, {}];
  if (!isRecord(codec)) throw invalid(`codec must be a name or an object, not ${quote(codec)}`);
  checkOptions(codec, ["name", "configuration"], "codec");
  return [codec.name, (codec.configuration ?? {}) as JsonObject];
}

/** Checks the `codec` option, and gives undefined for "none". `itemSize` is the size of a stored element. */
export function checkCodec(
  codec: CodecOption,
  itemSize: number,
): CompressorDescription | undefined {
  const [given, settings] = nameAndSettings(codec);
  const name = checkChoice(given, ["zstd", "blosc", "gzip", "none"], "codec");
  const allow = (...known: string[]) => checkOptions(settings, known, `the codec ${name}`);
  switch (name) {
    case "none":
      allow();
      return undefined;
    case "gzip":
      allow("level");
      return { name, level: checkRange(settings.level ?? 5, "gzip's level", 0, 9) };
    case "zstd":
      allow("level", "checksum");
      return {
        name,
        level: checkRange(settings.level ?? 1, "zstd's level", -131_072, 22),
        checksum: checkBoolean(settings.checksum ?? true, "zstd's checksum"),
      };
    case "blosc":
      allow("cname", "clevel", "shuffle", "typesize", "blocksize");
      return {
        name,
        compressor: checkChoice(settings.cname ?? "lz4", ["lz4", "lz4hc", "zstd"], "blosc cname"),
        level: checkRange(settings.clevel ?? 5, "blosc's clevel", 0, 9),
        shuffle: checkChoice(settings.shuffle ?? "shuffle", SHUFFLES, "blosc shuffle"),
        typeSize: checkRange(settings.typesize ?? itemSize, "blosc's typesize", 1, 255),
        blockSize: checkRange(settings.blocksize ?? 0, "blosc's blocksize", 0, 1 << 28),
      };
  }
}

/** The state of lz4hc, of which a small chunk touches only a part. */
const HEAP_STATE_BYTES = 300_000;

/** What a compressor allocates for itself, and frees again, for a chunk of `size` bytes. */
export function heapBytes(compression: CompressorDescription | undefined, size: number): number {
  const isLz4hc = compression?.name === "blosc" && compression.compressor === "lz4hc";
  return isLz4hc ? Math.min(4 * size, HEAP_STATE_BYTES) : 0;
}

export function format3Codec(compression: CompressorDescription): Extension {
  if (compression.name !== "blosc") {
    const { name, ...configuration } = compression;
    return { name, configuration };
  }
  const { name, compressor: cname, level: clevel, shuffle, typeSize, blockSize } = compression;
  return {
    name,
    configuration: { cname, clevel, shuffle, typesize: typeSize, blocksize: blockSize },
  };
}

/** Leaves out the settings that older numcodecs refuse. A decoder finds them in the data. */
export function format2Compressor(compression: CompressorDescription): JsonObject {
  if (compression.name !== "blosc") return { id: compression.name, level: compression.level };
  const { name: id, compressor: cname, level: clevel, shuffle, blockSize } = compression;
  return { id, cname, clevel, shuffle: SHUFFLES.indexOf(shuffle), blocksize: blockSize };
}
