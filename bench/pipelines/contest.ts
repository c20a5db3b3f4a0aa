// How a workload is measured: our runs, the floor's and the best peer's take turns.
import { compared, type Measured } from "../suite.js";
import { median } from "../timing.js";
import type { Figures } from "./figures.js";
import { MEMORY } from "./jobs.js";
import { megabytes, removeTargets, summarise } from "./processes.js";

/** The peer runs up to three times, for as long as its runs have taken less than so many seconds. */
const PEER = { rounds: 3, seconds: 10 };
const TIMES_THE_PEER = 5;
const TIMES_THE_FLOOR = 1.5;
/** What Node itself may take beside the budget. */
export const ALLOWANCE = 100e6;

export interface Contest {
  readonly rounds: number;
  /** The peers' set-ups. None where we run alone. */
  readonly setups: readonly string[];
  runOurs(): Figures;
  runPeer(setup: string): Figures;
  /** The seconds that reading the input and writing the result take. */
  runFloor?(): number;
  /** Throws if the last results of the two sides differ. */
  checkAgreement(): Promise<void> | void;
  /** The size of the input as it is stored. */
  readonly storedBytes?: number;
}

interface Tried {
  readonly setup: string;
  readonly runs: Figures[];
}

const wantsAnother = (runs: readonly Figures[]) =>
  runs.length < PEER.rounds && runs.reduce((sum, { seconds }) => sum + seconds, 0) < PEER.seconds;

/** Runs each set-up once, which is the first of its runs, and checks its result. */
async function trySetups({ setups, runPeer, checkAgreement }: Contest): Promise<Tried[]> {
  const tried = [];
  for (const setup of setups) {
    tried.push({ setup, runs: [runPeer(setup)] });
    await checkAgreement();
  }
  return tried;
}

const fastestFirst = (tried: readonly Tried[]) =>
  tried.toSorted((a, b) => summarise(a.runs).seconds - summarise(b.runs).seconds);

export async function measure(contest: Contest): Promise<Measured> {
  const { rounds, runOurs, runPeer, runFloor, storedBytes } = contest;
  const ourRuns = [runOurs()];
  const floors = runFloor ? [runFloor()] : [];
  const tried = await trySetups(contest);
  for (let round = 1; round < rounds; round++) {
    const [best] = fastestFirst(tried);
    if (best && wantsAnother(best.runs)) best.runs.push(runPeer(best.setup));
    ourRuns.push(runOurs());
    if (runFloor && round % 2 === 0) floors.push(runFloor());
  }
  removeTargets();

  const ours = summarise(ourRuns);
  const [peer, ...slower] = fastestFirst(tried);
  const theirs = peer && summarise(peer.runs);
  const row = compared(ours.seconds, theirs && { name: peer.setup, figure: theirs.seconds });
  const floor = median(floors);
  const { ratio = 0 } = row;
  const isFast = ratio >= TIMES_THE_PEER || (ratio >= 1 && ours.seconds <= TIMES_THE_FLOOR * floor);
  const notes = [
    runFloor && `${(ours.seconds / floor).toFixed(2)}× the floor of ${floor.toFixed(2)} s`,
    `${ours.cpuSeconds?.toFixed(2)} s of processor`,
    `${megabytes(ours.resident)} resident${theirs ? ` (peer ${megabytes(theirs.resident)})` : ""}`,
    storedBytes && `read ${((ours.bytesRead ?? 0) / storedBytes).toFixed(2)} times`,
    ...slower.map(({ setup, runs }) => `${setup} ${summarise(runs).seconds.toFixed(2)} s`),
  ];
  const met = isFast && ours.resident <= MEMORY + ALLOWANCE;
  return {
    unit: "s",
    ...row,
    target: peer && { text: "5× or floor, in memory", met },
    note: notes.filter(Boolean).join("; "),
  };
}
