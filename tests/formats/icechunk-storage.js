// Keeps an Icechunk repository in a folder, laid out as Python's would be. The WebAssembly build of
// Icechunk, which runs on any system, has no such storage of its own.
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, join, relative } from "node:path";
import { Storage } from "@earthmover/icechunk";

export function storageIn(folder) {
  const pathOf = (key) => join(folder, key);
  const version = (key) => ({ etag: String(statSync(pathOf(key)).mtimeMs) });
  const read = (key) => {
    if (!existsSync(pathOf(key))) throw new Error("ObjectNotFound");
    return readFileSync(pathOf(key));
  };
  const put = (key, write) => {
    mkdirSync(dirname(pathOf(key)), { recursive: true });
    write(pathOf(key));
    return { kind: "updated", newVersion: version(key) };
  };
  return Storage.newCustom({
    canWrite: async () => true,
    getObjectRange: async (_, { path, rangeStart, rangeEnd }) => ({
      data: read(path).subarray(rangeStart ?? 0, rangeEnd ?? undefined),
      version: version(path),
    }),
    getObjectConditional: async (_, { path }) => ({
      kind: "modified",
      data: read(path),
      newVersion: version(path),
    }),
    getObjectLastModified: async (_, path) => statSync(pathOf(path)).mtime,
    putObject: async (_, { path, data }) => put(path, (to) => writeFileSync(to, data)),
    copyObject: async (_, { from, to }) => put(to, (path) => copyFileSync(pathOf(from), path)),
    async listObjects(_, prefix) {
      const entries = existsSync(pathOf(prefix))
        ? readdirSync(pathOf(prefix), { recursive: true, withFileTypes: true })
        : [];
      return entries
        .filter((entry) => entry.isFile())
        .map(({ parentPath, name }) => join(parentPath, name))
        .map((path) => ({
          id: relative(pathOf(prefix), path),
          createdAt: statSync(path).mtime,
          sizeBytes: statSync(path).size,
        }));
    },
    deleteBatch: () => Promise.reject(new Error("no test collects garbage")),
  });
}
