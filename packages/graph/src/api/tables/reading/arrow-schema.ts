// Reads the Arrow schema that Arrow's writers keep among a Parquet file's metadata, for the two things
// that Parquet lacks: durations, and the metadata of a column. The schema is a FlatBuffer without a
// checksum. flechette trusts its lengths, so a damaged one would use up all memory there.
import { Buffer } from "node:buffer";
import { LazarrError } from "#kernels";
import type { ParquetFile } from "#zarr-io";
import { ARROW_TICKS, type Tick } from "../column.js";
import { TYPE } from "./arrow-columns.js";

export interface ArrowField {
  /** Set if it holds durations. */
  readonly tick: Tick | undefined;
  readonly metadata: ReadonlyMap<string, string>;
}

/** The places of the fields within each table of Arrow's Message.fbs and Schema.fbs. */
const MESSAGE = { header: 2 };
const SCHEMA = { fields: 1 };
const FIELD = { name: 0, typeId: 2, type: 3, metadata: 6 };
const KEY_VALUE = { key: 0, value: 1 };
const DURATION = { unit: 0 };

/** Parses the schema's fields. Any read outside `bytes` throws a RangeError. */
function readFields(bytes: Buffer): Map<string, ArrowField> {
  const follow = (at: number) => at + bytes.readUInt32LE(at);
  /** Where a table's field is, unless it has its default value. */
  function fieldOf(table: number, place: number): number | undefined {
    const layout = table - bytes.readInt32LE(table);
    const slot = 4 + 2 * place;
    const offset = slot < bytes.readUInt16LE(layout) ? bytes.readUInt16LE(layout + slot) : 0;
    return offset === 0 ? undefined : table + offset;
  }
  function tableOf(table: number, place: number): number {
    return follow(fieldOf(table, place) ?? -1);
  }
  function vectorOf(table: number, place: number, itemBytes: number) {
    const at = fieldOf(table, place);
    if (at === undefined) return { start: 0, length: 0 };
    const [start, length] = [follow(at) + 4, bytes.readUInt32LE(follow(at))];
    if (start + length * itemBytes > bytes.length) throw new RangeError("a list is too long");
    return { start, length };
  }
  function textOf(table: number, place: number): string {
    const { start, length } = vectorOf(table, place, 1);
    return bytes.toString("utf8", start, start + length);
  }
  function tablesOf(table: number, place: number): number[] {
    const { start, length } = vectorOf(table, place, 4);
    return Array.from({ length }, (_, index) => follow(start + 4 * index));
  }
  function tickOf(field: number): Tick | undefined {
    const typeId = fieldOf(field, FIELD.typeId);
    if (typeId === undefined || bytes.readUInt8(typeId) !== TYPE.duration) return undefined;
    const unit = fieldOf(tableOf(field, FIELD.type), DURATION.unit);
    const tick = unit === undefined ? "ms" : ARROW_TICKS[bytes.readInt16LE(unit)];
    if (tick === undefined) throw new RangeError("a duration has no known unit");
    return tick;
  }

  // The message follows its length, and in all but the oldest files a marker before that.
  const message = follow(bytes.readInt32LE(0) === -1 ? 8 : 4);
  const fields = tablesOf(tableOf(message, MESSAGE.header), SCHEMA.fields).map((field) => {
    const pairs = tablesOf(field, FIELD.metadata).map(
      (pair) => [textOf(pair, KEY_VALUE.key), textOf(pair, KEY_VALUE.value)] as const,
    );
    return [textOf(field, FIELD.name), { tick: tickOf(field), metadata: new Map(pairs) }] as const;
  });
  return new Map(fields);
}

/** The Arrow fields of a Parquet file, by name. There are none if the file has no Arrow schema. */
export function arrowFieldsOf({ metadata, label }: ParquetFile): Map<string, ArrowField> {
  const text = metadata.get("ARROW:schema");
  try {
    return text === undefined ? new Map() : readFields(Buffer.from(text, "base64"));
  } catch (cause) {
    throw new LazarrError("CORRUPT_DATA", `${label}: its Arrow schema is damaged`, { cause });
  }
}
