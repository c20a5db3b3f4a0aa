// The cube as 20 NetCDF-4 files with zlib, converted to one Zarr store with each side's default codec.
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import * as lz from "lazarr";
import {
  cube,
  DATA,
  figuresOf,
  megabytes,
  OUR_TARGET,
  PEER_TARGET,
  remove,
  removeTargets,
  summarise,
} from "../pipelines/processes.js";
import { pythonOf, root } from "../python.js";
import { compared, type Row, type Selection } from "../suite.js";

const NAME = "netcdf/convert";
const SETUPS = ["netCDF4", "zarrs", "kerchunk"];

/** Written on first use, and kept. */
function files(): string {
  const folder = join(DATA, "netcdf");
  if (!existsSync(folder)) {
    remove(`${folder}.new`);
    execFileSync(pythonOf(), [join(root, "bench/netcdf/files.py"), cube(), `${folder}.new`]);
    renameSync(`${folder}.new`, folder);
  }
  for (const name of readdirSync(folder)) readFileSync(join(folder, name));
  return folder;
}

async function checkAgreement(): Promise<void> {
  const [ours, theirs] = await Promise.all(
    [OUR_TARGET, PEER_TARGET].map((store) => lz.open(`${store}/cube`)),
  );
  const differing = (await ours.fillNaN(0).ne(theirs.fillNaN(0)).sum().compute()).item();
  if (differing !== 0) throw new Error(`${NAME} differs from the peer in ${differing} values`);
}

export async function* netcdf({ includes, solo }: Selection): AsyncIterable<Row> {
  if (!includes(NAME)) return;
  const folder = files();
  const rounds = SETUPS.map((setup) => ({
    ours: figuresOf(
      process.execPath,
      [join(root, "build/bench/netcdf/run.js"), folder],
      OUR_TARGET,
    ),
    setup,
    theirs: solo
      ? undefined
      : figuresOf(pythonOf(), [join(root, "bench/netcdf/peer.py"), setup, folder], PEER_TARGET),
  }));
  if (!solo) await checkAgreement();
  removeTargets();
  const ours = summarise(rounds.map((round) => round.ours));
  const [{ setup, theirs }] = rounds.sort(
    (a, b) => (a.theirs?.seconds ?? 0) - (b.theirs?.seconds ?? 0),
  );
  yield {
    name: NAME,
    unit: "s",
    ...compared(ours.seconds, theirs && { name: `xarray, ${setup}`, figure: theirs.seconds }),
    note: `${megabytes(ours.resident)} resident${theirs ? ` (peer ${megabytes(theirs.resident)})` : ""}`,
  };
}
