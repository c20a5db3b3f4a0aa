import {
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import * as lz from "lazarr";
import { cube, DATA, remove } from "../pipelines/processes.js";

/** The cube ten times longer. Its chunks are hard links to the cube's, and share its page cache. */
export async function longCube(layout = "standard"): Promise<string> {
  const store = join(DATA, `long-${layout}.zarr`);
  if (existsSync(store)) return store;
  const [source, draft] = [join(cube(layout), "cube"), join(DATA, "long.new.zarr")];
  const metadata = JSON.parse(readFileSync(join(source, "zarr.json"), "utf8"));
  const [days] = metadata.chunk_grid.configuration.chunk_shape;
  // The cube's last chunk of days is short, so it cannot be used again.
  const wholeChunks = Math.floor(metadata.shape[0] / days);
  metadata.shape[0] *= 10;
  remove(draft);
  const attrs = { units: "days since 2000-01-01", calendar: "proleptic_gregorian" };
  await lz.arange(metadata.shape[0], { dims: ["time"], attrs }).toZarr(join(draft, "time"));

  for (let chunk = 0; chunk * days < metadata.shape[0]; chunk++) {
    const from = join(source, "c", String(chunk % wholeChunks));
    for (const y of readdirSync(from)) {
      const to = join(draft, "cube/c", String(chunk), y);
      mkdirSync(to, { recursive: true });
      for (const x of readdirSync(join(from, y))) linkSync(join(from, y, x), join(to, x));
    }
  }
  writeFileSync(join(draft, "cube/zarr.json"), JSON.stringify(metadata));
  // Without the consolidated metadata, which does not list the cube.
  writeFileSync(join(draft, "zarr.json"), JSON.stringify({ zarr_format: 3, node_type: "group" }));
  renameSync(draft, store);
  return store;
}
