// How a lazy array is shown. None of this reads a chunk.
import { type Annotations, bytesOf, formatShape, printable, sizeOf } from "#kernels";
import {
  attributeSection,
  bundleOf,
  coordinateSections,
  formatBytes,
  formatChunks,
  formatSizes,
  type MediaBundle,
  markup,
  type Section,
  sectionLines,
  sectionMarkup,
} from "#kernels/display";
import type { Node } from "../ir/node.js";
import { countsOf, longestOf } from "../ir/partition.js";
import { chunkPictures } from "./chunk-picture.js";

type Shown = Annotations & { readonly node: Node };

const sizeText = ({ shape, dtype }: Node) => formatBytes(bytesOf(shape, dtype));

const chunksText = ({ chunks, dtype }: Node) =>
  formatChunks(sizeOf(countsOf(chunks)), longestOf(chunks), dtype);

function chunkSection({ chunks, dtype }: Node): Section {
  const longest = longestOf(chunks);
  const rows = [
    ["count", sizeOf(countsOf(chunks)).toLocaleString("en-US")],
    ["largest", `${formatShape(longest)}, ${formatBytes(bytesOf(longest, dtype))}`],
  ];
  return { title: "Chunks", rows: chunks.length > 0 ? rows : [] };
}

export const arrayHeadline = ({ node, dims }: Pick<Shown, "node" | "dims">) =>
  printable(`LazyArray ${node.dtype} ${formatSizes(dims, node.shape)}`);

export const arrayText = (x: Shown) =>
  [
    arrayHeadline(x),
    `${sizeText(x.node)} in ${chunksText(x.node)}`,
    ...sectionLines([...coordinateSections(x), attributeSection(x.attrs, 6, 70)]),
  ].join("\n");

export function arrayBundle(x: Shown): MediaBundle {
  const { node, dims } = x;
  const sections = [
    chunkSection(node),
    ...coordinateSections(x),
    attributeSection(x.attrs, 200, 2000),
  ];
  return bundleOf(arrayText(x), {
    kind: "LazyArray",
    tag: node.dtype,
    title: formatSizes(dims, node.shape),
    aside: sizeText(node),
    columns: [
      markup`<div>${sections.map((section) => sectionMarkup(section))}</div>`,
      chunkPictures(node.chunks, dims),
    ],
  });
}
