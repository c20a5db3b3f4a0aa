// Loads hyparquet on first use, and turns what it throws into errors of ours.
import { LazarrError, printable } from "#kernels";

async function load() {
  const [metadata, column, datapage, snappy] = await Promise.all([
    import("hyparquet/src/metadata.js"),
    import("hyparquet/src/column.js"),
    import("hyparquet/src/datapage.js"),
    import("hyparquet/src/snappy.js"),
  ]);
  return { ...metadata, ...column, ...datapage, ...snappy };
}

export type Hyparquet = Awaited<ReturnType<typeof load>>;

let loaded: Promise<Hyparquet> | undefined;

export function loadHyparquet(): Promise<Hyparquet> {
  loaded ??= load();
  return loaded;
}

/** Runs a parser of bytes that are in memory, for which any failure means that `what` is damaged. */
export function orCorrupt<T>(what: string, parse: () => T): T {
  try {
    return parse();
  } catch (cause) {
    if (cause instanceof LazarrError) throw cause;
    const reason = printable((cause as Error).message);
    throw new LazarrError("CORRUPT_DATA", `${what} is damaged: ${reason}`, { cause });
  }
}
