// Reads the chunks of a virtual store straight from the files that hold them.

import { join } from "node:path";
import type { IoContext } from "../contract/arrays.js";
import { corrupt, incompleteFile } from "../errors.js";
import type { Piece } from "../grid.js";
import { joinPath, labelOf } from "../stores/paths.js";
import type { Extent, ReadRequest, Store, Virtual } from "../stores/store.js";
import { ShardRanges } from "./shard-ranges.js";

/** Pieces that one native job can decode. */
export interface PieceGroup {
  readonly pieces: Piece[];
  /** Set if they all lie in this file on disk. Otherwise they must be fetched. */
  readonly file?: string;
  readonly skipped: number;
}

export class Extents {
  readonly #virtual: Virtual;
  readonly #path: string;
  readonly #chunkLimit: number;
  readonly #ranges = new WeakMap<Store, ShardRanges>();

  /** `path` is the array's, and no chunk of it is stored in more than `chunkLimit` bytes. */
  constructor(virtual: Virtual, path: string, chunkLimit: number) {
    this.#virtual = virtual;
    this.#path = path;
    this.#chunkLimit = chunkLimit;
  }

  /**
   * Gives each piece its extent, if it has one, and groups the pieces by their file on disk and their skipped codecs.
   */
  async group(pieces: readonly Piece[]): Promise<PieceGroup[]> {
    const extents = await Promise.all(
      pieces.map(({ key }) => this.#virtual.extentOf(joinPath(this.#path, key))),
    );
    const groups = new Map<string, PieceGroup>();
    for (const [index, piece] of pieces.entries()) {
      const extent = extents[index];
      const { offset = 0, length = -1, skipped = 0 } = extent ?? {};
      if (length > this.#chunkLimit)
        throw corrupt(`chunk ${piece.key}: it is larger than any encoding of the chunk`);
      const file = extent?.file.store.folder && join(extent.file.store.folder, extent.file.path);
      const name = `${skipped} ${file}`;
      const group = groups.get(name) ?? { pieces: [], file, skipped };
      groups.set(name, group);
      group.pieces.push(Object.assign(piece, { extent, offset, length }));
    }
    return [...groups.values()];
  }

  /** The bytes of a piece, which has this extent. */
  async get({ file }: Extent, piece: Piece, io: IoContext, request: ReadRequest) {
    const { store, path } = file;
    if (piece.length < 0) {
      const bytes = await store.get(path, request);
      if (bytes === undefined) throw incompleteFile(labelOf(file), true);
      return bytes;
    }
    const ranges =
      this.#ranges.get(store) ??
      new ShardRanges(store, this.#chunkLimit, (key, isAbsent) =>
        incompleteFile(store.labelOf(key), isAbsent),
      );
    this.#ranges.set(store, ranges);
    return ranges.get(path, piece, io, request.allocate);
  }
}
