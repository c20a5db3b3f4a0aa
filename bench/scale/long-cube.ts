import {
  cpSync,
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  writeFileSync,
} from "node:fs";
import { basename, join } from "node:path";
import * as lz from "lazarr";
import { cube, DATA, remove, variablesOf } from "../pipelines/processes.js";

const TIMES = 10;

/** Makes `target` of hard links to the chunks of `source`, and returns its number of days. */
function lengthen(source: string, target: string): number {
  const metadata = JSON.parse(readFileSync(join(source, "zarr.json"), "utf8"));
  const [days] = metadata.chunk_grid.configuration.chunk_shape;
  // The cube's last chunk of days is short, so it cannot be used again.
  const wholeChunks = Math.floor(metadata.shape[0] / days);
  metadata.shape[0] *= TIMES;
  for (let chunk = 0; chunk * days < metadata.shape[0]; chunk++) {
    const from = join(source, "c", String(chunk % wholeChunks));
    for (const y of readdirSync(from)) {
      const to = join(target, "c", String(chunk), y);
      mkdirSync(to, { recursive: true });
      for (const x of readdirSync(join(from, y))) linkSync(join(from, y, x), join(to, x));
    }
  }
  writeFileSync(join(target, "zarr.json"), JSON.stringify(metadata));
  return metadata.shape[0];
}

/** The cube ten times longer. Its chunks are hard links to the cube's, and share its page cache. */
export async function longCube(layout = "zstd"): Promise<string> {
  const store = join(DATA, `long-${layout}.zarr`);
  if (existsSync(store)) return store;
  const [source, draft] = [cube(layout), join(DATA, "long.new.zarr")];
  remove(draft);
  const [days] = variablesOf(source).map((path) => lengthen(path, join(draft, basename(path))));
  const attrs = { units: "days since 2000-01-01", calendar: "proleptic_gregorian" };
  await lz.arange(days, { dims: ["time"], attrs }).toZarr(join(draft, "time"));
  // The group's own document comes last, and so has no consolidated metadata.
  for (const name of ["y", "x", "zarr.json"])
    cpSync(join(source, name), join(draft, name), { recursive: true });
  renameSync(draft, store);
  return store;
}
