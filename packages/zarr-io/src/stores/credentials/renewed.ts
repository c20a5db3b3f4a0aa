// Keeps a secret that expires, and gets the next one in time.
import { randomUUID } from "node:crypto";
import { LazarrError } from "#kernels";
import { type Credentials, isSameSecret, type Secret, type SecretRecipe } from "../secrets.js";

/** A secret and its times, in milliseconds since 1970. They are infinite if it does not expire. */
export interface Lease {
  readonly secret: Secret;
  /** From this time on, the next secret is fetched in the background while this one is still used. */
  readonly renewAt: number;
  /** From this time on, requests wait for the next secret. */
  readonly usableUntil: number;
}

/** `refused` is a secret that the server has called expired, which a cache must not give again. */
export type LeaseSource = (refused: Secret | undefined) => Promise<Lease>;

const RENEWAL_MARGIN_MS = 300_000;
/** A request must not arrive after its secret has expired. */
const TRANSIT_MARGIN_MS = 10_000;
/** A source that has nothing new is left alone for this long. */
const PAUSE_MS = 1000;

export function leaseOf(secret: Secret, expiresAt = Infinity): Lease {
  const now = Date.now();
  const life = Math.max(expiresAt - now, 0);
  return {
    secret,
    renewAt: expiresAt - Math.min(RENEWAL_MARGIN_MS, life / 2),
    // Our clock may be wrong, so a secret that seems to have expired is tried all the same.
    usableUntil: life === 0 ? now + PAUSE_MS : expiresAt - Math.min(TRANSIT_MARGIN_MS, life / 4),
  };
}

/** The error for a source that has failed. Its own message may quote a secret, so it is only the cause. */
export const sourceFailure = (source: string, cause: unknown) =>
  cause instanceof LazarrError
    ? cause
    : new LazarrError("IO", `no credentials came from ${source}`, { cause });

export class RenewedCredentials implements Credentials {
  readonly id: string;
  readonly #source: LeaseSource;
  #held: Lease | undefined;
  #pending: Promise<Lease> | undefined;
  #pausedUntil = 0;
  /** Until then, it is no use to ask again for the replacement of a secret that was refused. */
  #stuckUntil = 0;

  constructor(source: LeaseSource, id: string = randomUUID()) {
    this.#source = source;
    this.id = id;
  }

  get recipe(): SecretRecipe {
    return { renewed: this.id };
  }

  async current(refused?: Secret): Promise<Secret> {
    return (await this.lease(refused)).secret;
  }

  /** However many requests ask at once, the source is asked only once. */
  async lease(refused?: Secret): Promise<Lease> {
    // A renewal that is under way may have begun before the refusal, and bring the same secret.
    if (refused !== undefined) await this.#pending?.catch(() => {});
    const [held, now] = [this.#held, Date.now()];
    if (held === undefined || now >= held.usableUntil) return this.#renew(refused);
    if (refused !== undefined && isSameSecret(refused, held.secret)) {
      return now < this.#stuckUntil ? held : this.#renew(refused);
    }
    // If this renewal fails, the held secret is still used, and a later request tries again.
    if (now >= held.renewAt && now >= this.#pausedUntil) this.#renew(undefined).catch(() => {});
    return held;
  }

  #renew(refused: Secret | undefined): Promise<Lease> {
    this.#pending ??= this.#source(refused)
      .then((lease) => {
        if (refused && isSameSecret(refused, lease.secret))
          this.#stuckUntil = Date.now() + PAUSE_MS;
        this.#held = lease;
        return lease;
      })
      .finally(() => {
        this.#pending = undefined;
        this.#pausedUntil = Date.now() + PAUSE_MS;
      });
    return this.#pending;
  }
}
