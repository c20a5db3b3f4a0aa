// `lazarr stats`: a summary of each variable's values, from one reading of them.
import { dataset, type LazyArray } from "#graph";
import { jsonValue, type NDArray, sizeOf, textOf } from "#kernels";
import { alignedLines, formatLabel, timeAt } from "#kernels/display";
import { timeScaleOf } from "#kernels/time";
import { formatJson } from "#zarr-io";
import { openVariables, type ReadingOptions, runOptionsOf } from "./variables.js";

const STATISTICS = ["min", "mean", "max", "std"] as const;

interface Summary {
  readonly name: string;
  readonly count: number;
  readonly missing: number;
  /** In the order of `STATISTICS`. None if there is no valid value. */
  readonly values: readonly NDArray[];
  readonly units: string;
}

/** Scalar coordinates are dropped, since the statistics of all variables go into one dataset. */
function statisticsOf(given: LazyArray): LazyArray[] {
  const x = given.dropCoords(Object.keys(given.auxCoords));
  return [x.count(), ...(x.shape.includes(0) ? [] : STATISTICS.map((name) => x[name]()))];
}

async function summarise(source: string, options: ReadingOptions): Promise<Summary[]> {
  const variables = Object.entries(await openVariables(source, options));
  const wanted = variables.map(([, x]) => statisticsOf(x));
  const keyOf = (variable: number, statistic: number) => `${variable}.${statistic}`;
  const entries = wanted.flatMap((own, at) => own.map((x, which) => [keyOf(at, which), x]));
  const { vars } = await dataset(Object.fromEntries(entries)).compute(runOptionsOf(options));
  return variables.map(([name, x], at) => {
    const [valid, ...values] = wanted[at].map((_, which) => vars[keyOf(at, which)]);
    const count = valid.item();
    // Dates are shown as such, so the only units left to name are those of their spread.
    const { units } = timeScaleOf(x.attrs) ? (values.at(-1)?.attrs ?? {}) : x.attrs;
    return {
      name,
      count,
      missing: sizeOf(x.shape) - count,
      values: count > 0 ? values : [],
      units: textOf(units),
    };
  });
}

function asJson({ name, count, missing, values, units }: Summary) {
  const statistics = STATISTICS.map((statistic, at) => {
    const value = values.at(at);
    return [statistic, value ? (timeAt(value, 0) ?? jsonValue(value.data[0])) : null];
  });
  return [name, { count, missing, ...Object.fromEntries(statistics), units: units || null }];
}

function asRow({ name, count, missing, values, units }: Summary): string[] {
  const statistics = STATISTICS.map((_, at) => (values[at] ? formatLabel(values[at], 0) : "-"));
  const counts = [count, missing].map((own) => own.toLocaleString("en-US"));
  return [name, ...counts, ...statistics, units];
}

export async function stats(source: string, options: ReadingOptions & { json?: boolean }) {
  const summaries = await summarise(source, options);
  const heading = ["variable", "count", "missing", ...STATISTICS, "units"];
  const text = options.json
    ? formatJson(Object.fromEntries(summaries.map(asJson)))
    : alignedLines([heading, ...summaries.map(asRow)], "right").join("\n");
  console.log("%s", text);
}
