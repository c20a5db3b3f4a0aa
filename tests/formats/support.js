import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import * as lz from "lazarr";
import { expect } from "vitest";
import { openOriginals } from "#zarr-io";
import { readCoordinate } from "../../packages/zarr-io/src/read/coordinates.js";
import { pythonPath } from "../support/requirements.js";

/** Runs one of the scripts in python/, and gives the JSON that it prints. */
export async function runPython(name, ...parameters) {
  const script = fileURLToPath(new URL(`python/${name}.py`, import.meta.url));
  const command = ["-B", "-W", "ignore", script, ...parameters.map(String)];
  return JSON.parse(
    (await promisify(execFile)(pythonPath(), command, { maxBuffer: 1 << 30 })).stdout,
  );
}

const plainValue = (value) =>
  Array.isArray(value) ? value.map(plainValue) : typeof value === "bigint" ? String(value) : value;

const plain = (attrs) =>
  Object.fromEntries(Object.entries(attrs).map(([name, value]) => [name, plainValue(value)]));

/** A variable as it is stored, in the form that random_files.py prints. */
async function described(array) {
  if (array instanceof Error) throw array;
  const { shape, dims, attrs, original, numbers } = array;
  const { data, dtype } = await readCoordinate(original.place, original.node, false);
  const common = { shape, dims, attrs: plain(attrs) };
  if (numbers === undefined) return { ...common, texts: data };
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.byteLength).toString("base64");
  return { ...common, dtype, bytes };
}

/** Compares all the groups and variables of a file with what another library has read from it. */
export async function expectContents(file, groups) {
  for (const [path, { attrs, variables }] of Object.entries(groups)) {
    const ours = await openOriginals(file, path);
    expect(plain(ours.attrs), `${file} ${path}`).toEqual(attrs);
    expect([...ours.arrays.keys()].sort(), `${file} ${path}`).toEqual(
      Object.keys(variables).sort(),
    );
    for (const [name, expected] of Object.entries(variables)) {
      const own = await described(ours.arrays.get(name));
      expect(own, `${file} ${path} ${name}`).toEqual({
        ...expected,
        dims: expected.dims ?? own.dims,
      });
    }
  }
}

export const valuesAt = async (source, options) =>
  Array.from((await (await lz.open(source, options)).compute()).data, Number);
