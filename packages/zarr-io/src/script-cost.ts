// What reads and writes cost the JavaScript thread that drives them, in nanoseconds.
import type { ScriptCost } from "./contract.js";
import type { StoreRecipe } from "./stores/recipe.js";
import type { Store } from "./stores/store.js";

type Costs = Readonly<Record<"read" | "write", ScriptCost>>;

const cost = (perChunk: number, perByte: number): ScriptCost => ({ perChunk, perByte });

const COSTS = {
  folder: { read: cost(5_000, 0), write: cost(5_000, 0) },
  shardedFolder: { read: cost(5_000, 0), write: cost(10_000, 0) },
  object: { read: cost(15_000, 0.1), write: cost(20_000, 0.5) },
  zip: { read: cost(300_000, 1), write: cost(300_000, 1) },
  http: { read: cost(200_000, 1), write: cost(200_000, 0.5) },
  signed: { read: cost(600_000, 1), write: cost(600_000, 0.5) },
} satisfies Record<string, Costs>;

function kindOf(recipe: StoreRecipe | undefined, isSharded: boolean): keyof typeof COSTS {
  if (recipe === undefined) return "object";
  if (recipe.kind === "folder") return isSharded ? "shardedFolder" : "folder";
  if (recipe.kind === "s3") return recipe.bucket.credentials ? "signed" : "http";
  return recipe.kind;
}

export const scriptCosts = (store: Store, isSharded: boolean): Costs =>
  COSTS[kindOf(store.recipe?.(), isSharded)];
