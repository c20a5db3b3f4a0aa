import type { DType } from "#kernels";
import {
  anyChunks,
  commonChunking,
  concatChunking,
  reducedChunking,
  viewChunking,
  withGrain,
} from "./chunking.js";
import { nameOf } from "./naming.js";
import { type Chunking, Grain, type Kind, type Node, type Operation } from "./operations.js";
import { Partition } from "./partition.js";
import { type Computation, trialTerm } from "./terms.js";

type Rule<K extends Kind> = (op: Operation<K>, inputs: readonly Node[]) => [DType, Chunking];

const sameShaped = (op: Computation, inputs: readonly Node[]): [DType, Chunking] => [
  trialTerm(op, inputs).dtype,
  commonChunking(inputs),
];

/** Each kind of node's dtype and chunks, which imply its shape. */
const RULES: { [K in Kind]: Rule<K> } = {
  stored: ({ array }) => {
    const chunks = array.shape.map((length, axis) =>
      Partition.regular(length, array.chunkShape[axis]),
    );
    return [array.dtype, withGrain(chunks, Grain.hard)];
  },
  memory: (op) => [op.view.dtype, op],
  constant: (op) => [op.dtype, op],
  positions: (op) => ["float64", op],
  intermediate: (op) => [op.dtype, op],

  map: sameShaped,
  view: (op, [source]) => [source.dtype, viewChunking(source, op)],
  concat: ({ axis }, inputs) => [inputs[0].dtype, concatChunking(inputs, axis)],
  rechunk: ({ chunks }, [source]) => [source.dtype, withGrain(chunks, Grain.hard)],
  barrier: (_, [source]) => [source.dtype, source],

  scan: sameShaped,
  window: sameShaped,
  filter: sameShaped,
  rank: sameShaped,
  reduce: (op, inputs) => [
    trialTerm(op, inputs).dtype,
    reducedChunking(commonChunking(inputs), op),
  ],
  tally: ({ name, cells }, inputs) =>
    name === "rank" ? ["float64", commonChunking(inputs)] : ["uint64", anyChunks([cells])],
  expand: (_, [perGroup, ...codes]) => [perGroup.dtype, commonChunking(codes)],

  mapBlocks: ({ dtype, chunks }) => [dtype, withGrain(chunks, Grain.hard)],
  userReduce: (op, inputs) => [op.dtype, reducedChunking(commonChunking(inputs), op)],
  userScan: ({ dtype }, [source]) => [dtype, source],
};

export function makeNode(op: Operation, inputs: readonly Node[] = []): Node {
  const [dtype, { chunks, grain }] = (RULES[op.kind] as Rule<Kind>)(op, inputs);
  const shape = chunks.map((axis) => axis.length);
  return { id: nameOf(op, inputs), op, inputs, shape, dtype, chunks, grain };
}
