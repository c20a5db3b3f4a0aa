import { createHash, hash } from "node:crypto";
import { isTypedArray, type TypedArray } from "#kernels";
import type { StoredArray } from "#zarr-io";
import type { Node, Operation } from "./node.js";
import { oncePer } from "./once.js";
import { inOrder } from "./traverse.js";
import { CODE_SETTINGS, ModuleFunction } from "./user-code.js";

/** Arrays up to this size are always named by their content, so that equal labels are shared. */
const ALWAYS_HASHED_BYTES = 1 << 20;

const digest = (content: string) => hash("sha256", content, "base64url").slice(0, 22);

let serial = 0;
const identityOf = oncePer(() => `#${serial++}`);

const contentOf = oncePer((data: TypedArray) => {
  const hasher = createHash("sha256");
  for (let done = 0; done < data.byteLength; done += 1 << 30) {
    const length = Math.min(1 << 30, data.byteLength - done);
    hasher.update(new Uint8Array(data.buffer, data.byteOffset + done, length));
  }
  return hasher.digest("base64url");
});

/** The source text of a function, or of the functions of a reducer or a scanner. */
function sourceOf(code: object): string {
  if (typeof code === "function") return String(code);
  const methods = ["chunk", "total", "combine", "apply", "finalize"];
  return methods.map((method) => String(Reflect.get(code, method))).join();
}

function describe(op: Operation, lasting: boolean): string {
  return JSON.stringify(op, function (this: Record<string, unknown>, key, value: unknown) {
    if (typeof value === "bigint") return `${value}n`;
    if (typeof value === "number" && !Number.isFinite(value)) return String(value);
    if (Object.is(value, -0)) return "-0";
    if (isTypedArray(value)) {
      return lasting || value.byteLength <= ALWAYS_HASHED_BYTES
        ? contentOf(value)
        : identityOf(value);
    }
    if (this !== op) return value;
    if (key === "array") {
      const { identity, variant } = value as StoredArray;
      return lasting ? identity : identity + variant;
    }
    if (key === "labels") return lasting ? undefined : identityOf(value as object);
    if (!CODE_SETTINGS.includes(key)) return value;
    if (value instanceof ModuleFunction)
      return lasting ? [value.digest, value.name, value.args] : value;
    return lasting ? sourceOf(value as object) : identityOf(value as object);
  });
}

/** Describes an operation by a text that is equal for the same settings in any process. */
export const lastingDescription = (op: Operation) => describe(op, true);

/** The description is cached by operation, since a node that is rebuilt on other inputs keeps its operation. */
const describeHere = oncePer((op: Operation) => describe(op, false));

/** A node's id. Within this process, it is equal for nodes that compute the same values in the same way. */
export const nameOf = (op: Operation, inputs: readonly Node[]) =>
  digest(describeHere(op) + inputs.map((input) => input.id).join());

/**
 * Equal for the same expression in any process. Of a user's function it sees the source text,
 * but not the variables that the function has captured. Of a module it sees the text, but not its
 * path or what it imports.
 */
export function fingerprintOf(root: Node): string {
  const names = new Map<string, string>();
  for (const node of inOrder([root])) {
    const inputs = node.inputs.map((input) => names.get(input.id));
    names.set(node.id, digest(describe(node.op, true) + inputs.join()));
  }
  return names.get(root.id) as string;
}
