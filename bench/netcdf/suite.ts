// The cube as 20 NetCDF-4 files with zlib, converted to one Zarr store with each side's default codec.
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { checkAgreement } from "../pipelines/agreement.js";
import { measure } from "../pipelines/contest.js";
import {
  cube,
  DATA,
  OUR_TARGET,
  remove,
  runCopy,
  runPython,
  runRead,
  runScript,
  variablesOf,
  warm,
} from "../pipelines/processes.js";
import { pythonOf, root } from "../python.js";
import type { Row, Selection } from "../suite.js";

const NAME = "workloads/netcdf";
const SETUPS = ["netCDF4", "zarrs", "kerchunk"];

/** Written on first use, and kept. */
function files(): string {
  const folder = join(DATA, "netcdf");
  if (!existsSync(folder)) {
    remove(`${folder}.new`);
    execFileSync(pythonOf(), [join(root, "bench/netcdf/files.py"), cube(), `${folder}.new`]);
    renameSync(`${folder}.new`, folder);
  }
  return folder;
}

/** What writing the cube adds to reading it. */
const writingSeconds = () => runCopy(cube(), "zstd").seconds - runRead(variablesOf(cube())).seconds;

export async function* netcdf({ includes, solo }: Selection): AsyncIterable<Row> {
  if (!includes(NAME)) return;
  const folder = files();
  warm(folder);
  const arrays = readdirSync(folder).map((name) => join(folder, name, "cube"));
  const row = await measure({
    rounds: 5,
    setups: solo ? [] : SETUPS,
    runOurs: () => runScript("netcdf/run", [folder], OUR_TARGET),
    runPeer: (setup) => runPython("netcdf/peer", [setup, folder]),
    runFloor: () => runRead(arrays).seconds + writingSeconds(),
    checkAgreement: () => checkAgreement(NAME, 0),
  });
  yield { name: NAME, ...row };
}
