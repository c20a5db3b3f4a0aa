import * as lz from "lazarr";
import { compared, type Row, type Selection } from "../suite.js";
import { type Figures, JOBS, type Job, type JobName, MEMORY } from "./jobs.js";
import {
  cube,
  megabytes,
  OUR_TARGET,
  PEER_TARGET,
  removeTargets,
  runOurs,
  runPeer,
  summarise,
  warm,
} from "./processes.js";
import { type PipelineRow, ROWS } from "./rows.js";

const ROUNDS = { timed: 5, untimed: 1 };
/** In a timed row the peer runs up to three times, for as long as its runs have taken less. */
const PEER_SECONDS = 6;
const PEER_ROUNDS = 3;
const TIMES_THE_PEER = 5;
const TIMES_THE_FLOOR = 1.5;
/** What Node itself may take beside the budget. */
const ALLOWANCE = 100e6;
/** The values are near 285, and the peers keep running sums in float32. */
const TOLERANCE = 0.01;

async function checkAgreement(name: string, { tolerance = TOLERANCE }: Job): Promise<void> {
  const [ours, theirs] = await Promise.all(
    [OUR_TARGET, PEER_TARGET].map((store) => lz.open(`${store}/result`)),
  ).then((both) => both.map((x) => x.dropCoords(Object.keys(x.coords))));
  const [gap, holes] = await lz.compute([
    ours.sub(theirs).abs().max(),
    ours.isNaN().ne(theirs.isNaN()).sum(),
  ]);
  if (gap.item() <= tolerance && holes.item() === 0) return;
  throw new Error(
    `${name} differs from the peer by up to ${gap.item()}, and in ${holes.item()} NaNs`,
  );
}

/** One run of each set-up, which is also the first of the winner's runs. */
function fastestSetup(
  job: JobName,
  setups: readonly string[],
  store: string,
): { setup: string; runs: Figures[] } {
  const tried = setups.map((setup) => ({ setup, runs: [runPeer(job, setup, store)] }));
  return tried.reduce((best, next) => (next.runs[0].seconds < best.runs[0].seconds ? next : best));
}

const wantsAnother = (runs: readonly Figures[]) =>
  runs.length < PEER_ROUNDS && runs.reduce((sum, { seconds }) => sum + seconds, 0) < PEER_SECONDS;

async function measure({ name, job, layout, isTimed, setups }: PipelineRow, solo: boolean) {
  const store = cube(layout);
  const storedBytes = warm(store);
  const peer = solo ? undefined : fastestSetup(job, setups, store);
  const [ourRuns, floorRuns]: Figures[][] = [[], []];
  for (let round = 0; round < (isTimed ? ROUNDS.timed : ROUNDS.untimed); round++) {
    if (peer && round % 2 === 1 && wantsAnother(peer.runs)) {
      peer.runs.push(runPeer(job, peer.setup, store));
    }
    floorRuns.push(runOurs(JOBS[job].writes ? "copy" : "read", store));
    ourRuns.push(runOurs(job, store));
  }
  if (peer) await checkAgreement(name, JOBS[job]);
  removeTargets();

  const [ours, floor] = [summarise(ourRuns), summarise(floorRuns)];
  const theirs = peer && summarise(peer.runs);
  const row = compared(
    ours.seconds,
    theirs && { name: `xarray, ${peer.setup}`, figure: theirs.seconds },
  );
  const overFloor = ours.seconds / floor.seconds;
  const { ratio = 0 } = row;
  const isFast = ratio >= TIMES_THE_PEER || (ratio >= 1 && overFloor <= TIMES_THE_FLOOR);
  const notes = [
    `${overFloor.toFixed(2)}× the floor of ${floor.seconds.toFixed(2)} s`,
    `${megabytes(ours.resident)} resident${theirs ? ` (peer ${megabytes(theirs.resident)})` : ""}`,
    `read ${((ours.bytesRead ?? 0) / storedBytes).toFixed(2)} times`,
  ];
  const target = {
    text: isTimed ? "5× or floor, in memory" : "in memory",
    met: (isFast || !isTimed) && ours.resident <= MEMORY + ALLOWANCE,
  };
  return { name, unit: "s", ...row, target: solo ? undefined : target, note: notes.join("; ") };
}

export async function* pipelines({ includes, solo }: Selection): AsyncIterable<Row> {
  for (const row of ROWS) if (includes(row.name)) yield measure(row, solo);
}
