// The bundle in dist/ behaves as the sources do, which the other tests import.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "#kernels";
import { IMPORT_MAP } from "../../scripts/import-map.js";
import { root } from "../../scripts/shell.js";

/** Runs the body of an async function under plain Node, and gives what it returns. */
function inBundle(body) {
  const program = `console.log(JSON.stringify(await (async () => { ${body} })()))`;
  const args = ["--input-type=module", "-e", program];
  return JSON.parse(execFileSync(process.execPath, args, { cwd: root, encoding: "utf8" }));
}

const namesOf = (module) =>
  Object.fromEntries(
    Object.entries(module).map(([key, value]) => [
      key,
      typeof value === "function" ? value.name : null,
    ]),
  );

test.each([...IMPORT_MAP])("%s has the exports and names of its source", async (name, source) => {
  const bundled = inBundle(`return (${namesOf})(await import("${name}"));`);
  expect(bundled).toEqual(namesOf(await import(join(root, source))));
});

test("all entries share their classes", () => {
  const shared = inBundle(`
    const [lz, kernels, native] = await Promise.all(
      ["lazarr", "lazarr/kernels", "#native"].map((name) => import(name)),
    );
    return [
      lz.LazarrError === native.LazarrError,
      kernels.ffill([1]).constructor === (await lz.arange(1).compute()).constructor,
    ];`);
  expect(shared).toEqual([true, true]);
});

test("packagePath finds a file from the bundle and from the sources", () => {
  const bundled = inBundle('return (await import("#kernels")).packagePath("docs/api.md");');
  expect([bundled, packagePath("docs/api.md")]).toEqual(Array(2).fill(join(root, "docs/api.md")));
});

test("no chunk is left from an earlier build", () => {
  const chunks = join(root, "dist/chunks");
  const scripts = readdirSync(join(root, "dist"), { recursive: true })
    .filter((path) => path.endsWith(".js"))
    .map((path) => readFileSync(join(root, "dist", path), "utf8"));
  const unused = readdirSync(chunks).filter((name) => !scripts.some((code) => code.includes(name)));
  expect(unused).toEqual([]);
});
