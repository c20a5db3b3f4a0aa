import { randomBytes } from "node:crypto";
import * as fs from "node:fs/promises";
import { basename, dirname, join, parse } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { LazarrError, printable } from "#kernels";
import { counted } from "../counts.js";
import { fileVersion, stampOf } from "./file-version.js";
import { joinPath, parentOf } from "./paths.js";
import {
  boundsOf,
  checkSize,
  type Editing,
  type Listing,
  type PartStream,
  type ReadRequest,
  type RequestContext,
  type WritableStore,
} from "./store.js";

/** What an atomic write leaves if its process is killed; native writes use such names too. */
export const isTemporary = (key: string) => /(^|\/)\.lazarr-\d+\.tmp$/.test(key);

export const temporaryName = () => `.lazarr-${randomBytes(8).readBigUInt64LE()}.tmp`;

const codeOf = (error: unknown) => (error as NodeJS.ErrnoException | undefined)?.code;

export function fileError(action: string, cause: unknown): LazarrError {
  if (cause instanceof LazarrError) return cause;
  const full = codeOf(cause) === "ENOSPC" || codeOf(cause) === "EDQUOT" ? "the disk is full: " : "";
  return new LazarrError("IO", `cannot ${action} it: ${full}${(cause as Error).message}`, {
    cause,
  });
}

async function unlessAbsent<T>(action: string, work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if (codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR") return undefined;
    throw fileError(action, error);
  }
}

const LONGEST_PAUSE_MS = 1024;

/** Windows refuses a name for as long as a reader or a virus scanner has its file open, so there this waits about two seconds. */
async function whenFree<T>(work: () => Promise<T>): Promise<T> {
  for (let pause = 1; ; pause *= 2) {
    try {
      return await work();
    } catch (error) {
      const isBusy =
        process.platform === "win32" && /^(EPERM|EACCES|EBUSY)$/.test(codeOf(error) ?? "");
      if (!isBusy || pause > LONGEST_PAUSE_MS) throw error;
    }
    await sleep(pause);
  }
}

/** The file that stands where `folder`, or a folder above it, would have to be. */
async function fileInPlaceOf(folder: string): Promise<string | undefined> {
  const status = await fs.stat(folder).catch(() => undefined);
  if (status) return status.isDirectory() ? undefined : folder;
  return folder === dirname(folder) ? undefined : fileInPlaceOf(dirname(folder));
}

const MOST_ATTEMPTS = 4;

async function inFolder(folder: string, work: () => Promise<void>): Promise<void> {
  // Node's `mkdir` can go on for ever on such a name.
  const forbidden =
    process.platform === "win32" && /[<>:"|?*]/.exec(folder.slice(parse(folder).root.length));
  if (forbidden)
    throw new LazarrError(
      "INVALID_ARGUMENT",
      `on Windows, a folder's name cannot hold ${forbidden[0]}`,
    );
  for (let attempt = 1; ; attempt++) {
    try {
      await fs.mkdir(folder, { recursive: true });
      return await work();
    } catch (error) {
      const file = /^(ENOTDIR|EEXIST)$/.test(codeOf(error) ?? "") && (await fileInPlaceOf(folder));
      if (file) {
        const reason = `${printable(file)} is a file, where a folder is needed`;
        throw new LazarrError("IO", `cannot write it: ${reason}`, { cause: error });
      }
      // Another writer that tidies up may take away the empty folder, or the temporary file.
      if (codeOf(error) !== "ENOENT" || attempt === MOST_ATTEMPTS) throw fileError("write", error);
    }
  }
}

/** Returns whether it has gone. Another writer may have just put something in it. */
export const removeIfEmpty = (folder: string) =>
  fs.rmdir(folder).then(
    () => true,
    (error) => {
      if (["ENOENT", "ENOTEMPTY", "EEXIST"].includes(codeOf(error) ?? ""))
        return codeOf(error) === "ENOENT";
      throw fileError("delete", error);
    },
  );

/** Resolves the links in as much of the path as exists. */
async function realPath(path: string): Promise<string> {
  const real = await unlessAbsent("find", fs.realpath(path)).catch((error) => {
    // Some of Windows' file systems cannot tell the real path of an open file.
    if (process.platform !== "win32") throw error;
  });
  // On Windows even the root can be absent, as a drive that is not there.
  if (real !== undefined || path === dirname(path)) return real ?? path;
  return join(await realPath(dirname(path)), basename(path));
}

async function readFile(path: string, { range, limit, allocate, onStamp }: ReadRequest) {
  // Without O_NONBLOCK, a named pipe in a file's place would hang the read.
  const file = await whenFree(() => fs.open(path, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK));
  try {
    const status = await file.stat();
    if (!status.isFile()) throw new LazarrError("CORRUPT_DATA", "it is not a file");
    onStamp?.({ version: stampOf(status) });
    const [start, end] = boundsOf(range, status.size);
    checkSize(end - start, limit);
    const bytes = allocate?.(end - start) ?? new Uint8Array(end - start);
    for (let done = 0; done < bytes.length; ) {
      const { bytesRead } = await file.read(bytes, done, bytes.length - done, start + done);
      if (bytesRead === 0) return bytes.subarray(0, done);
      done += bytesRead;
    }
    return bytes;
  } finally {
    await file.close();
  }
}

async function writeFile(path: string, stream: PartStream): Promise<void> {
  const file = await fs.open(path, "wx");
  try {
    for await (const parts of stream) {
      // A short count means that an error struck part-way. Writing the rest brings it out.
      let written = (await file.writev(parts as Uint8Array[])).bytesWritten;
      for (const part of parts) {
        if (written < part.length) await file.writeFile(part.subarray(written));
        written = Math.max(written - part.length, 0);
      }
    }
  } finally {
    await file.close();
  }
}

async function replaceFile(path: string, parts: PartStream): Promise<void> {
  const temporary = join(dirname(path), temporaryName());
  try {
    await writeFile(temporary, parts);
    await whenFree(() => fs.rename(temporary, path));
  } catch (error) {
    await fs.rm(temporary, { force: true });
    throw error;
  }
}

export class DirectoryStore implements WritableStore, Listing, Editing {
  readonly remote = false;
  readonly listing = this;
  readonly editing = this;
  readonly folder: string;
  readonly #label: string;

  /** `folder` is absolute; `label` is how the user spelt it. */
  constructor(folder: string, label: string) {
    this.folder = folder;
    this.#label = label;
  }

  labelOf(path: string): string {
    return printable(join(this.#label, path));
  }

  locationOf(path: string): Promise<string> {
    return realPath(join(this.folder, path));
  }

  referenceTo(path: string) {
    return { root: this.folder, path };
  }

  recipe() {
    return { kind: "folder", folder: this.folder, label: this.#label } as const;
  }

  versionOf(key: string): Promise<string | undefined> {
    return fileVersion(`${this.folder}/${key}`);
  }

  async get(key: string, request: ReadRequest): Promise<Uint8Array | undefined> {
    const path = join(this.folder, key);
    const bytes = await unlessAbsent(
      "read",
      counted(request.counts, () => readFile(path, request)),
    );
    if (bytes === undefined && (await unlessAbsent("read", fs.lstat(path)))?.isSymbolicLink()) {
      throw new LazarrError("IO", "it is a link that leads nowhere");
    }
    return bytes;
  }

  async sizeOf(key: string): Promise<number | undefined> {
    const status = await unlessAbsent("read", fs.stat(join(this.folder, key)));
    return status?.isFile() ? status.size : undefined;
  }

  set(key: string, parts: readonly Uint8Array[], context?: RequestContext): Promise<void> {
    return counted(context?.counts, () => this.setFrom(key, () => [parts]));
  }

  setFrom(key: string, parts: () => PartStream): Promise<void> {
    const path = join(this.folder, key);
    return inFolder(dirname(path), () => replaceFile(path, parts()));
  }

  async children(path: string): Promise<string[]> {
    return (await unlessAbsent("list", fs.readdir(join(this.folder, path)))) ?? [];
  }

  /** A link counts as a key, and is not followed. */
  async keys(path: string): Promise<string[]> {
    const keys: string[] = [];
    for (const folders = [""]; folders.length > 0; ) {
      const folder = folders.pop() as string;
      const listed = fs.readdir(join(this.folder, path, folder), { withFileTypes: true });
      for (const entry of (await unlessAbsent("list", listed)) ?? []) {
        (entry.isDirectory() ? folders : keys).push(joinPath(folder, entry.name));
      }
    }
    return keys;
  }

  async delete(key: string): Promise<void> {
    await unlessAbsent(
      "delete",
      whenFree(() => fs.unlink(join(this.folder, key))),
    );
  }

  move(from: string, to: string): Promise<void> {
    const target = join(this.folder, to);
    return inFolder(join(this.folder, parentOf(to)), () =>
      whenFree(() => fs.rename(join(this.folder, from), target)),
    );
  }

  async prune(path: string): Promise<void> {
    const folder = join(this.folder, path);
    if (!(await unlessAbsent("list", fs.lstat(folder)))?.isDirectory()) return;
    const list = () => unlessAbsent("list", fs.readdir(folder, { withFileTypes: true }));
    for (const entry of (await list()) ?? []) {
      if (entry.isDirectory()) await this.prune(joinPath(path, entry.name));
    }
    if ((await list())?.length === 0) await removeIfEmpty(folder);
  }
}
