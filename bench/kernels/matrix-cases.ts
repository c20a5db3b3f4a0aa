import * as lz from "lazarr/kernels";
import type { Case, Input } from "./case.js";
import { noise } from "./data.js";
import { WINDOW } from "./settings.js";

/** One function's row, for any number of variables. */
interface Kernel {
  readonly name: string;
  /** numbagg's name for it, and the keyword arguments. */
  readonly parameters: { readonly name: string } & Record<string, unknown>;
  call(a: Input): unknown;
}

const ALPHA = 2 / (WINDOW + 1);
const NAN_SHARE = 0.1;

const whole = (name: "nancovmatrix" | "nancorrmatrix"): Kernel => ({
  name,
  parameters: { name },
  call: (a) => lz[name](a, { ddof: 1 }),
});

const moving = (statistic: "Cov" | "Corr"): Kernel => ({
  name: `move${statistic}Matrix`,
  parameters: { name: `move_${statistic.toLowerCase()}matrix`, window: WINDOW, min_count: 5 },
  call: (a) => lz[`move${statistic}Matrix`](a, WINDOW, { minCount: 5, ddof: 1 }),
});

const decaying = (statistic: "Cov" | "Corr"): Kernel => ({
  name: `moveExp${statistic}Matrix`,
  parameters: {
    name: `move_exp_nan${statistic.toLowerCase()}matrix`,
    alpha: ALPHA,
    min_weight: 0.2,
  },
  call: (a) => lz[`moveExp${statistic}Matrix`](a, ALPHA, { minWeight: 0.2 }),
});

const caseOf = ({ name, parameters, call }: Kernel, variables: number, shape: number[]): Case => ({
  name: `${name}/vars${variables}`,
  inputs: () => [noise("float64", shape, NAN_SHARE)],
  ours: (a) => () => call(a),
  peers: [{ source: "peers.matrix" }],
  parameters,
});

/** Each row takes about a million products of two values. */
export const MATRIX_CASES: readonly Case[] = [3, 10, 100].flatMap((variables) => {
  const observations = Math.round(1e6 / variables ** 2);
  return [
    ...[whole("nancovmatrix"), whole("nancorrmatrix")].map((kernel) =>
      caseOf(kernel, variables, [variables, observations]),
    ),
    ...[moving("Cov"), moving("Corr"), decaying("Cov"), decaying("Corr")].map((kernel) =>
      caseOf(kernel, variables, [observations, variables]),
    ),
  ];
});
