// How an operation that calls a module travels in a plan. The plan names the function, and holds none
// of its code.

import { checkString } from "#kernels";
import type { Described, SerialForm } from "../../ir/serial/form.js";
import { matching, type Reader, record } from "../../ir/serial/readers.js";
import { ModuleFunction } from "../../ir/user-code.js";

const jsonText: Reader<string> = (value, what) => {
  const text = checkString(value, what);
  JSON.parse(text);
  return text;
};

const fields = record({
  path: checkString,
  digest: matching(/^[0-9a-f]{64}$/, "64 hexadecimal digits"),
  name: checkString,
  args: jsonText,
});

export const functionReader: Reader<ModuleFunction> = (value, what) => {
  const { path, digest, name, args } = fields(value, what);
  return new ModuleFunction(path, digest, name, args);
};

/** The form of an operation that is plain data, with the function under the setting `key`. */
export const callingForm = <Op>(
  key: keyof Op,
  read: Reader<Op>,
  check: (op: Op, described: Described) => void,
): SerialForm<Op> => ({
  write: (op) => op,
  read(value, what) {
    const op = read(value, what);
    return {
      check: (described) => check(op, described),
      build: ({ locate }) => ({ ...op, [key]: locate(op[key] as ModuleFunction) }),
    };
  },
});
