// Fills gaps, smooths, takes the mean of each calendar month, and draws the anomaly from it:
// demo.js [STORE/ARRAY].
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import * as lz from "lazarr";
import { printable } from "#kernels";
import { formatSizes } from "#kernels/display";
import { timeScaleOf } from "#kernels/time";

const SAMPLE = fileURLToPath(new URL("../../examples/winds.zarr/u", import.meta.url));
const OUTPUT = "demo-output.zarr/climatology";
const PICTURE = "demo-output.svg";
const CREDIT = "The winds are by the US Navy's FNOC, from the sample data of NOAA PMEL's Ferret.";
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

/** A range follows the direction of its coordinate. */
const equatorIn = ({ data }: lz.Coordinate) =>
  data[0] < data[data.length - 1] ? lz.slice(-5, 5) : lz.slice(5, -5);

/** Saves a picture of the months and longitudes within 5° of the equator, if `anomaly` has those. */
async function drawEquator(anomaly: lz.LazyArray, time: string, title: string) {
  const [lat, lon] = [/^lat(itude)?$/i, /^lon(gitude)?$/i].map((pattern) =>
    Object.keys(anomaly.coords).find((name) => pattern.test(name)),
  );
  const band =
    lat === undefined ? undefined : anomaly.sel({ [lat]: equatorIn(anomaly.coords[lat]) });
  if (band === undefined || lon === undefined || band.shape.includes(0)) {
    return "There is no picture, which needs longitudes and latitudes near the equator.";
  }
  const others = band.dims.flatMap((name, axis) => (name === time || name === lon ? [] : [axis]));
  const monthly = band.mean({ axis: others }).resample("1M", { axis: time }).mean();
  const figure = await monthly.plot({ x: lon, y: time, yIncrease: false, title, height: 560 });
  await figure.save(PICTURE);
  return `Drew the anomaly along the equator in ${resolve(PICTURE)}.`;
}

async function main(source: string): Promise<void> {
  const x = await lz.open(source);
  const axis = timeDimension(x);
  const smooth = x
    .where(x.isFinite())
    .ffill({ axis, limit: 2 })
    .rolling(3, { axis, minCount: 1 })
    .mean();
  const months = smooth.groupBy(`${axis}.month`);
  const climatology = months.mean();

  console.log(printable(`${x.attrs.long_name ?? source} ${formatSizes(x.dims, x.shape)}`));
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

  const { long_name: name = "Values", units } = x.attrs;
  const anomaly = smooth.sub(months.expand(climatology)).assignAttrs({ units });
  console.log(`\n${await drawEquator(anomaly, axis, `${name}: anomaly, 5°S to 5°N`)}`);
  if (source === SAMPLE) console.log(CREDIT);
}

try {
  await main(process.argv[2] === undefined ? SAMPLE : located(process.argv[2]));
} catch (error) {
  if (!(error instanceof lz.LazarrError)) throw error;
  console.error(`${error.code}: ${error.message}`);
  process.exitCode = 1;
}
