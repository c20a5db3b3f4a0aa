// How an array in memory is shown: the corners of a table over its last two axes.
import { printable } from "#native";
import type { LabelledData } from "../array/labelled.js";
import { bundleOf, type MediaBundle, sectionMarkup } from "./card.js";
import { attributeSection, coordinateSections, formatLabel, formatSizes, timeAt } from "./facts.js";
import { markup } from "./markup.js";
import { alignedLines } from "./text.js";
import { columnFormat, counted, excerpt } from "./words.js";

interface Table {
  /** Where on the leading axes the table lies. */
  readonly caption: string;
  /** The first row and the first column are labels. */
  readonly rows: string[][];
}

const GAP = "…";

/** The value at an index of the data, if it is a date or a missing time. */
const timeText = (array: LabelledData, index: number) =>
  timeAt(array, index) && formatLabel(array, index);

function tableOf(array: LabelledData): Table {
  const { data, dtype, shape, stride, dims, coords } = array;
  const nameOf = (axis: number) => dims[axis] ?? `axis ${axis}`;
  const labelOf = (axis: number, index: number | null) => {
    if (index === null) return GAP;
    const name = dims[axis];
    const isLabelled = name !== null && Object.hasOwn(coords, name);
    return isLabelled ? formatLabel(coords[name], index) : String(index);
  };
  if (shape.length === 0 || data.length === 0) return { caption: "", rows: [] };

  const isMatrix = shape.length > 1;
  const [down, across] = [Math.max(shape.length - 2, 0), shape.length - 1];
  const columns = isMatrix ? excerpt(shape[across], 3) : [0];
  const heading = isMatrix
    ? [`${nameOf(down)} \\ ${nameOf(across)}`, ...columns.map((index) => labelOf(across, index))]
    : [nameOf(down), "value"];
  const rows = excerpt(shape[down], isMatrix ? 3 : 6);
  const indices = rows.map((row) =>
    columns.map((at) => (row === null || at === null ? null : row * stride[down] + at)),
  );
  const format = columnFormat(
    indices.flat().flatMap((at) => (at === null ? [] : [data[at]])),
    dtype,
  );
  const body = rows.map((row, line) => [
    labelOf(down, row),
    ...indices[line].map((at) => (at === null ? GAP : (timeText(array, at) ?? format(data[at])))),
  ]);
  const leading = shape.slice(0, down).map((_, axis) => `${nameOf(axis)} = ${labelOf(axis, 0)}`);
  return { caption: down > 0 ? `at ${leading.join(", ")}` : "", rows: [heading, ...body] };
}

/** The array's sizes or, if it has no axes, its value. */
const titleOf = (array: LabelledData) =>
  array.shape.length === 0 ? formatLabel(array, 0) : formatSizes(array.dims, array.shape);

const unitsOf = ({ attrs }: LabelledData) => (typeof attrs.units === "string" ? attrs.units : "");

export function resultHeadline(array: LabelledData): string {
  const parts = [`NDArray ${array.dtype} ${titleOf(array)}`, unitsOf(array)];
  return printable(parts.filter((part) => part !== "").join(", "));
}

export function resultText(array: LabelledData): string {
  const { caption, rows } = tableOf(array);
  const lines = [...(caption ? [printable(caption)] : []), ...alignedLines(rows, "right")];
  return [resultHeadline(array), ...lines.map((line) => `  ${line}`)].join("\n");
}

export function resultBundle(array: LabelledData): MediaBundle {
  const { caption, rows } = tableOf(array);
  const lines = rows.map((row, at) => {
    const cells = row.map((cell, column) =>
      at === 0 || column === 0 ? markup`<th>${cell}</th>` : markup`<td>${cell}</td>`,
    );
    return markup`<tr>${cells}</tr>`;
  });
  const sections = [...coordinateSections(array), attributeSection(array.attrs, 200, 2000)];
  return bundleOf(resultText(array), {
    kind: "NDArray",
    tag: array.dtype,
    title: titleOf(array),
    aside: unitsOf(array) || counted(array.data.length, "value"),
    columns: [
      markup`<div><table class="lazarr-values"><caption>${caption}</caption>${lines}</table>
        ${sections.map((section) => sectionMarkup(section, rows.length === 0))}</div>`,
    ],
  });
}
