import { invalid, quote } from "#kernels";

const PREFIXES = ["", "k", "M", "G", "T", "P"];

/** In decimal units, to three digits. */
export function formatBytes(bytes: number, round = Math.round): string {
  const power = Math.min(PREFIXES.length - 1, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  const value = bytes / 1000 ** power;
  const scale = power === 0 || value >= 100 ? 1 : value >= 10 ? 10 : 100;
  return `${round(value * scale) / scale} ${PREFIXES[power]}B`;
}

/** A number of bytes, or a text such as "512MB" (decimal) or "2 GiB" (binary). */
export function parseBytes(size: unknown, what: string): number {
  const match =
    typeof size === "string"
      ? /^\s*(\d+\.?\d*(?:e\d+)?|\.\d+)\s*(?:([kmgtp])(i?))?b?\s*$/i.exec(size)
      : null;
  const power = PREFIXES.findIndex(
    (prefix) => prefix.toLowerCase() === (match?.[2] ?? "").toLowerCase(),
  );
  const bytes = match ? Number(match[1]) * (match[3] ? 1024 : 1000) ** power : size;
  if (typeof bytes === "number" && bytes >= 1)
    return Math.floor(Math.min(bytes, Number.MAX_SAFE_INTEGER));
  throw invalid(
    `${what} must be a positive number of bytes or a size such as "512MB", not ${quote(size)}`,
  );
}
