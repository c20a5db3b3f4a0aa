// Opens, on a worker thread, what another thread of the process has described with `forThreads`.
import { STORE_LANES } from "./concurrency.js";
import type { ArraySink, Scratch, StoredArray } from "./contract.js";
import type { ThreadArray, ThreadScratch, ThreadSink } from "./descriptions.js";
import { manifestOnThread } from "./formats/manifest-store.js";
import { arrayOnThread } from "./read/stored-array.js";
import { BucketAccess } from "./stores/buckets/access.js";
import { bucketStore } from "./stores/buckets/store.js";
import { type LeaseRequest, leaseFor } from "./stores/credentials/registry.js";
import { type Lease, RenewedCredentials } from "./stores/credentials/renewed.js";
import { DirectoryStore } from "./stores/directory.js";
import { httpStore } from "./stores/http/store.js";
import type { BucketRecipe, PlaceRecipe, StoreRecipe } from "./stores/recipe.js";
import { writable } from "./stores/resolve.js";
import { type Credentials, fixedCredentials, type SecretRecipe } from "./stores/secrets.js";
import type { RequestSettings } from "./stores/settings.js";
import type { Place, Store } from "./stores/store.js";
import { reopenZip } from "./stores/zip/place.js";
import { WeakValues } from "./weak-values.js";
import { sinkOf } from "./write/chunks/sink.js";
import { scratchIn } from "./write/scratch/scratch.js";

/**
 * The stores of thread `index` of `count`. Opening makes no request and reads no file. Arrays that
 * shared a limit on requests where they were described share one here. A limit that the user gave
 * is divided among the threads, and otherwise each thread has the default.
 */
export class ThreadStores {
  readonly #index: number;
  readonly #count: number;
  readonly #stores = new WeakValues<Store>();
  readonly #buckets = new WeakValues<BucketAccess>();
  readonly #renewed = new WeakValues<Credentials>();
  readonly #askForLease: (request: LeaseRequest) => Promise<Lease>;

  /** `askForLease` has `leaseFor` called on the thread that described the stores. */
  constructor({ index, count }: { index: number; count: number }, askForLease = leaseFor) {
    this.#askForLease = askForLease;
    this.#index = index;
    this.#count = count;
  }

  async array(description: ThreadArray): Promise<StoredArray> {
    return arrayOnThread(this.#place(description.place), description);
  }

  async sink({ place, shape, format, ...target }: ThreadSink): Promise<ArraySink> {
    return sinkOf({ ...target, chunkPlace: writable(this.#place(place)) }, shape, format);
  }

  async scratch({ area }: ThreadScratch): Promise<Scratch> {
    return scratchIn(writable(this.#place(area)));
  }

  #place({ store, path }: PlaceRecipe): Place {
    return { store: this.#store(store), path };
  }

  #store(recipe: StoreRecipe): Store {
    switch (recipe.kind) {
      case "folder":
        return new DirectoryStore(recipe.folder, recipe.label);
      case "http":
        return this.#stores.get(recipe.client, () =>
          httpStore(recipe, { slots: this.#slots(recipe.settings) }),
        );
      case "bucket": {
        const access = this.#buckets.get(recipe.client, () => this.#bucket(recipe));
        return bucketStore(access, recipe.root);
      }
      case "manifest":
        return this.#stores.get(recipe.id, () =>
          manifestOnThread(this.#place(recipe.file), recipe),
        );
      case "zip": {
        const { id, file, size } = recipe;
        return this.#stores.get(id, () => reopenZip(this.#place(file), size, id));
      }
    }
  }

  #bucket(recipe: BucketRecipe): BucketAccess {
    const { bucket } = recipe;
    const credentials = recipe.credentials && this.#credentials(recipe.credentials);
    const fallback = recipe.fallback && this.#credentials(recipe.fallback);
    const slots = this.#slots(bucket.settings);
    return new BucketAccess({ bucket, credentials, fallback }, { slots }, recipe);
  }

  #credentials(recipe: SecretRecipe): Credentials {
    if ("fixed" in recipe) return fixedCredentials(recipe.fixed);
    const id = recipe.renewed;
    const create = () =>
      new RenewedCredentials((refused) => this.#askForLease({ id, refused }), id);
    return this.#renewed.get(id, create);
  }

  #slots({ concurrency }: RequestSettings): number {
    if (concurrency === undefined) return STORE_LANES;
    const extra = this.#index < concurrency % this.#count ? 1 : 0;
    return Math.max(Math.floor(concurrency / this.#count) + extra, 1);
  }
}
