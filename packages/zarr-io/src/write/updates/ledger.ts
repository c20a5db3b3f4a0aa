// What an update records, so that the next one can tell which parts of the target are still right.
//
// The target is cut into cells, none of which lies in two chunks. For each cell, the engine gives a digest of all that
// its values depend on, the versions of input chunks included. The ledger holds the sum of that digest and the version
// of the chunk that holds the cell, so a change to either shows. That takes 8 bytes a cell.

import type { Shape } from "#kernels";
import { bytesOf, LazarrError } from "#kernels";
import { gridOf } from "../../grid.js";
import { chunkShapeField, shapeField, textField } from "../../metadata/fields.js";
import type { JsonObject } from "../../metadata/json.js";

const VERSION = 1;
const MODULUS = 2 ** 52;

export interface Ledger {
  /** As `codingOf` gives it. */
  readonly coding: string;
  readonly shape: Shape;
  readonly cellShape: Shape;
  /** The `entryOf` each cell, in C order. A NaN entry matches nothing, so its cell is always stale. */
  readonly entries: Float64Array;
}

export const entryOf = (digest: number, version: number) => (digest + version) % MODULUS;

export function formatLedger({ entries, ...rest }: Ledger): JsonObject {
  const bytes = Buffer.from(entries.buffer, entries.byteOffset, entries.byteLength);
  return { version: VERSION, ...rest, entries: bytes.toString("base64") };
}

/** Undefined for one that is damaged or of a later version, since an update can do without. */
export function parseLedger(value: JsonObject | undefined): Ledger | undefined {
  if (value?.version !== VERSION) return undefined;
  try {
    const shape = shapeField(value.shape, "shape");
    const cellShape = chunkShapeField(value.cellShape, "cellShape", shape);
    const bytes = Uint8Array.from(Buffer.from(textField(value.entries, "entries"), "base64"));
    if (bytes.length !== bytesOf(gridOf(shape, cellShape), "float64")) return undefined;
    return {
      coding: textField(value.coding, "coding"),
      shape,
      cellShape,
      entries: new Float64Array(bytes.buffer),
    };
  } catch (error) {
    if (error instanceof LazarrError) return undefined;
    throw error;
  }
}
