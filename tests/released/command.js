// Runs the command line of a built checkout, with the location of its inputs pinned.
import { execFile } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { pinLocation } from "./folders.js";

const SCRIPT = fileURLToPath(import.meta.url);

export const importBuilt = (checkout, path) =>
  import(pathToFileURL(join(checkout, "dist", path)).href);

export const directoryStoreOf = async (checkout) =>
  (await importBuilt(checkout, "packages/zarr-io/src/stores/directory.js")).DirectoryStore;

/** Gives standard output. With `stopAt`, SIGINT comes when that many progress bars are full. */
export async function runCommand({ checkout, inputs, stopAt }, args) {
  const settings = JSON.stringify({ checkout, inputs, stopAt });
  return (await promisify(execFile)(process.execPath, [SCRIPT, settings, ...args])).stdout;
}

if (process.argv[1] === SCRIPT) {
  const { checkout, inputs, stopAt } = JSON.parse(process.argv.splice(2, 1)[0]);
  pinLocation(await directoryStoreOf(checkout), inputs);
  if (stopAt !== undefined) {
    let full = 0;
    process.stderr.write = (text) => {
      if (text.includes("100%") && ++full === stopAt) process.emit("SIGINT");
      return true;
    };
  }
  await importBuilt(checkout, "src/cli/main.js");
}
