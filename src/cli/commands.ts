// The commands and their options. Each loads its code when it runs, so --help needs no addon.
import { createRequire } from "node:module";
import { Command, Option } from "commander";
import {
  parseChoices,
  parseChunks,
  parseCodec,
  parseCount,
  parseFormat,
  parseNames,
  parseNumber,
  parseSize,
  parseSvgPath,
} from "./arguments.js";
import { complain } from "./failure.js";

const { version, description } = createRequire(import.meta.url)("#package");

const EXIT_CODES = "\nExit codes: 0 done, 1 failed, 2 bad arguments, 130 or 143 interrupted.";

const LENGTHS = "as in time=-1,lat=32; -1 is the whole axis";

const STORE = "a path, or a file:, http(s):, s3:, gs: or az: URL";
const INDEX = "of a Parquet file: its dimensions, as in time,lat,lon";

const withBudget = (command: Command) =>
  command
    .option("--memory <size>", "the budget, such as 512MB (default: half of all)", parseSize)
    .option("--threads <count>", "(default: one for each core)", parseCount);

const withReadingOptions = (command: Command) =>
  withBudget(command)
    .option("--sel <labels>", "a part by label, as in time=2020-01,lat=-5..5", parseChoices)
    .option("--isel <indices>", "a part by index, as in time=-1,level=0:3", parseChoices)
    .option("--index <columns>", INDEX, parseNames);

const withWritingOptions = (command: Command) =>
  withBudget(command)
    .option("--scratch <folder>", "for intermediates (default: the temporary folder)")
    .option("--resume", "finish a copy that was interrupted")
    .addOption(new Option("--overwrite", "replace arrays that are there").conflicts("resume"))
    .option("--progress", "show progress even if standard error is not a terminal");

export function commandLine(): Command {
  const program = new Command("lazarr")
    .description(description)
    .version(version)
    .addHelpText("after", EXIT_CODES)
    .configureOutput({ outputError: complain })
    .exitOverride();

  program
    .command("info")
    .description("describe an array, a group, or a NetCDF or Parquet file")
    .argument("<store>", STORE)
    .option("--json", "print JSON")
    .action(async (store, options) => (await import("./info.js")).info(store, options));

  const stats = program
    .command("stats")
    .description("count each variable's values, and give their range, mean and spread")
    .argument("<store>", STORE)
    .option("--json", "print JSON");
  withReadingOptions(stats).action(async (store, options) =>
    (await import("./stats.js")).stats(store, options),
  );

  const plot = program
    .command("plot")
    .description("draw an array as a line, a map or a histogram")
    .argument("<array>", STORE)
    .requiredOption("-o, --output <file>", "the SVG file to write", parseSvgPath)
    .option("--variable <name>", "which to draw, of a group or a table that has several")
    .option("--mean <dimensions>", "average over these first, as in lat,lon", parseNames)
    .option("-x, --x <dimension>", "what runs across")
    .option("-y, --y <dimension>", "what runs up")
    .option("--col <dimension>", "a panel for each position along it")
    .option("--col-wrap <count>", "the panels in a row", parseCount)
    .option("--hue <dimension>", "a line for each position along it")
    .option("--bins <count>", "draw a histogram with this many", parseCount)
    .option("--title <text>", "(default: from the attributes)")
    .option("--width <pixels>", "(default: 760)", parseCount)
    .option("--height <pixels>", "(default: a map keeps its proportions)", parseCount)
    .option("--vmin <value>", "the least value to show", parseNumber)
    .option("--vmax <value>", "the greatest value to show", parseNumber)
    .option("--center <value>", "the middle of a diverging colour scale", parseNumber)
    .option("--robust", "limit the colours to the 2nd and 98th percentiles")
    .option("--cmap <name>", "one of d3's colour schemes, such as magma or BrBG_r");
  withReadingOptions(plot).action(async (array, options) =>
    (await import("./plot.js")).plot(array, options),
  );

  const copy = program
    .command("copy")
    .description("convert Zarr, NetCDF, references or Parquet to Zarr")
    .usage("[options] <from...> <to>")
    .argument(
      "<paths...>",
      "the sources, which are joined if there are several, and then the target",
    )
    .option("--chunks <lengths>", `${LENGTHS} (default: chosen for you)`, parseChunks)
    .option("--shards <lengths>", "packs the chunks into shards of these lengths", parseChunks)
    .option("--format <version>", "2 or 3 (default: that of a Zarr source, or else 3)", parseFormat)
    .option(
      "--codec <name>",
      "zstd (default), blosc, gzip or none; zstd:9 sets a level",
      parseCodec,
    )
    .addOption(
      new Option("--append <dimension>", "extend the target along it").conflicts([
        "resume",
        "overwrite",
      ]),
    )
    .option(
      "--axis <dimension>",
      "join the sources along it (default: the one whose labels differ)",
    )
    .addOption(
      new Option("--overlap <source>", "which gives a label that several have").choices([
        "first",
        "last",
      ]),
    )
    .option("--index <columns>", INDEX, parseNames);
  withWritingOptions(copy).action(async (paths, options) =>
    (await import("./copy.js")).copy(paths, options),
  );

  const rechunk = program
    .command("rechunk")
    .description("copy a Zarr array or group into other chunks")
    .argument("<from>", "an array, or a group with all that it holds")
    .argument("<to>", "a path, or an s3:, gs: or az: URL")
    .requiredOption("--chunks <lengths>", LENGTHS, parseChunks);
  withWritingOptions(rechunk).action(async (from, to, options) =>
    (await import("./rechunk.js")).rechunk(from, to, options),
  );

  program
    .command("worker")
    .description("run the tasks of a cluster, until SIGTERM")
    .addOption(
      new Option("--redis <url>", "as in redis://host:port")
        .env("LAZARR_REDIS_URL")
        .makeOptionMandatory(),
    )
    .requiredOption("--queue <name>", "the name that drivers give to bullmq()")
    .option("--threads <count>", "(default: one for each core)", parseCount)
    .option("--memory <size>", "the budget, such as 512MB (default: half of all)", parseSize)
    .option("--functions <folder>", "the modules that lz.fn may name (default: none)")
    .option("--takeover <seconds>", "how soon others get its jobs if it dies", parseCount, 20)
    .action(async (options) => (await import("./worker.js")).worker(options, version));

  return program;
}
