// `lazarr plot`: draws an array into an SVG file.
import type { LazyArray } from "#graph";
import { invalid, printable, quote, suggest } from "#kernels";
import { PLOT_OPTIONS, type PlotOptions } from "#kernels/plot";
import { openVariables, type ReadingOptions, runOptionsOf } from "./variables.js";

interface Options extends ReadingOptions, PlotOptions {
  readonly output: string;
  readonly variable?: string;
  readonly mean?: readonly string[];
}

function chosen(variables: Record<string, LazyArray>, given: string | undefined) {
  const names = Object.keys(variables);
  if (given === undefined && names.length > 1)
    throw invalid(`choose a variable with --variable: ${names.map(quote).join(", ")}`);
  const name = given ?? names[0];
  if (names.includes(name)) return { name, x: variables[name] };
  throw invalid(`there is no variable ${quote(name)}. ${suggest(name, names)}`);
}

export async function plot(source: string, options: Options): Promise<void> {
  const { name, x } = chosen(await openVariables(source, options), options.variable);
  const isNamed = (x.attrs.long_name ?? x.attrs.standard_name) !== undefined;
  const figure = await (options.mean ? x.mean({ axis: options.mean }) : x).plot({
    ...Object.fromEntries(PLOT_OPTIONS.map((option) => [option, options[option]])),
    title: options.title ?? (isNamed ? undefined : name),
    ...runOptionsOf(options),
  });
  await figure.save(options.output);
  console.log(
    "%s",
    printable(`${options.output}: drew a ${String(figure).replace("Figure: ", "")}`),
  );
}
