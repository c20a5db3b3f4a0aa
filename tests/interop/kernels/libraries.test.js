import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { fromArray } from "lazarr";
import * as lz from "lazarr/kernels";
import { beforeAll, expect, test } from "vitest";
import { root } from "../../../scripts/shell.js";
import { layOut } from "../../support/arrays.js";
import { expectClose } from "../../support/compare.js";
import { describeWithPython, pythonPath } from "../../support/requirements.js";

const script = fileURLToPath(new URL("answers.py", import.meta.url));

const decoded = ({ values, ...rest }) => ({
  ...rest,
  values: values.map((value) => Number(value ?? Number.NaN)),
});

describeWithPython("the kernels agree with", () => {
  let answers;
  beforeAll(() => {
    const output = execFileSync(pythonPath(), [script, join(root, ".cache/numba")], {
      maxBuffer: 2 ** 26,
    });
    answers = JSON.parse(output);
  });

  const withArrays = (_, value) =>
    value?.startsWith?.("$") ? layOut(decoded(answers.arrays[value.slice(1)])) : value;

  test.each(["Bottleneck", "numbagg", "NumPy", "flox"])("%s", (library) => {
    expect(answers.cases[library].length).toBeGreaterThan(10);
    for (const [name, operands, answer] of answers.cases[library]) {
      const text = JSON.stringify(operands);
      const result = lz[name](...JSON.parse(text, withArrays));
      const actual =
        typeof result === "object"
          ? (result.values ?? result)
          : { data: [Number(result)], shape: [], dtype: "float64" };
      // Their running variances keep a residue, of which a square root makes far more.
      const tolerance = name === "moveStd" ? 1e-6 : 1e-10;
      const compare = () => expectClose(actual, decoded(answer), { scale: 1, tolerance });
      expect.soft(compare, `${name} ${text}`).not.toThrow();
    }
  });

  test("NumPy, in the element-wise methods and their dtypes", async () => {
    expect(answers.cases.methods.length).toBeGreaterThan(10);
    for (const [name, operands, answer] of answers.cases.methods) {
      const text = JSON.stringify(operands);
      const [first, ...others] = JSON.parse(text, withArrays);
      const actual = await fromArray(first)
        [name](...others)
        .compute();
      const compare = () => expectClose(actual, decoded(answer), { tolerance: 1e-15 });
      expect.soft(actual.dtype, `${name} ${text}`).toBe(answer.dtype);
      expect.soft(compare, `${name} ${text}`).not.toThrow();
    }
  });
});
