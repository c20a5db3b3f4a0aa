// Carries credentials to the worker threads. The function that renews them cannot be sent there.

import { type Lease, type LeaseRequest, leaseFor } from "#zarr-io";
import { errorOf, failureOf } from "../failures.js";
import type { LeaseAnswer, LeaseQuestion } from "./messages.js";

/** Answers a worker thread's request for credentials. It is called on the run's own thread. */
export async function answerLease({ id, request }: LeaseQuestion): Promise<LeaseAnswer> {
  return { kind: "lease", id, outcome: await leaseFor(request).catch((error) => failureOf(error)) };
}

/** A worker thread's questions that are not answered yet. */
export class LeaseQuestions {
  readonly #send: (question: LeaseQuestion) => void;
  readonly #waiting = new Map<number, (outcome: LeaseAnswer["outcome"]) => void>();
  #asked = 0;

  constructor(send: (question: LeaseQuestion) => void) {
    this.#send = send;
  }

  ask(request: LeaseRequest): Promise<Lease> {
    return new Promise((resolve, reject) => {
      const id = this.#asked++;
      this.#waiting.set(id, (outcome) =>
        "secret" in outcome ? resolve(outcome) : reject(errorOf(outcome)),
      );
      this.#send({ kind: "lease", id, request });
    });
  }

  hear({ id, outcome }: LeaseAnswer): void {
    this.#waiting.get(id)?.(outcome);
    this.#waiting.delete(id);
  }
}
