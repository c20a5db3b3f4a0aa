// Finds a worker's own copy of a function that a plan names. No code travels, so a plan can call only
// what the worker's operator has put into its folder of functions.

import { realpathSync, statSync } from "node:fs";
import { join, sep } from "node:path";
import { digestOfModule, ModuleFunction } from "#graph/engine";
import { invalid, LazarrError, quote } from "#kernels";

/** The real path, or undefined if nothing is there. */
function resolved(path: string): string | undefined {
  try {
    return realpathSync(path);
  } catch {
    return undefined;
  }
}

export function checkFunctionFolder(folder: string): string {
  const real = resolved(folder);
  if (real !== undefined && statSync(real).isDirectory()) return real;
  throw invalid(`--functions must be a folder, and ${quote(folder)} is none`);
}

/**
 * The files under `folder` whose path there is the end of `path`, longest first. The driver may keep
 * its copy anywhere. A link that leads out of the folder does not count.
 */
function copiesOf(path: string, folder: string): string[] {
  const parts = path.split(/[\\/]/);
  const inside = folder.endsWith(sep) ? folder : folder + sep;
  return parts
    .flatMap((_, first) => resolved(join(folder, ...parts.slice(first))) ?? [])
    .filter((real) => real.startsWith(inside) && statSync(real).isFile());
}

/** `folder` is a real path. Throws UNSUPPORTED if the function is not to be run here. */
export function locateFunction(named: ModuleFunction, folder: string | undefined): ModuleFunction {
  const { path, digest, name, args } = named;
  const refuse = (reason: string) =>
    new LazarrError(
      "UNSUPPORTED",
      `will not run ${quote(name)} of ${JSON.stringify(path)}: ${reason}`,
    );
  if (folder === undefined) throw refuse("it was started without --functions");
  const copies = copiesOf(path, folder);
  if (copies.length === 0) throw refuse("its --functions folder has no such module");
  const same = copies.find((copy) => digestOfModule(copy) === digest);
  if (same === undefined) throw refuse("the copy in its --functions folder has other text");
  return new ModuleFunction(same, digest, name, args);
}
