// What a write records of its sources, so that a resume does not join chunks from two versions of them.

import { hash } from "node:crypto";
import { wholeBox } from "#kernels";
import type { ArraySink, PresentSources, SourceVersions } from "#zarr-io";
import { cellsIn } from "../../ir/boxes.js";
import { regionOf } from "../../ir/dependence.js";
import type { Node } from "../../ir/node.js";
import { Partition } from "../../ir/partition.js";
import { neededObjects } from "./objects.js";
import type { SourceRead } from "./watch.js";

/**
 * The record lists the versions of up to this many chunks, in 11 bytes each. With more chunks, any
 * change to a source stops a resume.
 */
const MOST_LISTED = 2 ** 18;
const VERSION_BYTES = Float64Array.BYTES_PER_ELEMENT;

function digestOf(reads: readonly SourceRead[]): string {
  const parts = reads.map(({ versions, lastWrite = "" }) => {
    const known = versions.filter((version) => !Number.isNaN(version));
    return hash("sha256", known) + lastWrite;
  });
  return hash("sha256", parts.sort().join());
}

function inputsOfFinished(node: Node, sink: ArraySink) {
  const grid = node.shape.map((length, axis) => Partition.regular(length, sink.writeShape[axis]));
  const finished = [...cellsIn(grid, wholeBox(node.shape))].filter(({ box }) =>
    sink.isWritten(box),
  );
  return neededObjects(finished.map(({ box }) => ({ node, region: regionOf(box) })));
}

/** The versions to record with a write of `node`, or undefined if it reads no store. */
export function presentSources(
  reads: readonly SourceRead[],
  node: Node,
  sink: ArraySink,
): PresentSources | undefined {
  if (reads.length === 0) return undefined;
  const count = reads.reduce((sum, { versions }) => sum + versions.length, 0);
  const bytes = reads.map(({ versions }) => new Uint8Array(versions.buffer));

  /**
   * Whether no finished chunk needs an object that has changed. All other objects are given their
   * earlier versions, and the earlier digest must then come out.
   */
  function spares({ digest, list = "" }: SourceVersions): boolean {
    const listed = Uint8Array.from(Buffer.from(list, "base64"));
    if (listed.length !== count * VERSION_BYTES) return false;
    const [earlier, used] = [new Float64Array(listed.buffer), inputsOfFinished(node, sink)];
    let next = 0;
    const restored = reads.map((read) => {
      const needed = new Set(used.has(read.id) ? (used.get(read.id)?.numbers ?? read.numbers) : []);
      const versions = read.versions.map((own, at) =>
        needed.has(read.numbers[at]) ? own : earlier[next + at],
      );
      next += versions.length;
      return { ...read, versions };
    });
    return digestOf(restored) === digest;
  }

  return {
    digest: digestOf(reads),
    list: count <= MOST_LISTED ? Buffer.concat(bytes).toString("base64") : undefined,
    spares,
  };
}
