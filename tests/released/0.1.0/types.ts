// Uses every type that release 0.1.0 exports, as a user would. It is type-checked, and never run.
import * as lz from "lazarr";
import { type BullmqOptions, bullmq } from "lazarr/bullmq";
import * as k from "lazarr/kernels";

const dtype: lz.DType = "float32";
const axis: lz.Axis = "time";
const attrs: lz.Attrs = { units: "K" };
const chunks: lz.Chunks = { time: [1, 1], lat: -1 };
const time: lz.CoordinateInput = [new Date(0), new Date(1000)];
const lat: lz.CoordinateInput = { data: [0, 60], attrs };
const input: lz.ArrayInput = {
  data: new Float32Array(4),
  shape: [2, 2],
  stride: [2, 1],
  offset: 0,
};
const create: lz.CreateOptions = {
  dtype,
  chunks,
  dims: ["time", "lat"],
  coords: { time, lat },
  attrs,
};
const from: lz.FromArrayOptions = { ...create, shape: [2, 2] };
const random: lz.RandomOptions = { ...create, seed: 1n };
const x: lz.LazyArray = lz.fromArray(input, from).add(lz.random([2, 2], random));

const operands: lz.Operand[] = [x, 1, 1n, true, [[1, null]], new Int8Array(2)];
const range: lz.Slice = lz.slice(0, 2, 1);
const selections: lz.Selection[] = [range, [0, null], { time: range, lat: 0 }];
export const derived: lz.LazyArray[] = [
  ...operands.map((operand) => lz.where(x.gt(operand), operand, x.mul(operand))),
  ...selections.map((selection) => x.slice(selection)),
  x.sel({ time: lz.slice("2020", "2021"), lat: 60 }, { nearest: true }),
  lz.concat([x, input], { axis }),
  lz.stack([lz.full(2, 0), lz.arange(2)], { name: "run" }),
];

const method: lz.Method = "blelloch";
const quantileMethod: lz.QuantileMethod = "hazen";
const rollingOptions: lz.RollingOptions = { axis, minCount: 1, center: true, method };
const rolling: lz.Rolling = x.rolling(3, rollingOptions);
const ewmOptions: lz.EwmOptions = { axis, halfLife: 2, minWeight: 0.5, method };
const ewm: lz.Ewm = x.ewm(ewmOptions);
const groupMethod: lz.GroupMethod = "cohorts";
const groupOptions: lz.GroupOptions = { fillValue: 0, method: groupMethod };
const byOptions: lz.GroupByOptions = { ...groupOptions, axis, bins: [0, 1], closed: "left" };
const keys: lz.GroupKey[] = ["time.month", ["a", null], [1, 2], x];
const groups: lz.Groups[] = [
  ...keys.map((key) => x.groupBy(key, byOptions)),
  x.groupBy({ month: "time.month" }, { groups: { month: [1, 2] } }),
  x.resample("1D", groupOptions),
  x.coarsen({ lat: 2 }, groupOptions),
];

const fn: lz.BlockFn = async (block, { offset }) => block.data.slice(offset[0]);
const mapping: lz.MapBlocksOptions = { dtype };
const overlap: lz.MapOverlapOptions = { ...mapping, depth: { time: [1, 0] }, boundary: "reflect" };
const reducer: lz.Reducer<number> = {
  chunk: (values) => values.length,
  combine: (left, right) => left + right,
  finalize: async (count) => count,
  dtype,
};
const scanner: lz.Scanner<number> = {
  total: (values) => values.length,
  combine: (left, right) => left + right,
  apply: (values, before) => new Float64Array(values.length).fill(before ?? 0),
};
export const statistics: lz.LazyArray[] = [
  x.var({ axis: [axis, 1], keepDims: true, weights: x, ddof: 1, where: x, skipNaN: false }),
  rolling.quantile([0.1, 0.9], { method: quantileMethod }),
  ewm.corr(x),
  ...groups.map((each) => each.expand(each.reduce(reducer))),
  x.mapBlocks(fn, mapping).mapOverlap(fn, overlap).scan(scanner, { axis, method }).reduce(reducer),
];

const queue: BullmqOptions = {
  connection: "redis://127.0.0.1",
  queue: "q",
  workers: 2,
  timeout: 1,
};
const executor: lz.Executor = bullmq(queue);
const progress = ({ done, total, bytesRead, seconds, secondsLeft }: lz.Progress): number[] => [
  done,
  total,
  bytesRead,
  seconds,
  secondsLeft,
];
const signal = AbortSignal.timeout(1);
const run: lz.RunOptions = {
  memory: "1GB",
  threads: 2,
  scratch: "tmp",
  signal,
  progress,
  executor,
};

const plan: lz.Plan = x.explain(run);
const stage: lz.PlanStage = plan.stages[0];
const step: lz.PlanStep = stage.steps[0];
export const figures: number[] = [plan.tasks, plan.bytesRead, plan.peakMemory, stage.peakMemory];
export const texts: string[] = [plan.toSVG(), stage.name, step.operation, step.method, step.reason];

const [result, other]: [lz.NDArray, lz.NDArray] = await lz.compute([x, x], run);
const coordinate: lz.Coordinate = result.coords.lat;
export const label: number | bigint | string = coordinate.data[0];
export const items: [number, number | bigint] = [result.item(), other.item({ bigint: true })];
export const layout: number[][] = [x.shape, ...x.chunks, result.shape, result.stride];
export const names: readonly (string | null)[] = x.dims;
export const blocks: lz.ResultBlock[] = [{ offset: [0, 0], block: result }];
for await (const block of x.blocks(run)) blocks.push(block);

const store: lz.ZarrStore = {
  get: async (key) => (key.startsWith("/") ? new Uint8Array() : undefined),
  getRange: (_, part) => new Uint8Array("suffixLength" in part ? part.suffixLength : part.length),
  set() {},
  delete() {},
  keys: () => [],
};
const sources: lz.Source[] = [
  "a.zarr",
  new URL("file:///a.zarr"),
  store,
  new Map<string, Uint8Array>(),
];
const storage: lz.StorageOptions = {
  headers: { a: "b" },
  concurrency: 1,
  timeout: 1,
  retries: 1,
  forbiddenIsAbsent: true,
  endpoint: "http://127.0.0.1",
  region: "r",
  accessKeyId: "a",
  secretAccessKey: "s",
  sessionToken: "t",
  anonymous: false,
};
const opening: lz.OpenOptions = { path: "a", decode: false, format: 2, storage };
const group: lz.Group = await lz.openGroup(sources[0], opening);
const codec: lz.CodecOption = { name: "blosc", configuration: { cname: "zstd", clevel: 1 } };
const encoding: lz.Encoding = { dtype: "int16", scaleFactor: 0.1, add_offset: 1, fillValue: -1 };
const writing: lz.ToZarrOptions = {
  ...run,
  path: "a",
  format: 3,
  chunks,
  shards: 2,
  codec,
  encoding,
  mode: "resume",
  storage,
  resumeKey: "",
};
const report: lz.Report = await lz.toZarr(group.arrays, store, writing);
await (await lz.open(sources[1], opening)).toZarr("b.zarr", { codec: "gzip" });
figures.push(report.tasks, report.chunksRead, report.bytesRead, report.chunksWritten);
figures.push(report.bytesWritten, report.peakMemory, report.seconds);
texts.push(...group.groups, executor.name);

const error: lz.LazarrError = group.skipped.a;
export const codes: lz.ErrorCode[] = [
  error.code,
  "INVALID_ARGUMENT",
  "NOT_FOUND",
  "UNSUPPORTED",
  "CORRUPT_DATA",
  "ALREADY_EXISTS",
  "MEMORY_LIMIT",
  "OVERFLOW",
  "IO",
];

const a: k.ArrayInput = [[1, NaN]];
const along: k.Axis = -1;
const out = new Float64Array(2);
const wide: k.DType = "float64";
const how: k.QuantileMethod = "lower";
const reducing: k.ReduceOptions = {
  axis: [along],
  keepDims: true,
  where: true,
  minCount: 1,
  ddof: 1,
  dtype: wide,
  out,
};
const quantiles: k.QuantileOptions = { axis: null, method: how };
const order: k.OrderOptions = { axis: null, out };
const fill: k.FillOptions = { axis: along, limit: 1, out };
const moving: k.MoveOptions = { axis: along, minCount: 1, center: true, ddof: 1, out };
const movingQuantile: k.MoveQuantileOptions = { ...moving, method: how };
const movingNan: k.MoveNanOptions = { axis: along, ddof: 1, out };
const decay: k.MoveExpOptions = { axis: along, minWeight: 0.5, out };
const median: k.MedfiltOptions = { axis: along, trailing: true, out };
const labels: k.LabelInput = ["a", null];
const reduction: k.GroupReductionName = "nanquantile";
const scan: k.GroupScanName = "nancumsum";
const grouping: k.GroupReduceOptions = { groups: labels, fillValue: 0, q: [0.5], method: how };
const grouped: k.GroupedResult = k.groupReduce(a, labels, reduction, grouping);
k.nanvar(a, reducing);
export const arrays: k.NDArray[] = [
  k.nanmean(result, { keepDims: true }),
  k.nanquantile(a, [0.5], quantiles),
  k.partition(a, 0, order),
  k.ffill(a, fill),
  k.moveVar(a, 2, moving),
  k.moveQuantile(a, 2, 0.5, movingQuantile),
  k.moveNanstd(a, 2, movingNan),
  k.moveExpMean(a, 0.5, decay),
  k.medfilt(a, 3, median),
  k.groupScan(a, labels, scan),
  grouped.values,
];

const search: k.NearestOptions = { axis: 0 };
const nearest: k.Nearest = k.nn(a, [0], search);
const filter: k.FilterOptions = { window: 3, quantile: 0.5, alpha: 1, beta: 1, subsampleRate: 2 };
const stages: k.FilterStage[] = [k.lowPass(filter), k.highPass({ window: 3, portion: 1 })];
const pipe = new k.Pipeline(...stages);
figures.push(k.nanmean(a), nearest.distance, nearest.index, pipe.feed(1), pipe.lag, pipe.stride);
export const fed: Float64Array = pipe.feed([1, 2]);
derived.push(x.quantileFilter(stages, { axis }));
