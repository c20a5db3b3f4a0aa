// How a dataset is shown. None of this reads a chunk.
import { type Annotations, bytesOf, type Dims, printable } from "#kernels";
import {
  attributeSection,
  bundleOf,
  coordinateSections,
  counted,
  formatBytes,
  formatSizes,
  type MediaBundle,
  markup,
  type Section,
  sectionLines,
  sectionMarkup,
  shortened,
} from "#kernels/display";
import type { Node } from "../ir/node.js";

type Variable = Pick<Annotations, "dims" | "attrs"> & { readonly node: Node };

export interface ShownDataset extends Annotations {
  /** The length of each of `dims`. */
  readonly shape: readonly number[];
  readonly vars: ReadonlyMap<string, Variable>;
}

const sizeText = (variables: Iterable<Variable>) =>
  formatBytes([...variables].reduce((sum, { node }) => sum + bytesOf(node.shape, node.dtype), 0));

function variableSection({ vars }: ShownDataset, most: number): Section {
  const rows = [...vars].slice(0, most).map(([name, variable]) => {
    const { dims, node, attrs } = variable;
    const units = typeof attrs.units === "string" ? shortened(attrs.units, 40) : "";
    return [
      name,
      `(${dims.map((dim, axis) => dim ?? node.shape[axis]).join(", ")})`,
      node.dtype,
      sizeText([variable]),
      units,
    ];
  });
  if (vars.size > most) rows.push(["…", `${vars.size - most} more`]);
  return { title: "Variables", rows };
}

export const datasetHeadline = (dims: Dims, shape: readonly number[], variables: number) =>
  printable(`Dataset ${formatSizes(dims, shape)} of ${counted(variables, "variable")}`);

export const datasetText = (dataset: ShownDataset) =>
  [
    `${datasetHeadline(dataset.dims, dataset.shape, dataset.vars.size)}, ${sizeText(dataset.vars.values())}`,
    ...sectionLines([
      variableSection(dataset, 30),
      ...coordinateSections(dataset),
      attributeSection(dataset.attrs, 6, 70),
    ]),
  ].join("\n");

export function datasetBundle(dataset: ShownDataset): MediaBundle {
  const { vars, dims, shape, attrs } = dataset;
  const others = [...coordinateSections(dataset), attributeSection(attrs, 200, 2000)];
  return bundleOf(datasetText(dataset), {
    kind: "Dataset",
    tag: counted(vars.size, "variable"),
    title: formatSizes(dims, shape),
    aside: sizeText(vars.values()),
    columns: [
      markup`<div>${sectionMarkup(variableSection(dataset, 200), true)}${others.map((section) => sectionMarkup(section))}</div>`,
    ],
  });
}
