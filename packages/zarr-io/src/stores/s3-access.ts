import { randomUUID } from "node:crypto";
import { HttpClient, type HttpRequest, type Reply } from "./http-client.js";
import { encodeComponent, encodePath } from "./paths.js";
import type { StoreRecipe } from "./recipe.js";
import { type PublicStorage, publicStorage } from "./reference.js";
import { isRegion, type S3Bucket } from "./s3-bucket.js";
import { S3Signer } from "./s3-signer.js";

/** Addresses and signs the requests to one bucket. */
export class S3Access {
  readonly client: HttpClient;
  readonly bucket: string;
  /** Undefined for Amazon's own. */
  readonly endpoint: string | undefined;
  readonly #id: string;
  readonly #given: S3Bucket;
  #region: string;

  /** `id` names it in recipes, and `slots` replaces the settings' limit on requests in flight. */
  constructor(bucket: S3Bucket, id: string = randomUUID(), slots?: number) {
    const { credentials, settings } = bucket;
    this.bucket = bucket.name;
    this.endpoint = bucket.endpoint;
    this.#id = id;
    this.#given = bucket;
    this.#region = bucket.region;
    const signer = credentials && new S3Signer(credentials);
    this.client = new HttpClient(
      settings,
      slots,
      ({ method = "GET", url }, headers) =>
        signer?.sign({ method, url, headers, region: this.#region }) ?? headers,
    );
  }

  get concurrency(): number | undefined {
    return this.#given.settings.concurrency;
  }

  /** Of the store at `root`. It has the region that the bucket has been found in. */
  recipe(root: string): StoreRecipe {
    return { kind: "s3", client: this.#id, bucket: { ...this.#given, region: this.#region }, root };
  }

  /** What another process needs, beside its own credentials, to reach the same bucket. */
  get publicStorage(): PublicStorage {
    return {
      ...publicStorage(this.#given.settings),
      endpoint: this.endpoint,
      region: this.#region,
    };
  }

  /** Moves to the bucket's own region if the answer names another. */
  async send(
    key: string,
    request: Omit<HttpRequest, "url">,
    query: Record<string, string> = {},
  ): Promise<Reply> {
    const search = Object.entries(query)
      .map(([name, value]) => `${name}=${encodeComponent(value)}`)
      .join("&");
    const attempt = () => {
      const url = `${this.#bucketUrl()}/${encodePath(key)}${search && `?${search}`}`;
      return this.client.send({ ...request, url });
    };
    const tried = this.#region;
    const reply = await attempt();
    const region = reply.headers["x-amz-bucket-region"] ?? tried;
    if (reply.status < 300 || region === tried || !isRegion(region)) return reply;
    this.#region = region;
    return attempt();
  }

  #bucketUrl(): string {
    if (this.endpoint !== undefined) return `${this.endpoint}/${this.bucket}`;
    const host = `s3.${this.#region}.amazonaws.com${this.#region.startsWith("cn-") ? ".cn" : ""}`;
    // Amazon's certificate does not cover a name with dots in it.
    const fitsInHost = /^[a-z0-9-]+$/.test(this.bucket);
    return fitsInHost ? `https://${this.bucket}.${host}` : `https://${host}/${this.bucket}`;
  }
}
