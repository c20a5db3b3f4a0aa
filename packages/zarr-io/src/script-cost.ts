// What reads and writes cost the JavaScript thread that drives them, in nanoseconds.
import type { ScriptCost } from "./contract/arrays.js";
import type { StoreRecipe } from "./stores/recipe.js";
import type { Store } from "./stores/store.js";

type Costs = Readonly<Record<"read" | "write", ScriptCost>>;

const cost = (perChunk: number, perByte: number): ScriptCost => ({ perChunk, perByte });

/** Measured with uncompressed chunks of 1 kB and of 4 MB, and a server on loopback. */
const COSTS = {
  folder: { read: cost(11_000, 0.03), write: cost(16_000, 0.06) },
  shardedFolder: { read: cost(55_000, 0.02), write: cost(75_000, 0.13) },
  // A user's store object works only on the thread that holds it. No plan can save its cost, so that counts as 0.
  object: { read: cost(0, 0), write: cost(0, 0) },
  http: { read: cost(260_000, 1), write: cost(280_000, 0.65) },
  signed: { read: cost(380_000, 1), write: cost(450_000, 0.65) },
} satisfies Record<string, Costs>;

function kindOf(recipe: StoreRecipe | undefined, isSharded: boolean): keyof typeof COSTS {
  if (recipe === undefined) return "object";
  if (recipe.kind === "folder") return isSharded ? "shardedFolder" : "folder";
  if (recipe.kind === "manifest" && !recipe.remote) return "shardedFolder";
  if (recipe.kind === "bucket") return recipe.credentials ? "signed" : "http";
  // A zip file's entries pass through JavaScript one by one, as those of a server do.
  return "http";
}

export const scriptCosts = (store: Store, isSharded: boolean): Costs =>
  COSTS[kindOf(store.recipe?.(), isSharded)];
