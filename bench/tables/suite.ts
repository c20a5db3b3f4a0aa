// 10 million rows from Zarr to Parquet with zstd. It has no floor, since writing is all that it does.
import { execFileSync } from "node:child_process";
import { existsSync, renameSync, statSync } from "node:fs";
import { join } from "node:path";
import { measure } from "../pipelines/contest.js";
import { DATA, figuresOf, megabytes, remove, runScript } from "../pipelines/processes.js";
import { pythonOf, root } from "../python.js";
import type { Row, Selection } from "../suite.js";

const NAME = "workloads/parquet";
const SETUPS = ["xarray", "pyarrow", "polars"];
const SCRIPT = join(root, "bench/tables/peer.py");
const STORE = join(DATA, "table.zarr");
const OURS = join(DATA, "ours.parquet");
const THEIRS = join(DATA, "peer.parquet");

export async function* tables({ includes, solo }: Selection): AsyncIterable<Row> {
  if (!includes(NAME)) return;
  if (!existsSync(STORE)) {
    remove(`${STORE}.new`);
    execFileSync(pythonOf(), [SCRIPT, "make", `${STORE}.new`]);
    renameSync(`${STORE}.new`, STORE);
  }
  const row = await measure({
    rounds: 7,
    setups: solo ? [] : SETUPS,
    runOurs: () => runScript("tables/run", [STORE], OURS),
    runPeer: (setup) => figuresOf(pythonOf(), [SCRIPT, setup, STORE], THEIRS),
    checkAgreement: () => void execFileSync(pythonOf(), [SCRIPT, "compare", OURS, THEIRS]),
  });
  const sizes = (solo ? [OURS] : [OURS, THEIRS]).map((file) => megabytes(statSync(file).size));
  for (const file of [OURS, THEIRS]) remove(file);
  yield { name: NAME, ...row, note: `${row.note}; files of ${sizes.join(" and ")}` };
}
