// The docs' pages, and their examples as programs that can run.
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { codeBlocks } from "../../scripts/examples.js";
import { root } from "../../scripts/shell.js";
import { temporaryFolder } from "../support/temporary.js";

export const PAGES = [
  "README.md",
  ...readdirSync(join(root, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

export const textOf = (page) => readFileSync(join(root, page), "utf8");

/** A page's blocks run in turn, as one module. */
export const programOf = (page) => codeBlocks(page, "ts").join("\n");

/** An empty project that has lazarr, the libraries that the docs use, and the sample store. */
export function readersProject() {
  const folder = temporaryFolder();
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(root, join(folder, "node_modules/lazarr"));
  for (const name of ["@types", "@zarrita", "zarrita"]) {
    symlinkSync(join(root, "node_modules", name), join(folder, "node_modules", name));
  }
  symlinkSync(join(root, "examples"), join(folder, "examples"));
  return folder;
}
