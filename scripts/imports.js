// The rules for imports: they point down through the layers of layers.js, and form no cycle. An
// import of types counts like any other.
import { posix } from "node:path";
import { IMPORT_MAP } from "./import-map.js";
import { LAYERS } from "./layers.js";

/** @typedef {Map<string, string>} Sources The text of each file, by its path from the root. */

const IMPORT = /(?:\bfrom |\bimport[ (]|#include )["<]([^">\n]+)[">]/g;

/** @param {string} text */
const importsIn = (text) => [...text.matchAll(IMPORT)].map(([, name]) => name);

/**
 * The file that `name` means in the file at `path`, or undefined if it is not one of ours.
 * @param {string} path
 * @param {string} name
 */
function resolve(path, name) {
  if (name.endsWith(".hpp")) return `packages/native/cpp/${name}`;
  if (!name.startsWith(".")) return IMPORT_MAP.get(name);
  return posix.join(posix.dirname(path), name).replace(/\.js$/, ".ts");
}

/**
 * The position of `path` among the layers of `folder`, or -1 if it is in none of them.
 * @param {string} folder
 * @param {string} path
 */
const depthIn = (folder, path) =>
  LAYERS[folder].indexOf(posix.relative(folder, path).split("/")[0]);

/** @param {string} path */
const packageOf = (path) => /^(packages\/)?[^/]+/.exec(path)?.[0];

/**
 * Why the file at `path` may not import `name`, or undefined if it may.
 * @param {string} path
 * @param {string} name
 */
function directionFault(path, name) {
  if (name === "napi.h") {
    return path.includes("/binding/") ? undefined : "only binding/ may include Node-API";
  }
  const target = resolve(path, name);
  if (target === undefined) return undefined;
  if (name.startsWith(".") && packageOf(path) !== packageOf(target)) {
    return "import another package by its #name";
  }
  const upwards = Object.keys(LAYERS).some((folder) => {
    const depth = depthIn(folder, target);
    return depth >= 0 && depth < depthIn(folder, path);
  });
  return upwards ? "that is a higher layer" : undefined;
}

/** @param {Sources} sources */
const misdirectedImports = (sources) =>
  [...sources].flatMap(([path, text]) =>
    importsIn(text).flatMap((name) => {
      const fault = directionFault(path, name);
      return fault === undefined ? [] : [`${path} imports ${name}: ${fault}`];
    }),
  );

/**
 * A folder that the table leaves out would escape the check of direction.
 * @param {Sources} sources
 */
function unlistedFolders(sources) {
  const unlisted = Object.entries(LAYERS).flatMap(([folder, parts]) =>
    [...sources.keys()].flatMap((path) => {
      const [part, ...within] = posix.relative(folder, path).split("/");
      const isMissing = part !== ".." && within.length > 0 && !parts.includes(part);
      return isMissing ? [posix.join(folder, part)] : [];
    }),
  );
  return [...new Set(unlisted)].map((folder) => `${folder} has no place in scripts/layers.js`);
}

/** @param {Sources} sources */
function cycles(sources) {
  /** @type {string[]} */
  const faults = [];
  const finished = new Set();
  /**
   * @param {string} path
   * @param {string[]} importers the chain of imports that led to `path`
   */
  function visit(path, importers) {
    if (finished.has(path)) return;
    const chain = [...importers, path];
    if (importers.includes(path)) {
      faults.push(`a cycle: ${chain.slice(importers.indexOf(path)).join(" → ")}`);
      return;
    }
    for (const name of new Set(importsIn(sources.get(path) ?? ""))) {
      const target = resolve(path, name);
      if (target !== undefined) visit(target, chain);
    }
    finished.add(path);
  }
  for (const path of sources.keys()) visit(path, []);
  return faults;
}

/**
 * A line for each breach of the rules.
 * @param {Sources} sources
 */
export function importFaults(sources) {
  return [...unlistedFolders(sources), ...misdirectedImports(sources), ...cycles(sources)];
}
