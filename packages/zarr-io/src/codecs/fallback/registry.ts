// Looks in zarrita's registry for the codecs that we lack.
import { LazarrError, quote } from "#kernels";
import { unsupported } from "../../errors.js";
import type { ZarrFormat } from "../../options.js";
import { type CodecClass, loadZarrita, messageOf, type Zarrita } from "./zarrita.js";

/** What zarrita's registry had for an array when that was opened. */
export interface Fallbacks {
  readonly zarrita: Zarrita | undefined;
  readonly format: ZarrFormat;
  /** The codec classes, by their names in the array's metadata. */
  readonly classes: ReadonlyMap<string, CodecClass>;
}

/** The keys under which a codec may be registered. zarrita itself tries only the first. */
const keysOf = (name: string, format: ZarrFormat) =>
  format === 2 ? [`numcodecs.${name}`, name] : [name];

/** Loads zarrita only if there are `names` to look for. */
export async function findFallbacks(
  names: readonly string[],
  format: ZarrFormat,
): Promise<Fallbacks | undefined> {
  if (names.length === 0) return undefined;
  const zarrita = await loadZarrita();
  const classes = new Map<string, CodecClass>();
  for (const name of names) {
    const [load] = keysOf(name, format).flatMap((key) => zarrita?.registry.get(key) ?? []);
    try {
      if (load) classes.set(name, await load());
    } catch (cause) {
      const message = `the codec ${quote(name)} in zarrita's registry cannot be loaded`;
      throw new LazarrError("UNSUPPORTED", `${message}: ${messageOf(cause)}`, { cause });
    }
  }
  return { zarrita, format, classes };
}

export function unknownCodec(name: string, fallbacks: Fallbacks | undefined): LazarrError {
  const refusal = `the codec ${quote(name)} is not supported`;
  if (fallbacks === undefined) return unsupported(refusal);
  const [key] = keysOf(name, fallbacks.format);
  const install = fallbacks.zarrita ? "" : "install zarrita and ";
  return unsupported(
    `${refusal}. To read it, ${install}add a codec for ${quote(key)} to zarrita's registry`,
  );
}
