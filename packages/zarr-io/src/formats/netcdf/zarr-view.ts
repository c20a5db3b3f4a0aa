// Gives a NetCDF file's groups and variables the keys and the metadata of Zarr's format 3.

import { Buffer } from "node:buffer";
import { quote, type Shape, sizeOf } from "#kernels";
import { corrupt } from "../../errors.js";
import { checkLimit, LIMITS } from "../../limits.js";
import { formatJson, type JsonObject } from "../../metadata/json.js";
import { isPlainName, joinPath } from "../../stores/paths.js";
import { childrenAmong, type Entry, type Manifest } from "../manifest.js";
import { textOf } from "./cursor.js";
import type { Attributes, Chunking, Group, Netcdf, Variable } from "./model.js";

interface Member {
  readonly document: JsonObject;
  readonly chunkAt?: Chunking["at"];
}

const LITTLE_ENDIAN = { name: "bytes", configuration: { endian: "little" } };

const attributesOf = (attributes: Attributes, hidden: string[] = []) =>
  Object.fromEntries([...attributes].filter(([name]) => !hidden.includes(name)));

const arrayDocument = ({ shape, dims, attributes }: Omit<Variable, "content">, chunks: Shape) => ({
  zarr_format: 3,
  node_type: "array",
  shape,
  dimension_names: dims,
  chunk_grid: { name: "regular", configuration: { chunk_shape: chunks.map((own) => own || 1) } },
  attributes: attributesOf(attributes),
});

/** Encodes texts as the codec vlen-utf8 does: a count, then the length and bytes of each. */
function encodeTexts(texts: readonly string[]): Uint8Array {
  const length = texts.reduce((sum, text) => sum + 4 + Buffer.byteLength(text), 4);
  checkLimit(length, LIMITS.textChunkBytes, "bytes of text");
  const bytes = Buffer.alloc(length);
  let at = bytes.writeUInt32LE(texts.length);
  for (const text of texts) {
    const size = bytes.write(text, at + 4);
    at = bytes.writeUInt32LE(size, at) + size;
  }
  return bytes;
}

/** Text of every kind becomes one chunk of strings. */
function textMember(variable: Omit<Variable, "content">, read: () => Promise<string[]>): Member {
  return {
    document: {
      ...arrayDocument(variable, variable.shape),
      data_type: "string",
      fill_value: "",
      codecs: [{ name: "vlen-utf8", configuration: {} }],
      attributes: attributesOf(variable.attributes, ["_FillValue", "_Encoding"]),
    },
    chunkAt: async () => async () => {
      checkLimit(sizeOf(variable.shape), LIMITS.coordinateLength, "strings");
      return encodeTexts(await read());
    },
  };
}

/**
 * Whether `dim` counts the characters of strings. As in xarray, it does if no variable has its name, and it is only
 * ever the last dimension of variables of characters.
 */
function spellsWords(dim: string | undefined, { variables }: Group): boolean {
  const endsCharacters = ({ dims, content }: Variable) =>
    content.kind === "characters" && dims.indexOf(dim as string) === dims.length - 1;
  return (
    dim !== undefined &&
    variables.every((own) => own.name !== dim && (!own.dims.includes(dim) || endsCharacters(own)))
  );
}

function memberOf(variable: Variable, group: Group): Member {
  const { content, dims, shape } = variable;
  switch (content.kind) {
    case "numbers": {
      const { dtype, isBigEndian, fill, chunks } = content;
      const bytes = { name: "bytes", configuration: { endian: isBigEndian ? "big" : "little" } };
      const stored = { data_type: dtype, fill_value: fill, codecs: [bytes, ...chunks.codecs] };
      return {
        document: { ...arrayDocument(variable, chunks.shape), ...stored },
        chunkAt: chunks.at,
      };
    }
    case "strings":
      return textMember(variable, content.read);
    case "characters": {
      const rank = dims.length - Number(spellsWords(dims.at(-1), group));
      const words = { ...variable, dims: dims.slice(0, rank), shape: shape.slice(0, rank) };
      const width = shape[rank] ?? 1;
      return textMember(words, async () => {
        const bytes = await content.read();
        const wordAt = (_: unknown, at: number) =>
          textOf(bytes.subarray(at * width, (at + 1) * width));
        return Array.from({ length: sizeOf(words.shape) }, wordAt);
      });
    }
    case "refused": {
      // An unknown metadata field makes this array alone fail to open, with an error that names the feature.
      const stored = { data_type: "uint8", fill_value: 0, codecs: [LITTLE_ENDIAN] };
      return { document: { ...arrayDocument(variable, shape), ...stored, [content.feature]: {} } };
    }
  }
}

export function zarrView({ format, groups }: Netcdf, remote: boolean): Manifest {
  const members = new Map<string, Member>();
  for (const group of groups) {
    const attributes = attributesOf(group.attributes);
    members.set(group.path, { document: { zarr_format: 3, node_type: "group", attributes } });
    for (const variable of group.variables) {
      const path = joinPath(group.path, variable.name);
      if (!isPlainName(variable.name) || members.has(path))
        throw corrupt(`a variable cannot have the name ${quote(variable.name)}`);
      members.set(path, memberOf(variable, group));
    }
  }
  async function entry(key: string): Promise<Entry | undefined> {
    const [, path = "", name] = /^(?:(.*)\/)?(zarr\.json|c(?:\/\d+)*)$/s.exec(key) ?? [];
    const member = name === undefined ? undefined : members.get(path);
    if (name === "zarr.json") return member && Buffer.from(formatJson(member.document));
    return member?.chunkAt?.(name.split("/").slice(1).map(Number));
  }
  return { format, remote, children: childrenAmong(members.keys()), entry };
}
