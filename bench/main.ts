import { parseArgs } from "node:util";
import { cluster } from "./cluster/suite.js";
import { codecs } from "./codecs/suite.js";
import { kernels } from "./kernels/suite.js";
import { netcdf } from "./netcdf/suite.js";
import { parallel } from "./parallel/suite.js";
import { layouts, pipelines } from "./pipelines/suite.js";
import { formatHeading, formatRow, formatSummary, machine } from "./report.js";
import { scale } from "./scale/suite.js";
import { isSelected } from "./selection.js";
import type { Row, Suite } from "./suite.js";
import { tables } from "./tables/suite.js";

const SUITES: readonly Suite[] = [
  pipelines,
  netcdf,
  tables,
  layouts,
  kernels,
  codecs,
  scale,
  parallel,
  cluster,
];

const USAGE = `Usage: npm run bench -- [--json] [--solo] [--list] [selector ...]

A selector is parts of a row's name, joined by slashes: kernels, moveMean/float32, 'nan*/axis0'.

  --json  print the rows as JSON; progress goes to standard error
  --solo  time lazarr alone, without the peers
  --list  print the names of the selected rows, and run nothing`;

const flag = { type: "boolean", default: false } as const;
const { values: flags, positionals: selectors } = parseArgs({
  options: { json: flag, solo: flag, list: flag, help: flag },
  allowPositionals: true,
});

async function main(): Promise<void> {
  const show = flags.json ? console.error : console.log;
  let selected = 0;
  const includes = (name: string) => {
    if (!isSelected(selectors, name)) return false;
    selected++;
    if (flags.list) console.log(name);
    return !flags.list;
  };

  const rows: Row[] = [];
  for (const suite of SUITES) {
    for await (const row of suite({ includes, solo: flags.solo })) {
      if (rows.push(row) === 1) show(formatHeading());
      show(formatRow(row));
    }
  }
  if (selected === 0) {
    console.error(`No row is selected.\n\n${USAGE}`);
    process.exitCode = 1;
  } else if (!flags.list) {
    show(formatSummary(rows));
    if (flags.json) console.log(JSON.stringify({ machine: machine(), rows }, null, 2));
  }
}

if (flags.help) console.log(USAGE);
else await main();
