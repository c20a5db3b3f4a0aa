// Records what a release computes and stores, for the tests in this folder.
//
//   node tests/released/record.js CHECKOUT
//
// CHECKOUT is a checkout of the release, after `npm run build`. The folder here that is named
// after its version must hold program.js, inputs.js and writes.js, and gets results.json and
// stores.json. For a new release, start a new folder. Never record an old folder with later code:
// a test that fails there has found a change that users of that release would meet.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { directoryStoreOf, importBuilt, runCommand } from "./command.js";
import { isChunkKey, newFolder, pack, pinLocation, removeFolder, unpack } from "./folders.js";
import { resultOf } from "./results.js";

assert(process.argv.length === 3, "usage: node tests/released/record.js CHECKOUT");
const checkout = resolve(process.argv[2]);
const { version } = JSON.parse(readFileSync(join(checkout, "package.json"), "utf8"));
const [lz, kernels, cluster] = await Promise.all(
  ["index", "kernels", "bullmq"].map((name) => importBuilt(checkout, `src/${name}.js`)),
);
const { programOf } = await import(`./${version}/program.js`);
const { makeInputs } = await import(`./${version}/inputs.js`);
const { writesOf } = await import(`./${version}/writes.js`);

const top = newFolder();
process.on("exit", () => removeFolder(top));
let serial = 0;
const newPath = () => join(top, `${serial++}.zarr`);
const inputs = join(top, "inputs");
const command = (args, stopAt) => runCommand({ checkout, inputs, stopAt }, args);

/** An entry to a line, so that a change shows in a diff. */
function save(file, sections) {
  const block = (entries, format, indent) => {
    const lines = Object.entries(entries).map(
      ([name, value]) => `${indent}  ${JSON.stringify(name)}: ${format(value)}`,
    );
    return `{\n${lines.join(",\n")}\n${indent}}`;
  };
  const text = block(sections, (section) => block(section, JSON.stringify, "  "), "");
  writeFileSync(new URL(`${version}/${file}`, import.meta.url), `${text}\n`);
}

/** Aborts when every chunk is written, which is the one moment that is the same in every run. */
async function stop({ write }, target, mode) {
  const controller = new AbortController();
  const progress = ({ done, total }) => done === total && controller.abort();
  const running = write(target, { mode, signal: controller.signal, progress });
  await assert.rejects(running, { name: "AbortError" });
}

/** Chunks are written in any order, so without every other one it is an earlier stop's store. */
function withChunksMissing(files, state) {
  const folders = Object.keys(files)
    .filter((key) => key.endsWith(".lazarr") && JSON.parse(atob(files[key])).state === state)
    .map((key) => key.replace(/\.lazarr$/, state === "staging" ? ".lazarr-staging/" : ""));
  const missing = folders.flatMap((folder) =>
    Object.keys(files)
      .filter((key) => key.startsWith(folder) && isChunkKey(key))
      .filter((_, at) => at % 2 === 0),
  );
  assert(missing.length > 0, `no chunk was written in the state ${state}`);
  const kept = Object.entries(files).filter(([key]) => !missing.includes(key));
  return { missing: missing.length, files: Object.fromEntries(kept) };
}

const made = newPath();
await makeInputs(lz, made);
const stores = { inputs: pack(made), whole: {}, unfinished: {}, commands: {} };
unpack(stores.inputs, inputs);
pinLocation(await directoryStoreOf(checkout), inputs);

const results = { program: {}, stores: {} };
const program = programOf({ lz, kernels, cluster, inputs, newPath, command });
for (const [name, run] of Object.entries(program)) {
  try {
    results.program[name] = await resultOf(lz, run());
  } catch (cause) {
    throw new Error(`the case "${name}" failed`, { cause });
  }
}

/** Writes that share the name of a result must give the same one. */
async function recordResult(name, { read, result = name }, target) {
  const found = await resultOf(lz, read(target));
  results.stores[result] ??= found;
  assert.deepEqual(found, results.stores[result], name);
}

const { whole, unfinished, commands } = writesOf({ lz, inputs });
for (const [name, job] of Object.entries(whole)) {
  const target = newPath();
  await job.write(target, {});
  await recordResult(name, job, target);
  stores.whole[name] = pack(target);
}
for (const [name, job] of Object.entries(unfinished)) {
  const [finished, stopped] = [newPath(), newPath()];
  await job.write(finished, {});
  await recordResult(name, job, finished);
  if (job.old) {
    await job.old.write(stopped, {});
    await recordResult(`before ${name}`, job.old, stopped);
  }
  await stop(job, stopped, job.old ? "overwrite" : "create");
  stores.unfinished[name] = withChunksMissing(pack(stopped), job.old ? "staging" : "writing");
}
for (const [name, job] of Object.entries(commands)) {
  const [finished, stopped] = [newPath(), newPath()];
  await command(job.args(finished));
  await recordResult(name, job, finished);
  await assert.rejects(command([...job.args(stopped), "--progress"], job.stopAt), { code: 130 });
  stores.commands[name] = withChunksMissing(pack(stopped), "writing");
}

save("results.json", results);
save("stores.json", stores);
