// Turns the text of options into values, or says why it is none.
import { InvalidArgumentError } from "commander";

export function parseSize(text: string): string {
  if (/^[\d.]+ ?([kmgtp]i?)?b?$/i.test(text)) return text;
  throw new InvalidArgumentError("It must be a size such as 512MB or 2GiB.");
}

export function parseCount(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number above 0.");
}

/** "time=-1,lat=32", or a length for each axis as in "-1,32". */
export function parseChunks(text: string): Record<string, number> {
  const entries = text.split(",").map((entry, axis) => {
    const [, name = String(axis), length] =
      /^\s*(?:(.+?)\s*=)?\s*(-1|[1-9]\d*)\s*$/.exec(entry) ?? [];
    if (length !== undefined) return [name, Number(length)] as const;
    throw new InvalidArgumentError("Give lengths above 0 or -1, as in time=-1,lat=32.");
  });
  if (new Map(entries).size === entries.length) return Object.fromEntries(entries);
  throw new InvalidArgumentError("A dimension is given twice.");
}

export function parseFormat(text: string): number {
  if (text === "2" || text === "3") return Number(text);
  throw new InvalidArgumentError("It must be 2 or 3.");
}

/** "zstd", or with a level "zstd:9". */
export function parseCodec(text: string) {
  const [, name, level] = /^(zstd|blosc|gzip|none(?!:))(?::(-?\d+))?$/.exec(text) ?? [];
  if (!name)
    throw new InvalidArgumentError("It must be zstd, blosc, gzip or none, or as in zstd:9.");
  if (level === undefined) return name;
  return { name, configuration: { [name === "blosc" ? "clevel" : "level"]: Number(level) } };
}

export const parseNames = (text: string) => text.split(",").map((name) => name.trim());

export function parseNumber(text: string): number {
  if (text.trim() !== "" && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError("It must be a number.");
}

export function parseSvgPath(text: string): string {
  if (/.\.svg$/i.test(text)) return text;
  throw new InvalidArgumentError("Pictures are written as SVG, so it must end in .svg.");
}

/** "time=2020-01,lat=-5..5". The option may be repeated. */
export function parseChoices(text: string, earlier: readonly (readonly [string, string])[] = []) {
  const choices = text.split(/,(?=[^,]*=)/).map((entry) => {
    const [, name, value] = /^\s*(.+?)\s*=\s*(.+?)\s*$/s.exec(entry) ?? [];
    if (name !== undefined) return [name, value] as const;
    throw new InvalidArgumentError("Give names and values, as in time=2020-01,lat=-5..5.");
  });
  return [...earlier, ...choices];
}
