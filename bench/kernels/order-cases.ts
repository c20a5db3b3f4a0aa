import * as lz from "lazarr/kernels";
import type { Case, Input, PeerSource } from "./case.js";
import { labels, noise } from "./data.js";
import { type Setting, SQUARE, VARIATIONS, WINDOW } from "./settings.js";

/** One function's row, in any setting. */
interface Kernel {
  readonly name: string;
  readonly target?: number;
  readonly source: string;
  readonly parameters?: object;
  call(a: Input, axis: number): unknown;
}

const Q = 0.9;
const DECILES = [0.1, 0.5, 0.9];

const nanmedian: Kernel = {
  name: "nanmedian",
  target: 2,
  source: "median",
  call: (a, axis) => lz.nanmedian(a, { axis }),
};

const nanquantile: Kernel = {
  name: "nanquantile",
  target: 2,
  source: "quantiles",
  parameters: { q: DECILES },
  call: (a, axis) => lz.nanquantile(a, DECILES, { axis }),
};

const nanrankdata: Kernel = {
  name: "nanrankdata",
  target: 2,
  source: "ranks",
  call: (a, axis) => lz.nanrankdata(a, { axis }),
};

const MOVING = {
  moveMedian: (a, window, options) => lz.moveMedian(a, window, options),
  moveQuantile: (a, window, options) => lz.moveQuantile(a, window, Q, options),
  moveRank: (a, window, options) => lz.moveRank(a, window, options),
} satisfies Record<string, (a: Input, window: number, options: lz.MoveOptions) => unknown>;

const moving = (name: keyof typeof MOVING, window = WINDOW): Kernel => ({
  name: window === WINDOW ? name : `${name}/w${window}`,
  target: 6,
  source: name.replace("move", "moving_").toLowerCase(),
  parameters: { window, ...(name === "moveQuantile" && { q: Q }) },
  call: (a, axis) => MOVING[name](a, window, { axis, minCount: 1 }),
});

const FOLDS = [nanmedian, nanquantile, nanrankdata];
const WINDOWS = [moving("moveMedian"), moving("moveQuantile"), moving("moveRank")];
const OTHER_WINDOWS = [5, 101, 301].flatMap((w) => [
  moving("moveMedian", w),
  moving("moveRank", w),
]);

const caseOf = (kernel: Kernel, { name, dtype, shape, nanShare, axis }: Setting): Case => ({
  name: `${kernel.name}/${name}`,
  inputs: () => [noise(dtype, shape, nanShare)],
  ours: (a) => () => kernel.call(a, axis),
  peers: [{ source: `order_peers.${kernel.source}` }],
  parameters: { ...kernel.parameters, axis },
});

const SHORT_LANES: readonly Setting[] = [5, 20, 100].flatMap((length) =>
  [0, 1].map((axis) => ({
    name: `lanes${length}/axis${axis}`,
    dtype: "float64",
    shape: [10_000, 10_000].with(axis, length),
    nanShare: 0.1,
    axis,
  })),
);

const YEARS: Setting = {
  name: "years",
  dtype: "float32",
  shape: [1825, 10_000],
  nanShare: 0.1,
  axis: 0,
};

const groupMedian = (groups: number): Case => ({
  name: `groupNanmedian/groups${groups}`,
  inputs: () => [noise("float64", [1_000_000], 0.1), labels(1_000_000, groups)],
  ours(a, by) {
    const listed = Int32Array.from({ length: groups }, (_, group) => group);
    return () => lz.groupReduce(a, by, "nanmedian", { groups: listed }).values;
  },
  peers: [{ source: "order_peers.grouped_median" }],
  parameters: { groups },
});

const SERIES_LENGTH = 10_000_000;

const SERIES = {
  white: () => noise("float64", [SERIES_LENGTH], 0),
  brownian(): Input {
    const { data, shape } = SERIES.white();
    let sum = 0;
    const step = (uniform: number) => {
      sum += uniform - 0.5;
      return sum;
    };
    return { data: (data as Float64Array).map(step), shape };
  },
};

const rollingQuantiles = (source: string): PeerSource => ({
  source: `stream_peers.${source}`,
  environment: "rolling-quantiles",
});

function seriesCases(kind: keyof typeof SERIES, window: number): Case[] {
  const shared = { inputs: () => [SERIES[kind]()], parameters: { window } };
  const isLong = window >= 1000;
  return [
    {
      ...shared,
      name: `moveMedian/series/${kind}/w${window}`,
      target: isLong ? 2 : 6,
      ours: (a) => () => lz.moveMedian(a, window),
      peers: [{ source: "order_peers.series_median" }, rollingQuantiles("series_median")],
    },
    {
      ...shared,
      name: `Pipeline/series/${kind}/w${window}`,
      target: isLong ? 4 : 10,
      ours: (a) => () => new lz.Pipeline(lz.lowPass({ window, quantile: 0.5 })).feed(a),
      peers: [rollingQuantiles("pipeline")],
    },
  ];
}

export const ORDER_CASES: readonly Case[] = [
  ...[...FOLDS, ...WINDOWS].flatMap((kernel) =>
    SQUARE.map((setting) => ({ ...caseOf(kernel, setting), target: kernel.target })),
  ),
  ...(["white", "brownian"] as const).flatMap((kind) =>
    [4, 10, 20, 30, 40, 50, 1000].flatMap((window) => seriesCases(kind, window)),
  ),
  ...[nanmedian, nanrankdata].flatMap((kernel) =>
    [...VARIATIONS, ...SHORT_LANES].map((setting) => caseOf(kernel, setting)),
  ),
  ...[moving("moveMedian"), moving("moveRank")].flatMap((kernel) =>
    VARIATIONS.filter(({ shape, axis }) => shape[axis] >= WINDOW).map((one) => caseOf(kernel, one)),
  ),
  ...OTHER_WINDOWS.flatMap((kernel) => SQUARE.slice(0, 2).map((one) => caseOf(kernel, one))),
  caseOf(nanquantile, YEARS),
  ...[12, 100_000].map(groupMedian),
];
