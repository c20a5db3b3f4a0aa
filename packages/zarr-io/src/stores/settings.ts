import {
  checkBoolean,
  checkChoice,
  checkInteger,
  checkOptions,
  invalid,
  isRecord,
  quote,
} from "#kernels";
import type { StorageOptions } from "../options.js";

/** `concurrency` has no default here, since only a limit that the user gave is shared by threads. */
export type StorageSettings = StorageOptions &
  Required<Pick<StorageOptions, "headers" | "timeout" | "retries">> & {
    /**
     * Set if the settings come from a serialised plan, which anyone who can write to a cluster's queue may have
     * written.
     */
    readonly isFromPlan?: boolean;
  };

/** The settings that every request follows. They are plain data, so threads can be given them. */
export type RequestSettings = Pick<
  StorageSettings,
  "headers" | "timeout" | "retries" | "concurrency" | "forbiddenIsAbsent" | "anonymous"
>;

export function requestSettings(settings: RequestSettings): RequestSettings {
  const { headers, timeout, retries, concurrency, forbiddenIsAbsent, anonymous } = settings;
  return { headers, timeout, retries, concurrency, forbiddenIsAbsent, anonymous };
}

export const DEFAULT_RETRIES = 5;

const TEXTS = [
  "endpoint",
  "region",
  "accessKeyId",
  "secretAccessKey",
  "sessionToken",
  "profile",
] as const;
const FLAGS = ["forbiddenIsAbsent", "anonymous", "requesterPays", "trustReferences"] as const;
const OTHERS = [
  "headers",
  "concurrency",
  "timeout",
  "retries",
  "credentials",
  "token",
  "addressing",
  "putHeaders",
] as const;

/**
 * Checks the `storage` option and fills in its defaults. Any of its values may be a secret, so no message shows one.
 */
export function checkStorage(storage: StorageOptions = {}): StorageSettings {
  if (!isRecord(storage as unknown)) throw invalid("storage must be an object");
  checkOptions(storage, [...OTHERS, ...FLAGS, ...TEXTS], "storage");
  for (const name of TEXTS) {
    if (storage[name] !== undefined && typeof storage[name] !== "string") {
      throw invalid(`storage.${name} must be a string`);
    }
  }
  for (const name of FLAGS) checkBoolean(storage[name] ?? false, `storage.${name}`);
  checkChoice(storage.addressing ?? "path", ["path", "virtual"], "value of storage.addressing");
  checkCredentials(storage);
  const concurrency = storage.concurrency ?? null;
  return {
    ...storage,
    headers: checkHeaders(storage.headers ?? {}, "headers"),
    putHeaders: storage.putHeaders === undefined ? undefined : checkPutHeaders(storage.putHeaders),
    concurrency:
      concurrency === null ? undefined : checkInteger(concurrency, "storage.concurrency", 1),
    timeout: checkInteger(storage.timeout ?? 30_000, "storage.timeout", 1),
    retries: checkInteger(storage.retries ?? DEFAULT_RETRIES, "storage.retries", 0),
  };
}

export const settingsFromPlan = (storage: StorageOptions | undefined): StorageSettings => ({
  ...checkStorage(storage),
  isFromPlan: true,
});

function checkCredentials(storage: StorageOptions): void {
  const { credentials, profile, token } = storage;
  if (credentials !== undefined && credentials !== "default" && typeof credentials !== "function") {
    throw invalid('storage.credentials must be a function that gives keys, or "default"');
  }
  if (token !== undefined && typeof token !== "function") {
    throw invalid("storage.token must be a function that gives a token, since tokens expire");
  }
  if (profile === "") throw invalid("storage.profile must not be empty");
  const ways = [
    storage.accessKeyId ?? storage.secretAccessKey ?? storage.sessionToken,
    typeof credentials === "function" ? credentials : undefined,
    credentials === "default" ? credentials : profile,
  ];
  if (ways.filter((way) => way !== undefined).length > 1) {
    throw invalid("storage takes only one of keys, credentials and profile");
  }
}

export const isHeaderValue = (value: unknown): value is string =>
  typeof value === "string" && /^[\t\x20-\x7e\xa0-\xff]*$/.test(value);

function checkHeaders(headers: Record<string, string>, option: string): Record<string, string> {
  if (!isRecord(headers)) throw invalid(`storage.${option} must be an object`);
  // The first mention of `Headers` loads all of `fetch`, which takes 20 ms.
  const isHeaders = Symbol.iterator in headers && headers instanceof Headers;
  const entries = isHeaders ? [...headers] : Object.entries(headers);
  for (const [name, value] of entries) {
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name)) throw invalid(`storage.${option} has an invalid name`);
    if (!isHeaderValue(value)) throw invalid(`the header ${quote(name)} must be one line of text`);
  }
  return Object.fromEntries(entries.map(([name, value]) => [name.toLowerCase(), value]));
}

const SECRET_HEADER = /authorization$|^cookie$|(customer|encryption|api)-key$|-token$/;
/** These would change which bytes are stored, or what a reader takes them for. */
const OWN_HEADER =
  /^(host|range|expect|connection|keep-alive|upgrade|transfer-encoding|content-(length|range|encoding|md5)|x-ms-blob-(type|content-encoding))$|-copy-source/;

function checkPutHeaders(given: Record<string, string>): Record<string, string> {
  const headers = checkHeaders(given, "putHeaders");
  for (const name of Object.keys(headers)) {
    if (SECRET_HEADER.test(name)) {
      throw invalid(
        `storage.putHeaders go to a cluster's workers, so they cannot hold the secret ${quote(name)}. Give it in storage.headers`,
      );
    }
    if (OWN_HEADER.test(name)) throw invalid(`storage.putHeaders cannot set ${quote(name)}`);
  }
  return headers;
}
