// Several datasets as one.
import { isDeepStrictEqual } from "node:util";
import { type Attrs, invalid, mergeAttrs, quote, removalOf } from "#kernels";
import type { AxisOption } from "../axes.js";
import { sharingLabels } from "../coordinates/sharing.js";
import type { Labelled, Variables } from "../labelled.js";
import { concatenate, isScalarOf, type StackOptions, stackUp } from "../shape/joining.js";
import { inVariable } from "./subject.js";
import { assemble, gather } from "./variables.js";

/** Throws unless all datasets have the same variables. `labels` name the datasets in the error. */
function checkSameVariables(datasets: readonly Variables[], labels?: readonly string[]): void {
  const labelOf = (index: number) => labels?.[index] ?? `dataset ${index}`;
  for (const index of datasets.keys()) {
    for (const [a, b] of [
      [0, index],
      [index, 0],
    ]) {
      const lacking = [...datasets[a].vars.keys()].find((name) => !datasets[b].vars.has(name));
      if (lacking === undefined) continue;
      throw invalid(
        `${labelOf(a)} has the variable ${quote(lacking)}, and ${labelOf(b)} does not. Keep the same variables of each, with pick or drop`,
      );
    }
  }
}

/** Joins each variable across the datasets. One that `applies` rejects is taken from the first dataset. */
function joinEach(
  datasets: readonly Variables[],
  join: (parts: Labelled[]) => Labelled,
  applies: (x: Labelled) => boolean,
): Variables {
  const [first] = datasets;
  return sharingLabels(() => {
    const vars = [...first.vars].map(([name, x]) => {
      const parts = datasets.map(({ vars: own }) => own.get(name) as Labelled);
      return [name, parts.some(applies) ? inVariable(name, () => join(parts)) : x] as const;
    });
    return assemble(new Map(vars), join(datasets.map(({ frame }) => frame)).coords, first.attrs);
  });
}

export function concatDatasets(
  datasets: readonly Variables[],
  options: AxisOption,
  labels?: readonly string[],
): Variables {
  const [{ frame }] = datasets;
  const { axis = frame.dims.length === 1 ? frame.dims[0] : undefined } = options;
  if (typeof axis !== "string")
    throw invalid("concat of datasets needs the option axis, as a dimension's name");
  checkSameVariables(datasets, labels);
  const isNew = datasets.every((dataset) => isScalarOf(dataset.frame, axis));
  return joinEach(
    datasets,
    (parts) => concatenate(parts, { ...options, axis }),
    (x) => isNew || x.dims.includes(axis),
  );
}

export function stackDatasets(datasets: readonly Variables[], options: StackOptions): Variables {
  if (options.name === undefined) throw invalid("stack of datasets needs the option name");
  checkSameVariables(datasets);
  return joinEach(
    datasets,
    (parts) => stackUp(parts, options),
    () => true,
  );
}

/** Every attribute, less those that two of the datasets give different values. */
function agreedAttrs(all: readonly Attrs[]): Attrs {
  const merged = all.reduce(mergeAttrs);
  const isDisputed = (key: string) =>
    all.some((own) => Object.hasOwn(own, key) && !isDeepStrictEqual(own[key], merged[key]));
  return mergeAttrs(merged, removalOf(Object.keys(merged).filter(isDisputed)));
}

export function mergeDatasets(datasets: readonly Variables[]): Variables {
  const vars = new Map<string, Labelled>();
  for (const [name, x] of datasets.flatMap((dataset) => [...dataset.vars])) {
    const earlier = vars.get(name) ?? x;
    if (earlier.node.id !== x.node.id || !isDeepStrictEqual(earlier.dims, x.dims)) {
      throw invalid(`two of the datasets have a variable ${quote(name)}. Rename one, or drop it`);
    }
    vars.set(name, earlier);
  }
  return gather(
    vars,
    agreedAttrs(datasets.map(({ attrs }) => attrs)),
    datasets.map(({ frame }) => frame),
  );
}
