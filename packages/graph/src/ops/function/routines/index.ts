import type { ModuleFunction } from "../../../ir/user-code.js";
import { applying } from "./apply.js";
import { mapping } from "./map-chunk.js";
import { reducing } from "./reduce.js";
import { scanning } from "./scan.js";

/** The routines, by the name of the array method that takes the user's code. */
export const ROUTINES = { apply: applying, mapBlocks: mapping, reduce: reducing, scan: scanning };

export type RoutineName = keyof typeof ROUTINES;

/** The export, with `args` added to each of its calls. */
export function withArguments(routine: RoutineName, exported: unknown, { args }: ModuleFunction) {
  const last: unknown = JSON.parse(args);
  const bound =
    (fn: (...given: unknown[]) => unknown) =>
    (...given: unknown[]) =>
      fn.call(exported, ...given, last);
  const { methods } = ROUTINES[routine];
  if (methods.length === 0) return bound(exported as () => unknown);
  return Object.fromEntries(methods.map((name) => [name, bound(Object(exported)[name])]));
}
