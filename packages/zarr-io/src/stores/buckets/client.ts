// Sends a bucket's requests with its credentials, and again if other credentials may help.
import { LazarrError } from "#kernels";
import { untilAborted } from "../../aborts.js";
import { type ClientContext, HttpClient, type HttpRequest } from "../http/client.js";
import { errorCodeOf, type Reply } from "../http/replies.js";
import { type Credentials, isSameSecret, type Secret } from "../secrets.js";
import type { AccessRules, BucketSetup } from "./service.js";

/**
 * The most times that one request is sent. A new region, a required checksum and a renewed secret may each need another
 * send. So may the secret that a worker thread is given, which the main thread may not yet know to have expired.
 */
const MOST_SENDS = 4;

const isDenied = ({ status }: Reply) => status === 401 || status === 403;

export class BucketClient {
  readonly #setup: BucketSetup;
  readonly #http: HttpClient;
  readonly #signal: AbortSignal | undefined;
  #usesFallback: boolean;
  /** Why the fallback is of no use, once that is known. */
  #fallbackFault: string | undefined;

  constructor(setup: BucketSetup, context: ClientContext, usesFallback = false) {
    this.#setup = setup;
    this.#http = new HttpClient(setup.bucket.settings, context);
    this.#signal = context.signal;
    this.#usesFallback = usesFallback;
  }

  get usesFallback(): boolean {
    return this.#usesFallback;
  }

  async send(build: () => HttpRequest, rules: AccessRules): Promise<Reply> {
    const { credentials: given, fallback } = this.#setup;
    const credentials = this.#usesFallback ? fallback : given;
    const reply = await this.#sendWith(credentials, build, rules);
    if (credentials !== undefined || fallback === undefined || !isDenied(reply)) return reply;
    const signed = await this.#tryFallback(fallback, build, rules);
    if (signed !== undefined) return signed;
    return { ...reply, advice: `The request was not signed, since ${this.#fallbackFault}` };
  }

  /**
   * Sends the request with the `fallback` credentials, and gives undefined if they are no good. A public bucket refuses
   * some requests too, so they are kept only once a request has succeeded with them, and their own failure is not
   * reported as the request's.
   */
  async #tryFallback(fallback: Credentials, build: () => HttpRequest, rules: AccessRules) {
    if (this.#fallbackFault !== undefined) return undefined;
    try {
      await untilAborted(fallback.current(), build().signal ?? this.#signal);
    } catch (error) {
      if (!(error instanceof LazarrError)) throw error;
      this.#fallbackFault = error.message;
      return undefined;
    }
    const reply = await this.#sendWith(fallback, build, rules);
    const isAccepted = reply.status < 300 || reply.status === 404 || reply.status === 416;
    this.#usesFallback ||= isAccepted;
    // AccessDenied may mean that the credentials lack only this one right. A refused HEAD request has no error code.
    const code = errorCodeOf(reply) ?? "AccessDenied";
    if (isAccepted || code === "AccessDenied") return reply;
    this.#fallbackFault = `the environment's credentials were refused with ${code}`;
    return undefined;
  }

  async #sendWith(
    credentials: Credentials | undefined,
    build: () => HttpRequest,
    rules: AccessRules,
  ): Promise<Reply> {
    let used: Secret | undefined;
    const signer: HttpRequest["signer"] =
      credentials &&
      (async (signal) => {
        const isFixed = "fixed" in credentials.recipe;
        const secret = await untilAborted(credentials.current(), isFixed ? undefined : signal);
        used = secret;
        return (request, first) => rules.sign(request, secret, first);
      });
    for (let sends = 1; ; sends++) {
      const [{ bucket }, request] = [rules, build()];
      const reply = await this.#http.send({ ...request, signer });
      if (reply.status < 300) return reply;
      rules.learnFrom?.(reply);
      let mayHelp = rules.bucket !== bucket;
      if (!mayHelp && sends < MOST_SENDS && credentials && used && rules.isExpired(reply)) {
        const next = await untilAborted(credentials.current(used), request.signal ?? this.#signal);
        mayHelp = !isSameSecret(next, used);
      }
      if (!mayHelp || sends === MOST_SENDS) {
        return { ...reply, advice: rules.adviceOn(reply, credentials !== undefined) };
      }
      if (request.counts) request.counts.retries++;
    }
  }
}
