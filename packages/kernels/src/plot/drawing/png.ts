// A PNG with a palette, which is how a map's cells go into its SVG: a shape for each would take megabytes.
import { createRequire } from "node:module";
import type * as Zlib from "node:zlib";

const SIGNATURE = Buffer.from("89504e470d0a1a0a", "hex");
const [BITS_PER_PIXEL, WITH_PALETTE] = [8, 3];

/**
 * A data URL. `levels` has a byte for each pixel, row by row from the top, which picks from the red, green
 * and blue of `palette`. The level after the palette's last is transparent.
 */
export function pngUrl(levels: Uint8Array, width: number, palette: Uint8Array): string {
  const { crc32, deflateSync }: typeof Zlib = createRequire(import.meta.url)("node:zlib");
  const chunk = (type: string, contents: Uint8Array) => {
    const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), contents, Buffer.alloc(4)]);
    bytes.writeUInt32BE(contents.length);
    bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
    return bytes;
  };
  const height = levels.length / width;
  const header = Buffer.alloc(13);
  header.writeUInt32BE(width);
  header.writeUInt32BE(height, 4);
  header.set([BITS_PER_PIXEL, WITH_PALETTE], 8);
  // Each row starts with a zero, which says that it is not filtered.
  const rows = Buffer.alloc(height * (width + 1));
  for (let row = 0; row < height; row++)
    rows.set(levels.subarray(row * width, (row + 1) * width), row * (width + 1) + 1);
  const opacities = new Uint8Array(palette.length / 3 + 1).fill(255, 0, -1);
  const file = Buffer.concat([
    SIGNATURE,
    chunk("IHDR", header),
    chunk("PLTE", Buffer.concat([palette, Buffer.alloc(3)])),
    chunk("tRNS", opacities),
    chunk("IDAT", deflateSync(rows)),
    chunk("IEND", Buffer.alloc(0)),
  ]);
  return `data:image/png;base64,${file.toString("base64")}`;
}
