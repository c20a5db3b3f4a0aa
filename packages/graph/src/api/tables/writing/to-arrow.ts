import type { Table } from "@uwdata/flechette";
import { checkBoolean } from "#kernels";
import { runSettings } from "../../../exec/options.js";
import type { Variables } from "../../labelled.js";
import { metadataOf } from "../description.js";
import { arrowTable } from "./arrow-table.js";
import { Batches } from "./batches.js";
import { tableSourceOf } from "./columns.js";
import type { ToArrowOptions } from "./options.js";

/** Yields at least one table, even if it has no rows, so that the caller learns the schema. */
export function toArrow(
  variables: Variables,
  options: ToArrowOptions,
  others: readonly "name"[] = [],
): AsyncGenerator<Table, void> {
  const settings = runSettings(options, "toArrow", ["dropNaN", ...others]);
  const dropsRows = checkBoolean(options.dropNaN ?? false, "dropNaN");
  return (async function* () {
    settings.signal?.throwIfAborted();
    const library = await import("@uwdata/flechette");
    const source = await tableSourceOf(variables, dropsRows, settings);
    const { columns, attrs } = source;
    const whole = { columns: columns.map(({ description }) => description), attrs };
    const ofPart = metadataOf(whole);
    const batches = new Batches(source, settings, { dropsRows, isKept: true });
    let isFirst = true;
    for await (const { rows, parts, isLast } of batches) {
      const metadata = isFirst && isLast ? metadataOf({ ...whole, rows }) : ofPart;
      isFirst = false;
      yield arrowTable(library, columns, parts, metadata);
    }
    if (isFirst) yield arrowTable(library, columns, undefined, metadataOf({ ...whole, rows: 0 }));
    await settings.onReport?.(batches.report);
  })();
}
