// 10 million rows from Zarr to Parquet with zstd, each run in a process of its own.
import { execFileSync } from "node:child_process";
import { existsSync, renameSync, statSync } from "node:fs";
import { join } from "node:path";
import { DATA, megabytes, remove } from "../pipelines/processes.js";
import { pythonOf, root } from "../python.js";
import { compared, type Row, type Selection } from "../suite.js";
import { median } from "../timing.js";

interface Figures {
  readonly seconds: number;
  readonly cpuSeconds: number;
  readonly resident: number;
}

const NAME = "tables/parquet";
const SETUPS = ["xarray", "pyarrow", "polars"];
const ROUNDS = { ours: 5, peer: 3 };
const STORE = join(DATA, "table.zarr");
const OURS = join(DATA, "ours.parquet");
const THEIRS = join(DATA, "peer.parquet");

const peer = (...args: string[]) =>
  execFileSync(pythonOf(), [join(root, "bench/tables/peer.py"), ...args], { encoding: "utf8" });

function runOurs(): Figures {
  remove(OURS);
  const args = [join(root, "build/bench/tables/run.js"), STORE, OURS];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: "utf8" }));
}

function runPeer(setup: string): Figures {
  remove(THEIRS);
  return JSON.parse(peer(setup, STORE, THEIRS));
}

const summarise = (runs: readonly Figures[]): Figures => ({
  seconds: median(runs.map(({ seconds }) => seconds)),
  cpuSeconds: median(runs.map(({ cpuSeconds }) => cpuSeconds)),
  resident: Math.max(...runs.map(({ resident }) => resident)),
});

/** One run of each set-up picks the fastest, whose last table is compared with ours. */
function fastestPeer() {
  const tried = SETUPS.map((setup) => ({ setup, first: runPeer(setup) }));
  const [{ setup, first }] = tried.toSorted((a, b) => a.first.seconds - b.first.seconds);
  const others = Array.from({ length: ROUNDS.peer - 1 }, () => runPeer(setup));
  peer("compare", OURS, THEIRS);
  return { setup, ...summarise([first, ...others]) };
}

const costs = ({ cpuSeconds, resident }: Figures, file: string) =>
  `${cpuSeconds.toFixed(2)} s of processor, ${megabytes(resident)} resident, a file of ${megabytes(statSync(file).size)}`;

export async function* tables({ includes, solo }: Selection): AsyncIterable<Row> {
  if (!includes(NAME)) return;
  if (!existsSync(STORE)) {
    remove(`${STORE}.new`);
    peer("make", `${STORE}.new`);
    renameSync(`${STORE}.new`, STORE);
  }
  const ours = summarise(Array.from({ length: ROUNDS.ours }, runOurs));
  const theirs = solo ? undefined : fastestPeer();
  const note = costs(ours, OURS) + (theirs ? ` (peer: ${costs(theirs, THEIRS)})` : "");
  for (const file of [OURS, THEIRS]) remove(file);
  const row = compared(ours.seconds, theirs && { name: theirs.setup, figure: theirs.seconds }, 1);
  yield { name: NAME, unit: "s", ...row, note };
}
