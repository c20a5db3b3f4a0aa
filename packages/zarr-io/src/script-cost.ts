// What reads and writes cost the JavaScript thread that drives them, in nanoseconds.
import type { ScriptCost } from "./contract.js";
import type { StoreRecipe } from "./stores/recipe.js";
import type { Store } from "./stores/store.js";

type Costs = Readonly<Record<"read" | "write", ScriptCost>>;

const cost = (perChunk: number, perByte: number): ScriptCost => ({ perChunk, perByte });

/** Measured with uncompressed chunks of 1 kB and of 4 MB, and a server on loopback. */
const COSTS = {
  folder: { read: cost(11_000, 0.02), write: cost(13_000, 0.05) },
  shardedFolder: { read: cost(35_000, 0.02), write: cost(50_000, 0.1) },
  object: { read: cost(12_000, 0.25), write: cost(16_000, 1.25) },
  http: { read: cost(250_000, 1.7), write: cost(280_000, 0.6) },
  signed: { read: cost(280_000, 1.7), write: cost(300_000, 0.6) },
} satisfies Record<string, Costs>;

function kindOf(recipe: StoreRecipe | undefined, isSharded: boolean): keyof typeof COSTS {
  if (recipe === undefined) return "object";
  if (recipe.kind === "folder") return isSharded ? "shardedFolder" : "folder";
  if (recipe.kind === "s3") return recipe.bucket.credentials ? "signed" : "http";
  // A zip file's entries pass through JavaScript one by one, as those of a server do.
  return "http";
}

export const scriptCosts = (store: Store, isSharded: boolean): Costs =>
  COSTS[kindOf(store.recipe?.(), isSharded)];
