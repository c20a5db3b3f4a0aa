// The commands and their options. Each loads its code when it runs, so --help needs no addon.
import { createRequire } from "node:module";
import { Command, InvalidArgumentError, Option } from "commander";
import { complain } from "./failure.js";

const { version, description } = createRequire(import.meta.url)("#package");

const EXIT_CODES = "\nExit codes: 0 done, 1 failed, 2 bad arguments, 130 or 143 interrupted.";

const LENGTHS = "as in time=-1,lat=32; -1 is the whole axis";

function parseSize(text: string): string {
  if (/^[\d.]+ ?([kmgtp]i?)?b?$/i.test(text)) return text;
  throw new InvalidArgumentError("It must be a size such as 512MB or 2GiB.");
}

function parseCount(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number above 0.");
}

/** "time=-1,lat=32", or a length for each axis as in "-1,32". */
function parseChunks(text: string): Record<string, number> {
  const entries = text.split(",").map((entry, axis) => {
    const [, name = String(axis), length] =
      /^\s*(?:(.+?)\s*=)?\s*(-1|[1-9]\d*)\s*$/.exec(entry) ?? [];
    if (length !== undefined) return [name, Number(length)] as const;
    throw new InvalidArgumentError("Give lengths above 0 or -1, as in time=-1,lat=32.");
  });
  if (new Map(entries).size === entries.length) return Object.fromEntries(entries);
  throw new InvalidArgumentError("A dimension is given twice.");
}

function parseFormat(text: string): number {
  if (text === "2" || text === "3") return Number(text);
  throw new InvalidArgumentError("It must be 2 or 3.");
}

/** "zstd", or with a level "zstd:9". */
function parseCodec(text: string) {
  const [, name, level] = /^(zstd|blosc|gzip|none(?!:))(?::(-?\d+))?$/.exec(text) ?? [];
  if (!name)
    throw new InvalidArgumentError("It must be zstd, blosc, gzip or none, or as in zstd:9.");
  if (level === undefined) return name;
  return { name, configuration: { [name === "blosc" ? "clevel" : "level"]: Number(level) } };
}

const parseNames = (text: string) => text.split(",").map((name) => name.trim());

const withWritingOptions = (command: Command) =>
  command
    .option("--memory <size>", "the budget, such as 512MB (default: half of all)", parseSize)
    .option("--threads <count>", "(default: one for each core)", parseCount)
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
    .argument("<store>", "a path, or a file:, http(s):, s3:, gs: or az: URL")
    .option("--json", "print JSON")
    .action(async (store, options) => (await import("./info.js")).info(store, options));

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
    .option(
      "--index <columns>",
      "of a Parquet file: its dimensions, as in time,lat,lon",
      parseNames,
    );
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
