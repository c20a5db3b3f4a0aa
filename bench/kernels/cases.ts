import * as lz from "lazarr/kernels";
import type { Case, Input } from "./case.js";
import { labels, noise } from "./data.js";
import { type Setting, SQUARE, VARIATIONS, WINDOW } from "./settings.js";

/** One function's row, in any setting. */
interface Kernel {
  readonly name: string;
  readonly target: number;
  readonly source: string;
  readonly parameters?: object;
  /** Makes a second input. */
  second?(setting: Setting): Input;
  bind(axis: number, a: Input, second: Input): () => unknown;
}

type ReductionName = `nan${"sum" | "mean" | "var" | "std" | "min" | "max" | "argmin" | "argmax"}`;

const reduction = (name: ReductionName, target: number): Kernel => ({
  name,
  target,
  source: "reduction",
  parameters: { name },
  bind: (axis, a) => () => lz[name](a, { axis }),
});

function moving(
  name: `move${"Sum" | "Mean" | "Var" | "Std" | "Min" | "Max" | "Argmax"}`,
  target: number,
  window = WINDOW,
): Kernel {
  const [minCount, ddof] = name === "moveVar" || name === "moveStd" ? [2, 1] : [1, 0];
  return {
    name: window === WINDOW ? name : `${name}/w${window}`,
    target,
    source: "moving",
    parameters: { name: name.slice(4).toLowerCase(), window },
    bind: (axis, a) => () => lz[name](a, window, { axis, minCount, ddof }),
  };
}

const GROUPS = 12;
const ALPHA = 2 / (WINDOW + 1);

const grouped = (title: string, name: "nanmean" | "nanvar"): Kernel => ({
  name: title,
  target: 3,
  source: "grouped",
  parameters: { name, groups: GROUPS },
  second: ({ shape, axis }) => labels(shape[axis], GROUPS),
  bind: (axis, a, by) => {
    // A few labels may not hold every group, and the peers are told how many there are.
    const groups = by.data.length < 10 * GROUPS ? [...Array(GROUPS).keys()] : undefined;
    return () => lz.groupReduce(a, by, name, { axis, groups }).values;
  },
});

const KERNELS: readonly Kernel[] = [
  ...(["nansum", "nanmean", "nanvar", "nanstd"] as const).map((name) => reduction(name, 3)),
  reduction("nanmin", 1),
  reduction("nanmax", 1),
  reduction("nanargmin", 2),
  reduction("nanargmax", 2),
  { name: "ffill", target: 2, source: "fill", bind: (axis, a) => () => lz.ffill(a, { axis }) },
  moving("moveSum", 2),
  moving("moveMean", 2),
  {
    name: "moveExpMean",
    target: 2,
    source: "decaying_mean",
    parameters: { alpha: ALPHA },
    bind: (axis, a) => () => lz.moveExpMean(a, ALPHA, { axis }),
  },
  moving("moveVar", 3),
  moving("moveStd", 3),
  moving("moveMin", 6),
  moving("moveMax", 6),
  moving("moveArgmax", 6),
  grouped("groupNanmean", "nanmean"),
  grouped("groupNanvar", "nanvar"),
];

/** One of each family, to show that the speed holds in other settings. */
const SAMPLE = ["nanmean", "nanstd", "nanargmax", "ffill", "moveMean", "moveStd", "moveMax"]
  .concat("moveExpMean", "groupNanmean")
  .flatMap((name) => KERNELS.filter((kernel) => kernel.name === name));

const OTHER_WINDOWS = [3, 301].flatMap((window) => [
  moving("moveMean", 2, window),
  moving("moveMax", 6, window),
]);

const caseOf = (kernel: Kernel, setting: Setting): Case => ({
  name: `${kernel.name}/${setting.name}`,
  inputs: () => [
    noise(setting.dtype, setting.shape, setting.nanShare),
    ...(kernel.second ? [kernel.second(setting)] : []),
  ],
  ours: (a, second) => kernel.bind(setting.axis, a, second),
  peers: [{ source: `peers.${kernel.source}` }],
  parameters: { ...kernel.parameters, axis: setting.axis },
});

const fitsWindow = ({ name }: Kernel, { shape, axis }: Setting) =>
  !/^move(?!Exp)/.test(name) || shape[axis] >= WINDOW;

function smallCall(name: string, size: number, call: (a: Input, out: Float64Array) => unknown) {
  return {
    name: `${name}/10x10/out`,
    callLimit: 1,
    inputs: () => [noise("float64", [10, 10], 0)],
    ours(a: Input) {
      const out = new Float64Array(size);
      return () => call(a, out);
    },
  };
}

const SMALL_CALLS: readonly Case[] = [
  {
    ...smallCall("nanmean", 10, (a, out) => lz.nanmean(a, { axis: 1, out })),
    peers: [{ source: "peers.reduction" }],
    parameters: { name: "nanmean", axis: 1 },
  },
  {
    ...smallCall("ffill", 100, (a, out) => lz.ffill(a, { axis: 1, out })),
    peers: [{ source: "peers.fill" }],
    parameters: { axis: 1 },
  },
  {
    ...smallCall("moveMean", 100, (a, out) => lz.moveMean(a, 3, { axis: 1, minCount: 1, out })),
    peers: [{ source: "peers.moving" }],
    parameters: { name: "mean", window: 3, axis: 1 },
  },
];

export const CASES: readonly Case[] = [
  ...KERNELS.flatMap((kernel) =>
    SQUARE.map((setting) => ({ ...caseOf(kernel, setting), target: kernel.target })),
  ),
  ...SAMPLE.flatMap((kernel) =>
    VARIATIONS.filter((setting) => fitsWindow(kernel, setting)).map((one) => caseOf(kernel, one)),
  ),
  ...OTHER_WINDOWS.flatMap((kernel) => SQUARE.slice(0, 2).map((one) => caseOf(kernel, one))),
  ...SMALL_CALLS,
];
