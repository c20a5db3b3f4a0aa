import { checkBoolean, checkInteger, checkOptions, invalid, isRecord, quote } from "#kernels";
import type { StorageOptions } from "../options.js";

/** `concurrency` has no default here, since only a limit that the user gave is shared by threads. */
export type StorageSettings = StorageOptions &
  Required<Pick<StorageOptions, "headers" | "timeout" | "retries">>;

const TEXTS = ["endpoint", "region", "accessKeyId", "secretAccessKey", "sessionToken"] as const;
const FLAGS = ["forbiddenIsAbsent", "anonymous"] as const;

/** Any of these values may be a secret, so no message here shows one. */
export function checkStorage(storage: StorageOptions = {}): StorageSettings {
  if (!isRecord(storage as unknown)) throw invalid("storage must be an object");
  const others = ["headers", "concurrency", "timeout", "retries"] as const;
  checkOptions(storage, [...others, ...FLAGS, ...TEXTS], "storage");
  for (const name of TEXTS) {
    if (storage[name] !== undefined && typeof storage[name] !== "string") {
      throw invalid(`storage.${name} must be a string`);
    }
  }
  for (const name of FLAGS) checkBoolean(storage[name] ?? false, `storage.${name}`);
  const concurrency = storage.concurrency ?? null;
  return {
    ...storage,
    headers: checkHeaders(storage.headers ?? {}),
    concurrency:
      concurrency === null ? undefined : checkInteger(concurrency, "storage.concurrency", 1),
    timeout: checkInteger(storage.timeout ?? 30_000, "storage.timeout", 1),
    retries: checkInteger(storage.retries ?? 5, "storage.retries", 0),
  };
}

export const isHeaderValue = (value: unknown) =>
  typeof value === "string" && /^[\t\x20-\x7e\xa0-\xff]*$/.test(value);

function checkHeaders(headers: Record<string, string>): Record<string, string> {
  if (!isRecord(headers)) throw invalid("storage.headers must be an object");
  // The first mention of `Headers` loads all of `fetch`, which takes 20 ms.
  const isHeaders = Symbol.iterator in headers && headers instanceof Headers;
  const entries = isHeaders ? [...headers] : Object.entries(headers);
  for (const [name, value] of entries) {
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name)) throw invalid("storage.headers has an invalid name");
    if (!isHeaderValue(value)) throw invalid(`the header ${quote(name)} must be one line of text`);
  }
  return Object.fromEntries(entries.map(([name, value]) => [name.toLowerCase(), value]));
}
