import { invalid, quote } from "#kernels";
import { BYTE_PREFIXES } from "#kernels/display";

/** A number of bytes, or a text such as "512MB" (decimal) or "2 GiB" (binary). */
export function parseBytes(size: unknown, what: string): number {
  const match =
    typeof size === "string"
      ? /^\s*(\d+\.?\d*(?:e\d+)?|\.\d+)\s*(?:([kmgtp])(i?))?b?\s*$/i.exec(size)
      : null;
  const power = BYTE_PREFIXES.findIndex(
    (prefix) => prefix.toLowerCase() === (match?.[2] ?? "").toLowerCase(),
  );
  const bytes = match ? Number(match[1]) * (match[3] ? 1024 : 1000) ** power : size;
  if (typeof bytes === "number" && bytes >= 1)
    return Math.floor(Math.min(bytes, Number.MAX_SAFE_INTEGER));
  throw invalid(
    `${what} must be a positive number of bytes or a size such as "512MB", not ${quote(size)}`,
  );
}
