// Takes in the user's own code: a closure, or an export of a module.

import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { checkString, invalid, isPlainObject, quote } from "#kernels";
import { digestOfModule } from "../../exec/functions/modules.js";
import { outlineOfExport } from "../../exec/functions/outline.js";
import { ModuleFunction } from "../../ir/user-code.js";
import { ROUTINES, type RoutineName } from "../../ops/function/routines/index.js";

function pathOf(module: unknown): string {
  if (typeof module === "string" && !/^[a-z][a-z\d+.-]+:/i.test(module)) return resolve(module);
  if (String(module).startsWith("file:")) return fileURLToPath(String(module));
  throw invalid(
    `fn takes a module's path or file URL, as in new URL("./stats.js", import.meta.url), not ${quote(module)}`,
  );
}

/** Refuses what JSON would change in silence, such as NaN, a `Date` or a typed array. */
function argumentsText(args: unknown): string {
  function checked(this: Record<string, unknown>, key: string): unknown {
    const value = this[key];
    const isJson =
      value === null ||
      ["string", "boolean"].includes(typeof value) ||
      Number.isFinite(value) ||
      Array.isArray(value) ||
      isPlainObject(value) ||
      (value === undefined && !Array.isArray(this));
    if (isJson) return value;
    throw invalid(`the arguments for fn must be JSON, which ${quote(value)} is not`);
  }
  try {
    return JSON.stringify(args, checked);
  } catch (error) {
    throw error instanceof TypeError ? invalid("the arguments for fn contain themselves") : error;
  }
}

export function moduleFunction(module: unknown, name: unknown, args: unknown): ModuleFunction {
  const path = pathOf(module);
  const exported = checkString(name, "the name of the export");
  const code = new ModuleFunction(path, digestOfModule(path), exported, argumentsText(args));
  outlineOfExport(code);
  return code;
}

/** Throws unless `code` is what the routine calls. Gives the dtype that a reducer or a scanner states. */
export function checkCode(routine: RoutineName, code: unknown): unknown {
  const { methods: wanted } = ROUTINES[routine];
  const own = Object(code);
  const { isFunction, methods, dtype } =
    code instanceof ModuleFunction
      ? outlineOfExport(code)
      : {
          isFunction: typeof code === "function",
          methods: wanted.filter((name) => typeof own[name] === "function"),
          dtype: own.dtype,
        };
  if (wanted.length === 0 && !isFunction) {
    const given = code instanceof ModuleFunction ? `the export ${quote(code.name)}` : quote(code);
    throw invalid(
      `expected a function of ${routine === "apply" ? "lanes" : "a block"}, not ${given}`,
    );
  }
  const missing = wanted.find((name) => !methods.includes(name));
  if (missing === undefined) return dtype;
  throw invalid(
    `${routine} needs an object with the functions ${wanted.join(", ")}; ${missing} is missing`,
  );
}
