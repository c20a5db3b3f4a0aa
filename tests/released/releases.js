// The releases that have a folder here, each with what record.js made of it.
import { readdirSync, readFileSync } from "node:fs";

export const VERSIONS = readdirSync(new URL(".", import.meta.url)).filter((name) =>
  /^\d+\.\d+\.\d+$/.test(name),
);

export const recorded = (version, file) =>
  JSON.parse(readFileSync(new URL(`${version}/${file}`, import.meta.url), "utf8"));

/** What the release gave, with the changes that have been made on purpose since. */
export async function expectedResults(version) {
  const results = recorded(version, "results.json");
  (await import(`./${version}/changes.js`)).applyChanges(results);
  return results;
}
