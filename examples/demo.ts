// Fills gaps, smooths, and takes the mean of each calendar month: demo.js [STORE/ARRAY].
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import * as lz from "lazarr";
import { printable, timeScaleOf } from "#kernels";

const SAMPLE = fileURLToPath(new URL("../../examples/winds.zarr/u", import.meta.url));
const OUTPUT = "demo-output.zarr/climatology";
const BAR_WIDTH = 30;

/** npm runs scripts in the package's folder, but a path is meant from where it was typed. */
const located = (source: string) =>
  /^\w+:\/\//.test(source) ? source : resolve(process.env.INIT_CWD ?? ".", source);

function timeDimension(x: lz.LazyArray): string {
  const name = Object.keys(x.coords).find((dimension) => timeScaleOf(x.coords[dimension].attrs));
  if (name !== undefined) return name;
  const message = `the demo needs a dimension with a CF time coordinate, and none of (${x.dims.join(", ")}) has one`;
  throw new lz.LazarrError("INVALID_ARGUMENT", message);
}

function chart(means: lz.NDArray): string[] {
  const rows = means
    .toRecords()
    .map(({ month, value }) => ({ month: Number(month), value: Number(value) }));
  const values = rows.map(({ value }) => value).filter(Number.isFinite);
  const [least, range] = [Math.min(...values), Math.max(...values) - Math.min(...values) || 1];
  return rows.map(({ month, value }) => {
    const name = new Date(2000, month - 1).toLocaleString("en", { month: "short" });
    const bar = Number.isFinite(value)
      ? "█".repeat(1 + Math.round((BAR_WIDTH * (value - least)) / range))
      : "";
    return `  ${name} ${value.toPrecision(4).padStart(10)}  ${bar}`;
  });
}

async function main(source: string): Promise<void> {
  const x = await lz.open(source);
  const axis = timeDimension(x);
  const climatology = x
    .where(x.isFinite())
    .ffill({ axis, limit: 2 })
    .rolling(3, { axis, minCount: 1 })
    .mean()
    .groupBy(`${axis}.month`)
    .mean();

  const sizes = x.shape.map((length, at) => `${x.dims[at] ?? at}: ${length}`).join(", ");
  console.log(printable(`${x.attrs.long_name ?? source} (${sizes})`));
  console.log("Fill gaps of up to 2 steps, take the mean of 3, then the mean of each month.\n");
  console.log(`${climatology.explain()}\n`);

  const { chunksRead, seconds } = await climatology.toZarr(OUTPUT, { mode: "overwrite" });
  console.log(
    `Read ${chunksRead} chunks and wrote ${resolve(OUTPUT)} in ${seconds.toFixed(2)} s.\n`,
  );

  const written = await lz.open(OUTPUT);
  const others = written.dims.flatMap((name, at) => (name === "month" ? [] : [at]));
  console.log(
    printable(`The mean over all positions${x.attrs.units ? `, in ${x.attrs.units}` : ""}:`),
  );
  console.log(chart(await written.mean({ axis: others }).compute()).join("\n"));
}

try {
  await main(process.argv[2] === undefined ? SAMPLE : located(process.argv[2]));
} catch (error) {
  if (!(error instanceof lz.LazarrError)) throw error;
  console.error(`${error.code}: ${error.message}`);
  process.exitCode = 1;
}
