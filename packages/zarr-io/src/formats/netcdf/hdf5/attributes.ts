// The attributes of an HDF5 object: in its header, or in a fractal heap.

import { sizeOf } from "#kernels";
import { unsupported } from "../../../errors.js";
import { checkLimit, LIMITS } from "../../../limits.js";
import { terminatedText, textOf } from "../cursor.js";
import { type Attributes, attributeOf, numberAttribute } from "../model.js";
import { type Datatype, parseDataspace, parseDatatype } from "./datatypes.js";
import type { Fields, Hdf5File } from "./file.js";
import { denseObjects } from "./fractal-heap.js";
import { heapValues } from "./global-heap.js";
import { IS_SHARED, type Message, type ObjectHeader, sharedMessage } from "./object-header.js";

const ATTRIBUTE_RECORD = 8;

const UNPADDED = {
  terminator: terminatedText,
  zeros: textOf,
  spaces: (bytes: Uint8Array) => textOf(bytes).trimEnd(),
};

/** The texts of `count` elements of either kind of string. */
export async function stringsIn(file: Hdf5File, type: Datatype, data: Fields, count: number) {
  if (type.kind === "fixed string")
    return data.list(count, () => UNPADDED[type.padding](data.take(type.size)));
  const values = await heapValues(file, data, count, 1);
  // Many elements may point at one long string.
  const total = values.reduce((sum, { length }) => sum + length, 0);
  checkLimit(total, LIMITS.textChunkBytes, "bytes of text");
  return values.map(textOf);
}

/** Undefined for a type that JSON has no form for, such as a compound. */
async function valueIn(file: Hdf5File, name: string, type: Datatype, data: Fields, count: number) {
  if (type.kind === "number") return numberAttribute(data.take(count * type.size), type);
  if (type.kind === "fixed string" || type.kind === "string")
    return count === 0 ? "" : attributeOf(await stringsIn(file, type, data, count));
  if (type.kind !== "references" || name !== "DIMENSION_LIST") return undefined;
  // For each axis, the address of its first dimension scale.
  const lists = await heapValues(file, data, count, file.addressBytes);
  return lists.map((list) => (list.length > 0 ? data.part(list).address() : undefined));
}

async function parseAttribute(file: Hdf5File, { flags: own, body }: Omit<Message, "type">) {
  if (own & IS_SHARED) throw unsupported("HDF5's table of shared messages is not supported");
  const [version, flags] = [body.uint(1), body.uint(1)];
  body.check(version >= 1 && version <= 3);
  const lengths = body.list(3, () => body.uint(2));
  body.skip(version === 3 ? 1 : 0);
  const [label, ofType, ofSpace] = lengths.map((length) =>
    body.part(body.takePadded(length, version === 1 ? 8 : 1)),
  );
  const isShared = (bit: number) => version > 1 && (flags & bit) !== 0;
  const type = parseDatatype(isShared(1) ? await sharedMessage(file, ofType, "datatype") : ofType);
  const { shape, isNull } = parseDataspace(
    isShared(2) ? await sharedMessage(file, ofSpace, "dataspace") : ofSpace,
    file.lengthBytes,
  );
  const name = terminatedText(label.bytes);
  return [name, await valueIn(file, name, type, body, isNull ? 0 : sizeOf(shape))] as const;
}

/** In the order in which they were made, where the file tracks that. */
export async function readAttributes(file: Hdf5File, header: ObjectHeader): Promise<Attributes> {
  const info = await header.find("attributeInfo");
  const dense = info
    ? await denseObjects(file, info.skip(info.bytes[1] & 1 ? 4 : 2), ATTRIBUTE_RECORD, (record) =>
        record.take(8),
      )
    : [];
  const messages = [
    ...header.all("attribute"),
    ...dense.map(({ record, object }) => ({
      flags: record.uint(1),
      order: record.uint(4),
      body: object,
    })),
  ];
  const inOrder = messages.sort((a, b) => a.order - b.order);
  const entries = await Promise.all(inOrder.map((message) => parseAttribute(file, message)));
  return new Map(entries.filter(([, value]) => value !== undefined));
}
