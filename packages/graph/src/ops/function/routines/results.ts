// Takes in what the user's own functions return.
import {
  cast,
  cloneView,
  contiguousView,
  copyView,
  type DType,
  ELEMENTWISE,
  forbidding,
  formatShape,
  input,
  invalid,
  isFloat,
  Program,
  type Shape,
  sameShape,
  sizeOf,
  toView,
  type View,
} from "#kernels";

/** What a function returned, which must have `shape` or be a flat list of as many values. */
export function returnedView(value: unknown, shape: Shape, dtype: DType): View {
  const view = toView(value, "the function's result", dtype);
  if (sameShape(view.shape, shape)) return view;
  if (sameShape(view.shape, [sizeOf(shape)]))
    return contiguousView(
      view.stride[0] === 1 && view.offset === 0 ? view.data : cloneView(view).data,
      view.dtype,
      shape,
    );
  throw invalid(
    `the function returned shape ${formatShape(view.shape)}, not ${formatShape(shape)}`,
  );
}

const conversions = new Map<string, Program>();

/** A float may be rounded, and anything is true or false, but an integer must be exact. */
function conversion(from: DType, to: DType): Program {
  const value = input(0, from);
  const result = cast(value, to);
  if (isFloat(to) || to === "bool") return new Program({ outputs: [result] });
  const message = `a value does not fit ${to}; ask for another dtype`;
  return new Program({
    outputs: [forbidding(ELEMENTWISE.ne(result, value), "INVALID_ARGUMENT", message, result)],
  });
}

/** Copies between views of one shape, and refuses a value that the target's dtype cannot hold. */
export function convertInto(source: View, target: View): void {
  if (source.dtype === target.dtype) {
    copyView(source, target);
    return;
  }
  const name = `${source.dtype} ${target.dtype}`;
  const program = conversions.get(name) ?? conversion(source.dtype, target.dtype);
  conversions.set(name, program);
  program.run({ shape: target.shape, axes: [], inputs: [source], outputs: [target] });
}
