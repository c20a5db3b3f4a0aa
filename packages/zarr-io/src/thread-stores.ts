// Opens, on a worker thread, what another thread of the process has described with `forThreads`.
import { STORE_LANES } from "./concurrency.js";
import type { ArraySink, Scratch, StoredArray } from "./contract.js";
import type { ThreadArray, ThreadScratch, ThreadSink } from "./descriptions.js";
import { arrayOnThread } from "./read/stored-array.js";
import { DirectoryStore } from "./stores/directory.js";
import { httpStore } from "./stores/http.js";
import type { PlaceRecipe, StoreRecipe } from "./stores/recipe.js";
import { writable } from "./stores/resolve.js";
import { S3Store } from "./stores/s3.js";
import { S3Access } from "./stores/s3-access.js";
import type { StorageSettings } from "./stores/settings.js";
import type { Place, Store } from "./stores/store.js";
import { reopenZip } from "./stores/zip-place.js";
import { sinkOf } from "./write/chunks/sink.js";
import { scratchIn } from "./write/scratch/scratch.js";

/** Keeps one value for each name, for as long as something else uses that value. */
class WeakValues<Value extends object> {
  readonly #values = new Map<string, WeakRef<Value>>();
  readonly #collected = new FinalizationRegistry<string>((name) => {
    if (this.#values.get(name)?.deref() === undefined) this.#values.delete(name);
  });

  get(name: string, create: () => Value): Value {
    const known = this.#values.get(name)?.deref();
    if (known !== undefined) return known;
    const value = create();
    this.#values.set(name, new WeakRef(value));
    this.#collected.register(value, name);
    return value;
  }
}

/**
 * The stores of thread `index` of `count`. Opening makes no request and reads no file. Arrays that
 * shared a limit on requests where they were described share one here. A limit that the user gave
 * is divided among the threads, and otherwise each thread has the default.
 */
export class ThreadStores {
  readonly #index: number;
  readonly #count: number;
  readonly #stores = new WeakValues<Store>();
  readonly #buckets = new WeakValues<S3Access>();

  constructor({ index, count }: { index: number; count: number }) {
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
          httpStore(recipe, this.#slots(recipe.settings)),
        );
      case "s3": {
        const { client, bucket, root } = recipe;
        const create = () => new S3Access(bucket, client, this.#slots(bucket.settings));
        return new S3Store(this.#buckets.get(client, create), root);
      }
      case "zip": {
        const { id, file, size } = recipe;
        return this.#stores.get(id, () => reopenZip(this.#place(file), size, id));
      }
    }
  }

  #slots({ concurrency }: StorageSettings): number {
    if (concurrency === undefined) return STORE_LANES;
    const extra = this.#index < concurrency % this.#count ? 1 : 0;
    return Math.max(Math.floor(concurrency / this.#count) + extra, 1);
  }
}
