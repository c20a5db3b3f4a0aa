// Makes stores again from their recipes, with new limits on their requests.
import { manifestOnThread } from "./formats/manifest-store.js";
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
import type { Place, Store, WritableStore } from "./stores/store.js";
import { reopenZip } from "./stores/zip/place.js";
import { WeakValues } from "./weak-values.js";

/**
 * Reopens stores from their recipes, without making a request or reading a file. Stores that shared a limit on requests
 * share one here too. It is a new limit, so their requests never wait behind those of the originals.
 */
export class ReopenedStores {
  readonly #stores = new WeakValues<Store>();
  readonly #buckets = new WeakValues<BucketAccess>();
  readonly #renewed = new WeakValues<Credentials>();
  readonly #slots: (settings: RequestSettings) => number;
  readonly #askForLease: (request: LeaseRequest) => Promise<Lease>;

  /**
   * `slots` gives the number of requests that may be in flight. `askForLease` must call `leaseFor` on the thread that
   * has the original stores.
   */
  constructor(slots: (settings: RequestSettings) => number, askForLease = leaseFor) {
    this.#slots = slots;
    this.#askForLease = askForLease;
  }

  /** The same place, reopened if it is in a bucket. */
  ifInBucket(place: Place<WritableStore>): Place<WritableStore> {
    const store = place.store.recipe?.();
    return store?.kind === "bucket" ? writable(this.place({ store, path: place.path })) : place;
  }

  place({ store, path }: PlaceRecipe): Place {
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
        return this.#stores.get(recipe.id, () => manifestOnThread(this.place(recipe.file), recipe));
      case "zip": {
        const { id, file, size } = recipe;
        return this.#stores.get(id, () => reopenZip(this.place(file), size, id));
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
}
