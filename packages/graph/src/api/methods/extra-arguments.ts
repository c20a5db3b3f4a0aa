// JavaScript drops the arguments that a method does not take, so `x.round(2)` would silently round to whole numbers.
// A method with options refuses those that it does not know. The functions here check the methods without options.
import { invalid, isPlainObject, quote, warnOnce } from "#kernels";

type Method = (this: unknown, ...given: unknown[]) => unknown;

/** An extra argument such as 0, false or {} is let through, as in `x.round(0)`. */
const isEmpty = (value: unknown) =>
  !value || (isPlainObject(value) && Object.keys(value).length === 0);

/** Whether an array's method such as `map` is calling, with an item, its index and the array. */
const isCallback = ([item, index, list]: readonly unknown[]) =>
  Array.isArray(list) && typeof index === "number" && list[index] === item;

function guard(prototype: object, names: readonly string[], react: (fault: string) => void): void {
  for (const name of names) {
    const method: Method = Reflect.get(prototype, name);
    const { length } = method;
    const takes = ["no argument", "one argument"][length] ?? `${length} arguments`;
    const guarded: Method = function (...given) {
      const extra = given.slice(length).find((value) => !isEmpty(value));
      if (extra !== undefined && !isCallback(given))
        react(`${name} takes ${takes}, and has no use for ${quote(extra)}`);
      return method.apply(this, given);
    };
    Object.defineProperties(guarded, { name: { value: name }, length: { value: length } });
    Object.defineProperty(prototype, name, { value: guarded });
  }
}

/** Makes these methods throw if they get more arguments than they declare. None may have a parameter with a default. */
export function refuseExtraArguments(prototype: object, names: readonly string[]): void {
  guard(prototype, names, (fault) => {
    throw invalid(fault);
  });
}

/** Makes these methods warn instead. A program written against an earlier release may pass them harmless extras. */
export function warnOfExtraArguments(prototype: object, names: readonly string[]): void {
  guard(prototype, names, (fault) => warnOnce("LAZARR_EXTRA_ARGUMENT", fault));
}
