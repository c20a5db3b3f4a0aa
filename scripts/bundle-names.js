// Gives functions and classes in the bundle the names that they have in the sources, for stack traces
// and `constructor.name`. esbuild's own `keepNames` redefines the name of every closure each time one
// is made, which slows planning. Only a few dozen names change, so this restores just those, once.
import { appendFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "./shell.js";

const FUNCTION = /^(?:async )?function\*? (\w+)\(/gm;
const FUNCTION_OR_CLASS_VALUE = /^var (\w+) = (?:class\b|(?:async )?\(.*\) =>)/gm;
/** esbuild writes a class that mentions itself as `var Name = class _Name`. */
const ALIASED_CLASS = /^var (\w+) = class _/gm;

/** @param {string} path */
const read = (path) => readFileSync(join(root, path), "utf8");

/**
 * @param {string} code
 * @param {RegExp} pattern
 */
const namesIn = (code, pattern) => [...code.matchAll(pattern)].map(([, name]) => name);

/** @param {import("esbuild").Metafile} metafile */
export function restoreNames({ outputs }) {
  for (const [path, { inputs }] of Object.entries(outputs)) {
    const code = read(path);
    const written = new Set(
      Object.keys(inputs).flatMap((source) => read(source).match(/\w+/g) ?? []),
    );
    // When two modules use one name, esbuild adds a digit to the later one.
    const numbered = [FUNCTION, FUNCTION_OR_CLASS_VALUE]
      .flatMap((pattern) => namesIn(code, pattern))
      .filter((name) => !written.has(name));
    const lines = [...new Set([...numbered, ...namesIn(code, ALIASED_CLASS)])].map((name) => {
      const original = written.has(name) ? name : name.slice(0, -1);
      return `Object.defineProperty(${name}, "name", { value: "${original}" });\n`;
    });
    appendFileSync(join(root, path), lines.join(""));
  }
}
