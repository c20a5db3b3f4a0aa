// Finds which positions each window by time holds.

import { type Coverage, coverageOf, invalid, type NDArray, quote } from "#kernels";
import { NANOSECONDS, type TimeUnits, timeUnitsOf } from "#kernels/time";
import type { Node } from "../../ir/node.js";
import { allocateConstant, ownedMemoryNode } from "../../ops/source/memory.js";
import { dimensionLabels } from "../coordinates/model.js";
import { directionAlong, durationAlong, splitTimes } from "../coordinates/places.js";
import { shared } from "../coordinates/sharing.js";
import type { Labelled } from "../labelled.js";

export interface TimedWindow {
  /** Whether the times fall, so that the windows are those of the reversed axis. */
  readonly isReversed: boolean;
  /** With `endsAtOwn`, a window leaves out any later positions that have the same time as its own. */
  coverage(endsAtOwn: boolean): Coverage<Node>;
}

type Times = ReturnType<typeof splitTimes>;

/** For each time, counts exactly the times that are at most `offset` later. The times must be ascending. */
function countsUpTo({ seconds, nanoseconds }: Times, offset: bigint): Uint32Array {
  const [whole, rest] = [Number(offset / NANOSECONDS.second), Number(offset % NANOSECONDS.second)];
  const counts = new Uint32Array(seconds.length);
  for (let at = 0, count = 0; at < counts.length; at++) {
    const [second, nanosecond] = [seconds[at] + whole, nanoseconds[at] + rest];
    while ((seconds[count] - second) * 1e9 + (nanoseconds[count] - nanosecond) <= 0) count++;
    counts[at] = count;
  }
  return counts;
}

/** The window that holds the times in (t - duration, t]. Centred, it has half of the duration on either side. */
export function timedWindow(x: Labelled, axis: number, text: string, center: boolean): TimedWindow {
  const duration = durationAlong(x, axis, text, "the window");
  if (duration === 0n) throw invalid(`the window must be longer than ${quote(text)}`);
  const labels = dimensionLabels(x, x.dims[axis]) as NDArray;
  const isReversed = directionAlong(x, axis, "a window by time", true) < 0;
  const find = (endsAtOwn: boolean) => {
    const times = splitTimes(labels, timeUnitsOf(labels) as TimeUnits);
    if (isReversed) for (const part of Object.values(times)) part.reverse();
    const ahead = center ? duration / 2n : 0n;
    const ends = endsAtOwn ? undefined : countsUpTo(times, ahead);
    const starts = countsUpTo(times, ahead - duration);
    const { spans, ...reach } = coverageOf(starts, (at) => ends?.[at] ?? at + 1, allocateConstant);
    return { ...reach, spans: spans && ownedMemoryNode(spans) };
  };
  return shared(["timed", labels, duration, center], () => {
    // Statistics of one window share its spans, and so can share a kernel.
    const known = new Map<boolean, Coverage<Node>>();
    return {
      isReversed,
      coverage(endsAtOwn) {
        if (!known.has(endsAtOwn)) known.set(endsAtOwn, find(endsAtOwn));
        return known.get(endsAtOwn) as Coverage<Node>;
      },
    };
  });
}
