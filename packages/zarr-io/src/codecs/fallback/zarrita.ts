// The user's own copy of zarrita, which is an optional peer dependency, and the part of it that we use.
import { isRecord, type Shape } from "#kernels";
import { unsupported } from "../../errors.js";

/** What a codec is told of the chunks that it is given. */
export interface ChunkMeta {
  readonly dataType: string;
  readonly shape: Shape;
  readonly codecs: readonly unknown[];
  readonly fillValue: unknown;
}

export interface ZarritaCodec {
  /** A codec without a `kind` turns bytes into bytes. */
  readonly kind?: string;
  decode(input: unknown): unknown;
  getEncodedMeta?(meta: ChunkMeta): ChunkMeta;
  computeEncodedSize?(decodedSize: number): number;
}

export interface CodecClass {
  fromConfig(configuration: unknown, meta: ChunkMeta): ZarritaCodec;
}

export interface Zarrita {
  readonly registry: ReadonlyMap<string, () => CodecClass | Promise<CodecClass>>;
  readonly BoolArray: new (buffer: ArrayBufferLike) => unknown;
  readonly Location: new (store: unknown, path: string) => unknown;
  open(location: unknown, options: { kind: "array" }): Promise<unknown>;
}

export const messageOf = (cause: unknown) =>
  cause instanceof Error ? cause.message : String(cause);

/** Undefined if zarrita is not installed. */
export async function loadZarrita(): Promise<Zarrita | undefined> {
  try {
    return (await import("zarrita")) as unknown as Zarrita;
  } catch (cause) {
    if (isRecord(cause) && cause.code === "ERR_MODULE_NOT_FOUND") return undefined;
    throw unsupported(`zarrita cannot be loaded: ${messageOf(cause)}`);
  }
}
