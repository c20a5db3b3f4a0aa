// Reads back what a figure's SVG shows.
import { crc32, inflateSync } from "node:zlib";
import { expect } from "vitest";

const unescaped = (text) => text.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));

export const textsOf = (svg) =>
  [...svg.matchAll(/<text[^>]*>([^<]+)</g)].map(([, text]) => unescaped(text));

/** Where the first text with these contents lies, within its group. */
export function placeOf(svg, wanted) {
  const texts = [...svg.matchAll(/<text x="([^"]+)" y="([^"]+)"[^>]*>([^<]+)</g)];
  const [, x, y] = texts.find((match) => unescaped(match[3]) === wanted);
  return { x: Number(x), y: Number(y) };
}

function decodePng(file) {
  const chunks = {};
  for (let at = 8; at < file.length; at += 12 + file.readUInt32BE(at)) {
    const end = at + 8 + file.readUInt32BE(at);
    expect(file.readUInt32BE(end)).toBe(crc32(file.subarray(at + 4, end)));
    chunks[file.toString("latin1", at + 4, at + 8)] = file.subarray(at + 8, end);
  }
  const [width, height] = [0, 4].map((at) => chunks.IHDR.readUInt32BE(at));
  const bytes = inflateSync(chunks.IDAT);
  // The place of each pixel on the colour bar, from 0 to 254, or null if it is transparent.
  const rows = Array.from({ length: height }, (_, row) =>
    Array.from(bytes.subarray(row * (width + 1) + 1, (row + 1) * (width + 1)), (level) =>
      chunks.tRNS[level] === 0 ? null : level,
    ),
  );
  const levelAt = (x, y) => rows[Math.floor(y * height)][Math.floor(x * width)];
  const colourOf = (level) => [...chunks.PLTE.subarray(3 * level, 3 * level + 3)];
  return { width, height, rows, levelAt, colourOf, colourAt: (x, y) => colourOf(levelAt(x, y)) };
}

/** Those of the panels, and then that of the colour bar. */
export const imagesOf = (svg) =>
  [...svg.matchAll(/data:image\/png;base64,([^"]+)/g)].map(([, text]) =>
    decodePng(Buffer.from(text, "base64")),
  );

/** Each unbroken stretch of a line, as points in pixels. */
export const strokesOf = (svg) =>
  [...svg.matchAll(/<path d="([^"]+)"[^>]*stroke-linejoin/g)].flatMap(([, path]) =>
    path
      .split("M")
      .slice(1)
      .map((run) => run.split("L").map((point) => point.split(" ").map(Number.parseFloat))),
  );

/** The heights of each histogram's bars, as shares of the tallest of all. */
export function barsOf(svg) {
  const panels = [...svg.matchAll(/<path d="M0 ([\d.]+)(V[^"]+)"/g)].map(([, base, steps]) =>
    [...steps.matchAll(/V([\d.]+)H/g)].map(([, y]) => base - y),
  );
  const tallest = Math.max(...panels.flat());
  return panels.map((bars) => bars.map((bar) => Number((bar / tallest).toFixed(2))));
}
