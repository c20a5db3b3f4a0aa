import type { Shape } from "#kernels";
import type { ZarrFormat } from "../options.js";
import type { ArrayMetadata } from "./array-metadata.js";
import { SHARDING } from "./codec-names.js";
import { type Extension, extensionsField } from "./fields.js";

/** How an array is kept, for people to read. */
export interface Storage {
  readonly format: ZarrFormat;
  /** Such as "int16", "float16" or "datetime64". */
  readonly dataType: string;
  /** The names of the filters and compressors, in the order of encoding. */
  readonly codecs: readonly string[];
  readonly shards: Shape | undefined;
}

const namesOf = (codecs: readonly Extension[]): string[] =>
  codecs.flatMap(({ name, configuration: { codecs: inner, cname } }) => {
    if (name === SHARDING) return namesOf(extensionsField(inner, "codecs"));
    if (name === "bytes") return [];
    return [typeof cname === "string" ? `${name}-${cname}` : name];
  });

export const storageOf = (
  format: ZarrFormat,
  { type, codecs, objectShape }: ArrayMetadata,
): Storage => ({
  format,
  dataType: "time" in type && type.time ? `${type.time.kind}64` : type.name,
  codecs: namesOf(codecs),
  shards: codecs.some(({ name }) => name === SHARDING) ? objectShape : undefined,
});
