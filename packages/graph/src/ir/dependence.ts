// The `dependsOn` rules that several operators share.

import { hash } from "node:crypto";
import type { Box } from "#kernels";
import { operatorOf } from "./build.js";
import { lastingDescription } from "./naming.js";
import type { Node, Operation } from "./node.js";
import { oncePer } from "./once.js";
import type { Dependence } from "./operator.js";
import { wholeOf } from "./pushdown.js";
import type { Region } from "./ranges.js";

export const regionOf = ({ start, shape }: Box): Region =>
  shape.map((count, axis) => ({ start: start[axis], step: 1, count }));

/** Settings that decide no value: they say how a node is planned or named, or follow from its inputs. */
const INCIDENTAL = {
  method: undefined,
  chunks: undefined,
  label: undefined,
  naming: undefined,
  labels: undefined,
};

/** A hash of the settings that decide an operation's values. */
export const decisiveSettings = oncePer((op: Operation): string => {
  const keys = "keys" in op ? op.keys.map(({ axes }) => ({ axes })) : undefined;
  return hash(
    "sha256",
    lastingDescription(Object.assign({}, op, INCIDENTAL, { keys })),
    "base64url",
  );
});

const needing = (regions: readonly Region[]) => regions.map((region, input) => ({ input, region }));

export const dependsOnAll = (node: Node, region: Region): Dependence => ({
  needs: needing(node.inputs.map(wholeOf)),
  settings: () => [decisiveSettings(node.op), region],
});

/** Each value depends on those of the inputs at its own position. */
export const dependsAlike = (node: Node, region: Region): Dependence => ({
  needs: needing(node.inputs.map(() => region)),
  settings: () => decisiveSettings(node.op),
});

/** For an operator whose `pushDown` needs every input, and builds the same operation on them. */
export function dependsAsPushed(node: Node, region: Region): Dependence {
  const { covers, needs } = operatorOf(node.op).pushDown(node, region);
  const within = () =>
    region.map(({ start, step }, axis) => [
      (start - covers[axis].start) / covers[axis].step,
      step / covers[axis].step,
    ]);
  return {
    needs: needing(needs as Region[]),
    settings: () => [decisiveSettings(node.op), within()],
  };
}

/** For an operator that hands on its one input as it is. */
export const dependsOnInput = (_: Node, region: Region): Dependence => ({
  needs: needing([region]),
});
