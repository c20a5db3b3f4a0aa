// What each fusible node computes, as terms of a native program.
import {
  binOf,
  cast,
  countDigits,
  type DType,
  ELEMENTWISE,
  fromOrderBits,
  indexIn,
  input,
  interpolate,
  movingWindow,
  orderBits,
  pickFrom,
  quantileFilter,
  quantilePosition,
  rankInLane,
  reduction,
  type Samples,
  scan,
  type Term,
  uniform,
} from "#kernels";
import type { AlongAxes, Mapper, Operation } from "./operations.js";

export type Computation = Operation<"map" | "scan" | "window" | "filter" | "rank" | "reduce">;

function mapTerm(op: Mapper, inputs: readonly Term[]): Term {
  const [first, second, third] = inputs;
  switch (op.name) {
    case "astype":
      return cast(first, op.dtype);
    case "uniform":
      return uniform(first, second);
    case "lookUp":
      return indexIn(op.table, first);
    case "bin":
      return binOf(op.edges, op.closed, first);
    case "pick":
      return pickFrom(op.table, first);
    case "orderBits":
      return orderBits(first);
    case "fromOrderBits":
      return fromOrderBits(first, op.dtype);
    case "quantilePosition":
      return quantilePosition(first, op.q, op.method);
    case "interpolate":
      return interpolate(first, second, third);
    default:
      return ELEMENTWISE[op.name](...inputs);
  }
}

function samplesOf({ roles }: AlongAxes, inputs: readonly Term[]): Samples {
  return { x: inputs[0], ...Object.fromEntries(roles.map((role, index) => [role, inputs[index]])) };
}

/** The operation on inputs of these dtypes. Building it refuses dtypes that it cannot take. */
export const trialTerm = (op: Computation, inputs: readonly { dtype: DType }[]) =>
  termOf(
    op,
    inputs.map(({ dtype }, slot) => input(slot, dtype)),
  );

/** Whether some values make it fail, as NaN does a conversion to an integer. */
export const mayFail = ({ op, inputs }: Term): boolean => op === "forbid" || inputs.some(mayFail);

export function termOf(op: Computation, inputs: readonly Term[]): Term {
  if (op.kind === "map") return mapTerm(op, inputs);
  const samples = samplesOf(op, inputs);
  const grouped = op.keys.length > 0;
  switch (op.kind) {
    case "scan":
      return scan(op.name, samples, { ...op.settings, grouped });
    case "window":
      return movingWindow(op.name, samples, op.settings);
    case "filter":
      return quantileFilter(samples.x, op.stages);
    case "rank":
      return rankInLane(samples);
    case "reduce":
      if (op.name === "digits") return countDigits(samples, { ...op.settings, grouped });
      return reduction(op.name, samples, { ...op.settings, grouped });
  }
}
