// Stores as JSON, and as folders that look the same to lazarr wherever and whenever they are made.
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

/** When every unpacked file seems to have been written. */
const WRITTEN = new Date("2024-01-01T00:00:00Z");

export const newFolder = () => fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "lazarr-test-")));

export const removeFolder = (folder) => fs.rmSync(folder, { recursive: true, force: true });

export const keysIn = (folder) =>
  fs
    .readdirSync(folder, { recursive: true })
    .filter((key) => fs.statSync(join(folder, key)).isFile())
    .sort();

export const isChunkKey = (key) => /(^|\/)(c|\d+(\.\d+)*)$/.test(key);

/** The files of a folder, as base64 by key. */
export const pack = (folder) =>
  Object.fromEntries(
    keysIn(folder).map((key) => [key, fs.readFileSync(join(folder, key), "base64")]),
  );

export function unpack(files, folder) {
  for (const [key, content] of Object.entries(files)) {
    const path = join(folder, key);
    fs.mkdirSync(dirname(path), { recursive: true });
    fs.writeFileSync(path, content, "base64");
    fs.utimesSync(path, WRITTEN, WRITTEN);
  }
  return folder;
}

/** The keys of the chunks that are still the unpacked files, though they may have been moved. */
export const untouchedChunks = (folder) =>
  keysIn(folder).filter(
    (key) => isChunkKey(key) && fs.statSync(join(folder, key)).mtimeMs === WRITTEN.getTime(),
  );

/**
 * An input counts as the same by its location, so this makes `folder` seem to be /inputs. It
 * returns the function that undoes that.
 */
export function pinLocation({ prototype }, folder) {
  const { locationOf } = prototype;
  prototype.locationOf = async function (path) {
    return (await locationOf.call(this, path)).replace(folder, "/inputs");
  };
  return () => {
    prototype.locationOf = locationOf;
  };
}
