import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { LazarrError } from "./error.js";

function isPackageRoot(folder: string): boolean {
  const manifest = join(folder, "package.json");
  return existsSync(manifest) && JSON.parse(readFileSync(manifest, "utf8")).name === "lazarr";
}

/**
 * Searches upwards, since this code runs from the bundle and, in tests, from its source, which lie at different depths.
 */
function findPackageRoot(): string {
  const file = fileURLToPath(import.meta.url);
  for (let folder = dirname(file); ; folder = dirname(folder)) {
    if (isPackageRoot(folder)) return folder;
    if (folder === dirname(folder)) {
      const advice = "If you bundle your program, mark lazarr as external.";
      throw new LazarrError("UNSUPPORTED", `${file} is outside the lazarr package. ${advice}`);
    }
  }
}

const packageRoot = findPackageRoot();

/** The absolute path of a file in the lazarr package, given its path from the package's root. */
export function packagePath(relative: string): string {
  return join(packageRoot, relative);
}
