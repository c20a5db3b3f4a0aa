// This thread's renewed credentials. Stores with the same source share them, so that the source is
// asked once. A function cannot be sent to a worker thread, so such a thread asks for them by id.
import { createHash } from "node:crypto";
import { LazarrError } from "#kernels";
import { WeakValues } from "../../weak-values.js";
import type { Secret } from "../secrets.js";
import { type Lease, type LeaseSource, RenewedCredentials } from "./renewed.js";

/** What a worker thread sends to the thread that opened the store. */
export interface LeaseRequest {
  readonly id: string;
  readonly refused: Secret | undefined;
}

const byId = new WeakValues<RenewedCredentials>();
const byDescription = new WeakValues<RenewedCredentials>();

function registered(source: LeaseSource): RenewedCredentials {
  const credentials = new RenewedCredentials(source);
  return byId.get(credentials.id, () => credentials);
}

/** Returns a function that gives the same credentials whenever it is given the same user's function. */
export function sharedByFunction<Provider extends object>(
  sourceOf: (provider: Provider) => LeaseSource,
): (provider: Provider) => RenewedCredentials {
  const known = new WeakMap<Provider, RenewedCredentials>();
  return (provider) => {
    const credentials = known.get(provider) ?? registered(sourceOf(provider));
    known.set(provider, credentials);
    return credentials;
  };
}

/**
 * Gives the same credentials for equal descriptions. `description` must be JSON with all that decides what `source`
 * gives.
 */
export function sharedByDescription(description: unknown, source: LeaseSource): RenewedCredentials {
  const name = createHash("sha256").update(JSON.stringify(description)).digest("hex");
  return byDescription.get(name, () => registered(source));
}

/** Answers a worker thread's request for the current lease of some credentials. */
export async function leaseFor({ id, refused }: LeaseRequest): Promise<Lease> {
  const credentials = byId.find(id);
  if (credentials === undefined) throw new LazarrError("IO", "the store's credentials are gone");
  return credentials.lease(refused);
}
