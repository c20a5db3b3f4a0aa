// The user's own code in an expression: a closure, which exists only on the thread that made it, or
// an export of a module, which any thread can load.

import type { Operation } from "./node.js";

/** An export of a module, with its arguments, as `fn` gives it. */
export class ModuleFunction {
  /** Of the module's file. */
  readonly path: string;
  /** The SHA-256 of the module's text, in hexadecimal. */
  readonly digest: string;
  /** The name of the export. */
  readonly name: string;
  /** As JSON. */
  readonly args: string;

  /** Call `fn` instead, which checks these. */
  constructor(path: string, digest: string, name: string, args: string) {
    this.path = path;
    this.digest = digest;
    this.name = name;
    this.args = args;
  }
}

/** The settings under which an operation holds the user's code. */
export const CODE_SETTINGS = ["fn", "reducer", "scanner"];

export const userCodeOf = (op: Operation): object | undefined =>
  CODE_SETTINGS.map((key) => Reflect.get(op, key)).find((code) => code !== undefined);
