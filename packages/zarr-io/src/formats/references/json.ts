// kerchunk's references as JSON, in versions 0 and 1.

import { isRecord, quote, sizeOf } from "#kernels";
import { zlib } from "../../builtins.js";
import { corrupt, unsupported } from "../../errors.js";
import { indexOfNumber } from "../../grid.js";
import { checkLimit, LIMITS } from "../../limits.js";
import { integerField, listField, objectField, textField } from "../../metadata/fields.js";
import { decodeText, type JsonObject, parseJson } from "../../metadata/json.js";
import type { StorageSettings } from "../../stores/settings.js";
import type { Entry, Manifest } from "../manifest.js";
import type { SourceFile } from "../source-file.js";
import { withWords } from "./characters.js";
import { childrenByKeys, inlineBytes } from "./documents.js";
import { Targets } from "./targets.js";
import { render } from "./templates.js";

const tooLarge = () => unsupported(`it is larger than the limit of ${LIMITS.referenceBytes} bytes`);

function unzipped(bytes: Uint8Array): Uint8Array {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return zlib().gunzipSync(bytes, { maxOutputLength: LIMITS.referenceBytes });
  } catch (error) {
    throw error instanceof RangeError ? tooLarge() : corrupt("its gzip data is damaged");
  }
}

/** The built-in parser is much faster. Ours is needed for metadata that is not wrapped in strings, to keep its numbers. */
function parse(text: string): unknown {
  if (!/(\.zattrs|\.zarray|zarr\.json)"\s*:\s*\{/.test(text)) {
    try {
      return JSON.parse(text);
    } catch {}
  }
  return parseJson(text);
}

/** The values that one dimension of a generator takes. */
function valuesOf(dimension: unknown): number[] {
  const whole = (value: unknown) => integerField(value, "a generator's dimension", -Infinity);
  if (Array.isArray(dimension)) return dimension.map(whole);
  const { start = 0, stop, step = 1 } = objectField(dimension, "a generator's dimension");
  const count = Math.max(Math.ceil((whole(stop) - whole(start)) / whole(step)), 0);
  checkLimit(count, LIMITS.references, "references");
  return Array.from({ length: count }, (_, at) => whole(start) + at * whole(step));
}

function generate(
  generator: JsonObject,
  templates: Map<string, string>,
  into: Map<string, unknown>,
) {
  const dimensions = Object.entries(objectField(generator.dimensions, "a generator's dimensions"));
  const values = dimensions.map(([, dimension]) => valuesOf(dimension));
  const counts = values.map(({ length }) => length);
  checkLimit(into.size + sizeOf(counts), LIMITS.references, "references");
  for (let number = 0; number < sizeOf(counts); number++) {
    const index = indexOfNumber(number, counts);
    const variables = new Map(dimensions.map(([name], axis) => [name, values[axis][index[axis]]]));
    const field = (name: string) =>
      render(textField(generator[name], `a generator's ${name}`), templates, variables);
    const range =
      "offset" in generator || "length" in generator ? ["offset", "length"].map(field) : [];
    into.set(field("key"), [field("url"), ...range.map((text) => Number(text || Number.NaN))]);
  }
}

function referencesIn(document: JsonObject): Map<string, unknown> {
  if (document.version === undefined) return new Map(Object.entries(document));
  if (integerField(document.version, "the version", 0) !== 1)
    throw unsupported(`version ${quote(document.version)} of references is not supported`);
  const references = new Map(Object.entries(objectField(document.refs ?? {}, "refs")));
  const stated = Object.entries(objectField(document.templates ?? {}, "templates"));
  const templates = new Map(stated.map(([name, text]) => [name, textField(text, "a template")]));
  for (const value of references.values())
    if (Array.isArray(value) && typeof value[0] === "string")
      value[0] = render(value[0], templates);
  for (const generator of listField(document.gen ?? [], "gen"))
    generate(objectField(generator, "a generator"), templates, references);
  return references;
}

function entryOf(key: string, value: unknown, targets: Targets): Entry | undefined {
  if (value === undefined) return undefined;
  if (typeof value === "string" || isRecord(value)) return inlineBytes(value);
  const [url, offset = 0, length = -1] = Array.isArray(value) ? value : [];
  const isWhole = Array.isArray(value) && value.length === 1;
  const isCount = (own: unknown) => Number.isSafeInteger(own) && (own as number) >= 0;
  if (typeof url !== "string" || !(isWhole || (isCount(offset) && isCount(length))))
    throw corrupt(
      `the reference ${quote(key)} must be a URL, with an offset and a length or neither`,
    );
  return { file: targets.place(url), offset, length };
}

export async function readJson(file: SourceFile, settings: StorageSettings): Promise<Manifest> {
  const bytes = await file.get({ limit: { bytes: LIMITS.referenceBytes, exceeded: tooLarge } });
  const document = parse(decodeText(unzipped(bytes)));
  const references = referencesIn(isRecord(document) ? document : {});
  if (![".zgroup", ".zarray", "zarr.json"].some((name) => references.has(name)))
    throw corrupt("it holds no references to a Zarr group or array");
  const targets = new Targets(file.place, settings);
  // A reference that is unsound or not allowed is refused now, and not in the middle of a run.
  for (const [key, value] of references)
    if (typeof value !== "string") entryOf(key, value, targets);
  const manifest: Manifest = {
    format: "references",
    remote: targets.hasRemote,
    children: childrenByKeys(references.keys()),
    entry: async (key) => entryOf(key, references.get(key), targets),
  };
  return withWords(manifest, references.keys());
}
