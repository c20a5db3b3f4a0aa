// What stands in for an array's metadata while its chunks are being replaced.
//
// If the metadata were simply absent, xarray would open the rest of the group as if it were the
// whole dataset. A data type that nobody knows makes every reader fail, and say why.

import { conflict } from "../errors.js";
import type { ZarrFormat } from "../options.js";
import type { JsonObject } from "./json.js";

const DATA_TYPE = "being replaced by lazarr";

const typeField = ({ format }: { readonly format: ZarrFormat }) =>
  format === 3 ? "data_type" : "dtype";

export const placeholderFor = <Node extends { format: ZarrFormat; document: JsonObject }>(
  node: Node,
): Node => ({
  ...node,
  document: { ...node.document, [typeField(node)]: DATA_TYPE },
});

export const isPlaceholder = (node: { format: ZarrFormat; document: JsonObject } | undefined) =>
  node !== undefined && node.document[typeField(node)] === DATA_TYPE;

export const beingReplaced = () =>
  conflict(
    "it is being replaced. Try again shortly; if its writer was killed, run that write again",
  );
