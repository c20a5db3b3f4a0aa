// An array in a Zarr store.

import type { StoredArray } from "#zarr-io";
import { withGrain } from "../../ir/chunking.js";
import { Grain, type Node } from "../../ir/node.js";
import { oncePer } from "../../ir/once.js";
import type { Operator } from "../../ir/operator.js";
import { Partition } from "../../ir/partition.js";
import { pushNothing } from "../../ir/pushdown.js";
import { need, needInputs } from "../../ir/serial/form.js";
import { natural, oneOf, record } from "../../ir/serial/readers.js";
import { lowerRead } from "./read.js";

declare module "../../ir/node.js" {
  interface Operations {
    stored: { array: StoredArray };
  }
}

export type StoredNode = Node<"stored">;

const codingOf = oncePer((array: StoredArray) => array.coding());

const listed = record({ kind: oneOf(["stored"]), array: natural });

export const storedOperator: Operator<"stored"> = {
  infer({ array: { dtype, shape, chunkShape, chunkEdges } }) {
    const chunks = shape.map((length, axis) => {
      const edges = chunkEdges?.[axis];
      return edges
        ? Partition.fromEdges(edges.with(-1, length))
        : Partition.regular(length, chunkShape[axis]);
    });
    return { dtype, ...withGrain(chunks, Grain.hard) };
  },
  name: () => "read",
  pushDown: pushNothing,
  lower: (node, access, { layout }) => lowerRead(node, access, layout, () => node.op.array),
  dependsOn: ({ op: { array } }, region) => ({
    needs: [],
    settings: () => [codingOf(array), region],
  }),
  serial: {
    write: (op, listing) => ({ ...op, array: listing.source(op.array) }),
    read(value, what) {
      const op = listed(value, what);
      return {
        check({ inputs, sources }) {
          needInputs(inputs, 0);
          need(op.array < sources, "its source is not listed");
        },
        build: ({ sources }) => ({ ...op, array: sources[op.array] }),
      };
    },
  },
};
