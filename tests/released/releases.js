// The releases that have a folder here, each with what record.js made of it.
import { readdirSync, readFileSync } from "node:fs";

export const VERSIONS = readdirSync(new URL(".", import.meta.url)).filter((name) =>
  /^\d+\.\d+\.\d+$/.test(name),
);

export const recorded = (version, file) =>
  JSON.parse(readFileSync(new URL(`${version}/${file}`, import.meta.url), "utf8"));
