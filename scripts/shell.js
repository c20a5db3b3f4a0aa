import { spawn, spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

/** The last major version that runs on Node 20. */
export const PNPM = "pnpm@10.34.9";

/** The package's root folder. */
export const root = fileURLToPath(new URL("..", import.meta.url));

/**
 * Runs a command in the root, and exits if it fails. Its output goes to standard error, so that
 * `npm pack` and `npm run bench -- --json` keep standard output to themselves.
 * @param {string} command
 * @param {string[]} args
 */
export function run(command, args) {
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: ["ignore", 2, 2] });
  if (status !== 0) fail(`${[command, ...args].join(" ")} failed. ${error?.message ?? ""}`);
}

/**
 * Runs a command in the root, and shows its output only if it fails. Then this exits too.
 * @param {string} command
 * @param {string[]} args
 * @param {(text: string) => void} [onOutput]
 * @returns {Promise<string>} what it wrote to standard error, such as a compiler's warnings
 */
export function runQuietly(command, args, onOutput) {
  const child = spawn(command, args, { cwd: root, stdio: ["ignore", "pipe", "pipe"] });
  let [output, errors] = ["", ""];
  child.stdout.setEncoding("utf8").on("data", (text) => {
    output += text;
    onOutput?.(text);
  });
  child.stderr.setEncoding("utf8").on("data", (text) => {
    errors += text;
  });
  return new Promise((resolve) => {
    const stop = (reason = "") => {
      console.error(`\n${output.replace(/^\[ *\d+%\].*\n/gm, "")}${errors}`);
      fail(`${[command, ...args].join(" ")} failed. ${reason}`);
    };
    child.on("error", ({ message }) => stop(message));
    child.on("close", (status) => (status === 0 ? resolve(errors) : stop()));
  });
}

/**
 * One line of progress on standard error. A terminal sees it change. A log gets a dot for each tenth.
 * @param {string} label
 */
export function progressLine(label) {
  const began = Date.now();
  /** @type {number | undefined} */
  let shown;
  return {
    /** @param {number} percent */
    show(percent) {
      if (shown === undefined) process.stderr.write(`${label} `);
      const dots = Math.floor(percent / 10) - Math.floor((shown ?? 0) / 10);
      shown = Math.max(shown ?? 0, percent);
      process.stderr.write(
        process.stderr.isTTY ? `\r${label} ${shown}%` : ".".repeat(Math.max(dots, 0)),
      );
    },
    end() {
      if (shown !== undefined) console.error(` in ${Math.round((Date.now() - began) / 1000)} s`);
    },
  };
}

/** @param {string} command */
export function isInstalled(command) {
  return spawnSync(command, ["--version"], { stdio: "ignore" }).status === 0;
}

/**
 * @param {string} message
 * @returns {never}
 */
export function fail(message) {
  console.error(`lazarr: ${message}`);
  process.exit(1);
}
