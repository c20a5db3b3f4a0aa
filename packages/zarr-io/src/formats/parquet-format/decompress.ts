// Undoes the compression of a Parquet page, natively where we have a decoder.
import { Buffer } from "node:buffer";
import type { CompressionCodec } from "hyparquet";
import type { Workspace } from "#kernels/runtime";
import { addon, type Decompressor } from "#native";
import { zlib } from "../../builtins.js";
import { corrupt, unsupported } from "../../errors.js";
import { joinBytes } from "../../stores/store.js";
import { loadHyparquet, orCorrupt } from "./hyparquet.js";

async function natively(name: Decompressor, input: Uint8Array, size: number, workspace: Workspace) {
  const steps = [{ kind: "decompress", name, capacity: size } as const];
  const room = workspace.allocateBytes(size);
  try {
    const chain = { steps, encodedLimit: input.length };
    return room.slice(0, await addon.decodeUnsized(workspace.handle, chain, input, room));
  } finally {
    workspace.release(room);
  }
}

/** The native decoder wants a block's decoded size before it, as numcodecs writes it. */
function lz4Block(block: Uint8Array, size: number, workspace: Workspace) {
  const prefix = Buffer.alloc(4);
  prefix.writeUInt32LE(size);
  return natively("lz4", joinBytes([prefix, block]), size, workspace);
}

/** Hadoop puts two big-endian sizes before each block. Undefined if `input` is not framed so. */
function hadoopBlocks(input: Uint8Array, size: number) {
  const view = new DataView(input.buffer, input.byteOffset, input.length);
  const blocks: { block: Uint8Array; size: number }[] = [];
  let [offset, total] = [0, 0];
  while (offset + 8 <= input.length) {
    const [decoded, stored] = [view.getUint32(offset), view.getUint32(offset + 4)];
    blocks.push({ block: input.subarray(offset + 8, offset + 8 + stored), size: decoded });
    offset += 8 + stored;
    total += decoded;
  }
  return offset === input.length && total === size ? blocks : undefined;
}

async function decode(
  codec: CompressionCodec,
  input: Uint8Array,
  size: number,
  workspace: Workspace,
): Promise<Uint8Array> {
  switch (codec) {
    case "ZSTD":
      return natively("zstd", input, size, workspace);
    case "GZIP":
      return natively("gzip", input, size, workspace);
    case "LZ4_RAW":
      return lz4Block(input, size, workspace);
    case "LZ4": {
      // Writers have used this name both for Hadoop's frames and for one bare block.
      const parts: Uint8Array[] = [];
      for (const part of hadoopBlocks(input, size) ?? [{ block: input, size }]) {
        parts.push(await lz4Block(part.block, part.size, workspace));
      }
      return joinBytes(parts);
    }
    case "BROTLI":
      return orCorrupt("a page", () =>
        zlib().brotliDecompressSync(input, { maxOutputLength: size }),
      );
    case "SNAPPY": {
      const { snappyUncompress } = await loadHyparquet();
      const output = new Uint8Array(size);
      orCorrupt("a page", () => snappyUncompress(input, output));
      return output;
    }
    default:
      throw codec === undefined
        ? corrupt("its compression is not one of Parquet's")
        : unsupported(`${codec} compression is not supported`);
  }
}

/** The `size` bytes of a page. */
export async function decompress(
  codec: CompressionCodec,
  input: Uint8Array,
  size: number,
  workspace: Workspace,
): Promise<Uint8Array> {
  if (size === 0) return new Uint8Array(0);
  const page = codec === "UNCOMPRESSED" ? input : await decode(codec, input, size, workspace);
  if (page.length !== size) throw corrupt(`a page has ${page.length} bytes, not ${size}`);
  return page;
}
