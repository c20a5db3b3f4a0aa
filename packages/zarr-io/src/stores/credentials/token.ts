// Bearer tokens, from the user's function.
import { invalid, isRecord } from "#kernels";
import type { StorageOptions } from "../../options.js";
import type { Secret } from "../secrets.js";
import { sharedByFunction } from "./registry.js";
import { type Lease, leaseOf, sourceFailure } from "./renewed.js";

/** A token that comes without its expiry is asked for again after this long. */
const UNDATED_RENEWAL_MS = 60_000;
/** Google's and Azure's libraries give only tokens that have at least this long to live. */
const UNDATED_LIFE_MS = 180_000;

/** `source` names where the token came from. */
export function bearer(token: unknown, source: string): Secret {
  const text = typeof token === "string" ? token.trim() : "";
  if (!/^[\x21-\x7e]+$/.test(text))
    throw invalid(`${source} must give a token, as one word of text`);
  return { kind: "bearer", token: text };
}

/** Takes a string, or the object that Google's or Azure's library gives. */
function leaseOfToken(given: unknown): Lease {
  const fields = (isRecord(given) ? given : { token: given }) as Record<string, unknown>;
  const secret = bearer(fields.token, "storage.token");
  const expiry = fields.expiration ?? fields.expiresOnTimestamp;
  if (expiry !== undefined) return leaseOf(secret, expiryOf(expiry, "storage.token"));
  const now = Date.now();
  return { secret, renewAt: now + UNDATED_RENEWAL_MS, usableUntil: now + UNDATED_LIFE_MS };
}

/** In milliseconds since 1970. */
export function expiryOf(expiry: unknown, source: string): number {
  const time = new Date(expiry as Date).getTime();
  if (Number.isNaN(time)) throw invalid(`the expiration that ${source} gave is not a date`);
  return time;
}

export const tokenCredentials = sharedByFunction(
  (ask: NonNullable<StorageOptions["token"]>) => async () => {
    try {
      return leaseOfToken(await ask());
    } catch (error) {
      throw sourceFailure("storage.token", error);
    }
  },
);
