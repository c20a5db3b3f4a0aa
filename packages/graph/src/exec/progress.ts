import { formatBytes } from "#kernels/display";

/** How far a run has come. */
export interface Progress {
  /** Blocks, of all stages together. */
  done: number;
  /** What `done` will be at the end. */
  total: number;
  /** As stored, so before decoding. */
  bytesRead: number;
  /** Since the run began. */
  seconds: number;
  /** An estimate from the pace so far. */
  secondsLeft: number;
}

export interface Reporter {
  report(progress: Progress): void;
  end(): void;
}

const BAR_WIDTH = 24;
const SECONDS_BETWEEN_DRAWS = 0.1;
/** Unless it was asked for, a bar appears only once the work has proved to be long. */
const SECONDS_BEFORE_BAR = 1;

function formatSeconds(seconds: number): string {
  const whole = Math.ceil(seconds);
  if (whole < 100) return `${whole} s`;
  return whole < 6000 ? `${Math.round(whole / 60)} min` : `${(whole / 3600).toFixed(1)} h`;
}

export function formatProgress({ done, total, bytesRead, seconds, secondsLeft }: Progress): string {
  const filled = Math.floor((BAR_WIDTH * done) / total);
  const bar = "█".repeat(filled) + "░".repeat(BAR_WIDTH - filled);
  const time =
    done === total ? `done in ${formatSeconds(seconds)}` : `${formatSeconds(secondsLeft)} left`;
  return `${bar} ${Math.floor((100 * done) / total)}%, ${formatBytes(bytesRead)} read, ${time}`;
}

/** Redraws one line on a terminal. Elsewhere it writes a line now and then. */
function bar(delay: number): Reporter {
  const { stderr } = process;
  const pause = stderr.isTTY ? SECONDS_BETWEEN_DRAWS : 10;
  let drawnAt = -Infinity;
  return {
    report(progress) {
      const isDue = progress.done === progress.total || progress.seconds - drawnAt >= pause;
      if (progress.seconds < delay || !isDue) return;
      drawnAt = progress.seconds;
      stderr.write(
        stderr.isTTY ? `\r${formatProgress(progress)}\x1b[K` : `${formatProgress(progress)}\n`,
      );
    },
    end() {
      if (stderr.isTTY && drawnAt > -Infinity) stderr.write("\n");
    },
  };
}

export function reporterFor(
  option: boolean | ((progress: Progress) => void) | undefined,
): Reporter | undefined {
  if (typeof option === "function") return { report: option, end() {} };
  if (option === undefined) return process.stderr.isTTY ? bar(SECONDS_BEFORE_BAR) : undefined;
  return option ? bar(0) : undefined;
}
