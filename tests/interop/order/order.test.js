import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import * as lz from "lazarr/kernels";
import { beforeAll, expect, test } from "vitest";
import { expectClose } from "../../support/compare.js";
import { describeWithPython, pythonPath } from "../../support/requirements.js";

const pipelineOf = (stages) =>
  new lz.Pipeline(...stages.map(([kind, options]) => lz[kind](options)));
const asSeries = (data) => ({ data, shape: [data.length], dtype: "float64" });

const FUNCTIONS = {
  ...lz,
  groupReduce: (...given) => lz.groupReduce(...given).values,
  feed: (stages, samples) => asSeries(pipelineOf(stages).feed(samples)),
  lagAndStride: (stages) => asSeries([pipelineOf(stages).lag, pipelineOf(stages).stride]),
};

const shapeOf = (nested) => (Array.isArray(nested) ? [nested.length, ...shapeOf(nested[0])] : []);

function compareWith(script, environment, titles) {
  let cases;
  beforeAll(() => {
    const command = ["-B", "-W", "ignore", fileURLToPath(new URL(script, import.meta.url))];
    cases = JSON.parse(execFileSync(pythonPath(environment), command, { maxBuffer: 2 ** 27 }));
    expect(Object.keys(cases)).toEqual(titles);
  });

  test.each(titles)("%s", (title) => {
    for (const [name, given, expected] of cases[title]) {
      const values = expected.flat(Infinity).map((value) => value ?? Number.NaN);
      const table = { values, shape: shapeOf(expected) };
      expectClose(FUNCTIONS[name](...given), table, { tolerance: 1e-13, scale: 1 });
    }
  });
}

describeWithPython("order statistics agree with Bottleneck, NumPy, SciPy and flox", () =>
  compareWith("libraries.py", "peers", ["quantiles", "moving", "ranks", "groups", "medfilt"]),
);

describeWithPython(
  "filters agree with rolling-quantiles",
  () => compareWith("streams.py", "rolling-quantiles", ["pipelines", "medfilt"]),
  "rolling-quantiles",
);
