// Reads and loads the modules that hold the user's functions.

import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { invalid, LazarrError, quote, suggest } from "#kernels";
import type { ModuleFunction } from "../../ir/user-code.js";
import { failedAt } from "../../ops/function/routines/routine.js";

export function digestOfModule(path: string): string {
  try {
    return createHash("sha256").update(readFileSync(path)).digest("hex");
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    throw code === "ENOENT"
      ? new LazarrError("NOT_FOUND", `there is no module at ${quote(path)}`)
      : new LazarrError("IO", `cannot read the module ${quote(path)}: ${message}`, { cause });
  }
}

const modules = new Map<string, Record<string, unknown>>();

async function load({ path, digest }: ModuleFunction): Promise<Record<string, unknown>> {
  const key = `${digest} ${path}`;
  const known = modules.get(key);
  if (known) return known;
  if (digestOfModule(path) !== digest)
    throw invalid(`the module ${quote(path)} has changed since lz.fn read it. Call lz.fn again`);
  const loaded = await import(pathToFileURL(path).href).catch((cause) => {
    throw failedAt(`cannot load the module ${quote(path)}`, cause);
  });
  modules.set(key, loaded);
  return loaded;
}

/**
 * Loads the export. Call it only on a fresh thread, since Node never loads a module again once its file
 * has changed.
 */
export async function loadExport(code: ModuleFunction): Promise<unknown> {
  const exports = await load(code);
  // Node does not list every export of a CommonJS module by name, but always under `default`.
  const holder = [exports, Object(exports.default)].find((own) => Object.hasOwn(own, code.name));
  if (holder) return holder[code.name];
  throw invalid(
    `the module ${quote(code.path)} has no export ${quote(code.name)}. ${suggest(code.name, Object.keys(exports))}`,
  );
}
