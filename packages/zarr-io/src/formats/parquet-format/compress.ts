// Compresses a Parquet page. zstd and gzip run on other threads.
import type { CompressionCodec } from "hyparquet";
import type { Workspace } from "#kernels/runtime";
import { addon, type CompressorDescription } from "#native";
import { compressedLimit } from "../../codecs/byte-codecs.js";
import { joinBytes, totalLength } from "../../stores/store.js";

export const PARQUET_CODECS = {
  zstd: "ZSTD",
  snappy: "SNAPPY",
  gzip: "GZIP",
  none: "UNCOMPRESSED",
} as const satisfies Record<string, CompressionCodec>;

export type ParquetCodec = keyof typeof PARQUET_CODECS;

/** `encodeBytes` writes a chunk's length before it. */
const LENGTH_BYTES = 8;

/** The page goes to the native encoder as one chunk of bytes. */
async function natively(
  compressor: CompressorDescription,
  parts: readonly Uint8Array[],
  workspace: Workspace,
): Promise<Uint8Array> {
  const size = totalLength(parts);
  const encodedLimit = compressedLimit(compressor.name, size);
  const encoder = addon.createEncoder({
    shape: [size],
    strides: [1],
    fill: new Uint8Array(1),
    compressor,
    encodedLimit,
  });
  const page = joinBytes(parts, (length) => workspace.allocateBytes(length));
  const room = workspace.allocateBytes(LENGTH_BYTES + encodedLimit);
  const layout = Float64Array.of(1, 0, 0, -1, 0, size);
  await addon.encodeBytes(workspace.handle, encoder, ["a page"], layout, page, room);
  const [length] = new Float64Array(room.buffer, 0, 1);
  const stored = room.slice(LENGTH_BYTES, LENGTH_BYTES + length);
  workspace.release(page);
  workspace.release(room);
  return stored;
}

/** Compresses one page, which is given in `parts` and must not be empty. */
export async function compress(
  codec: ParquetCodec,
  parts: readonly Uint8Array[],
  workspace: Workspace,
): Promise<Uint8Array> {
  if (codec === "zstd")
    return natively({ name: codec, level: 1, checksum: false }, parts, workspace);
  if (codec === "gzip") return natively({ name: codec, level: 5 }, parts, workspace);
  const page = joinBytes(parts);
  if (codec === "none") return page;
  return (await import("hyparquet-writer/src/snappy.js")).snappyCompress(page);
}
