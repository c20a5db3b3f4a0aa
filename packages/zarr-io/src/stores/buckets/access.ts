// Puts together the parts that reach one bucket, for whichever service holds it.
import { randomUUID } from "node:crypto";
import { invalid } from "#kernels";
import type { ClientContext } from "../http/client.js";
import { ObjectReader } from "../http/objects.js";
import type { Bucket, BucketRecipe, BucketScheme } from "../recipe.js";
import type { StorageSettings } from "../settings.js";
import { azureBucket } from "./azure/bucket.js";
import { AzureService } from "./azure/service.js";
import { BucketClient } from "./client.js";
import { googleBucket } from "./google/bucket.js";
import { GoogleService } from "./google/service.js";
import { s3Bucket } from "./s3/bucket.js";
import { S3Service } from "./s3/service.js";
import type { BucketSetup, Send, Service } from "./service.js";

interface ServiceKind {
  setup(name: string, settings: StorageSettings): BucketSetup;
  readonly Service: new (bucket: Bucket, send: Send) => Service;
}

const SERVICES: Record<BucketScheme, ServiceKind> = {
  s3: { setup: s3Bucket, Service: S3Service },
  gs: { setup: googleBucket, Service: GoogleService },
  az: { setup: azureBucket, Service: AzureService },
};

export const isBucketScheme = (scheme: string): scheme is BucketScheme =>
  Object.hasOwn(SERVICES, scheme);

export function bucketSetup(
  scheme: BucketScheme,
  name: string,
  settings: StorageSettings,
): BucketSetup {
  if (!/^[a-z0-9][\w.-]*$/i.test(name)) {
    throw invalid(
      `the ${scheme}: URL has no valid ${scheme === "az" ? "container" : "bucket"} name`,
    );
  }
  const setup = SERVICES[scheme].setup(name, settings);
  if (!settings.isFromPlan || setup.unnamedEndpoint === undefined) return setup;
  throw invalid(
    `a worker sends its token only to an endpoint that it knows. Name ${setup.bucket.endpoint} in its ${setup.unnamedEndpoint}`,
  );
}

/** What the stores in one bucket share: a limit on requests, credentials, and what has been learnt. */
export class BucketAccess {
  readonly service: Service;
  readonly objects: ObjectReader;
  readonly #id: string;
  readonly #setup: BucketSetup;
  readonly #client: BucketClient;

  /** `original` is given when this is reopened from a recipe, and carries over what the original has learnt. */
  constructor(setup: BucketSetup, context: ClientContext, original?: BucketRecipe) {
    const { bucket } = setup;
    this.#id = original?.client ?? randomUUID();
    this.#setup = setup;
    this.#client = new BucketClient(setup, context, original?.usesFallback);
    const send: Send = (build) => this.#client.send(build, this.service);
    this.service = new SERVICES[bucket.scheme].Service(bucket, send);
    const { forbiddenIsAbsent } = bucket.settings;
    this.objects = new ObjectReader(this.service, forbiddenIsAbsent, original?.findings);
  }

  /** The recipe of the store at `root` in this bucket. */
  recipe(root: string): BucketRecipe {
    return {
      kind: "bucket",
      client: this.#id,
      bucket: this.service.bucket,
      root,
      credentials: this.#setup.credentials?.recipe,
      fallback: this.#setup.fallback?.recipe,
      usesFallback: this.#client.usesFallback,
      findings: this.objects.findings,
    };
  }
}
