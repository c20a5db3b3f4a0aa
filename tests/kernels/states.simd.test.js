// What the chunked engine relies on: a state can be carried from run to run, and merged.
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import {
  allocateView,
  input,
  movingWindow,
  Program,
  position,
  reduction,
  scan,
  subview,
} from "#kernels";
import { Workspace } from "#kernels/runtime";
import {
  mapAlong,
  REDUCTIONS,
  reduceByGroup,
  SCANS,
  WINDOWS,
  withinGroups,
} from "../reference/index.js";
import { checkProperty, makeCodes, makeTable, seeds, tables } from "../support/arrays.js";
import { expectClose } from "../support/compare.js";
import { expectation, floatFor, resultDType } from "../support/statistics.js";

const GROUPS = 3;

/** Matrices along axis 0, cut into stretches of rows, some of them empty. */
const cases = (name, rows = 300) =>
  tables({
    shape: fc.tuple(fc.integer({ min: 1, max: rows }), fc.constantFrom(1, 3, 4, 9, 40)),
    dtype: fc.constantFrom("float64", "float32"),
    ...(name.endsWith("prod") && { pattern: "nearOne", spikes: false }),
  }).chain((table) =>
    fc.record({
      table: fc.constant(table),
      cuts: fc.array(fc.nat(table.shape[0]), { maxLength: 4 }).map((cuts) => {
        const ends = [...cuts.sort((a, b) => a - b), table.shape[0]];
        return ends.map((end, at) => [ends[at - 1] ?? 0, end]);
      }),
      skipNaN: fc.boolean(),
      seed: seeds,
    }),
  );

const rowsOf = (view, [start, end]) =>
  subview(view, { start: [start, 0], shape: [end - start, view.shape[1]] });

/** A table with a second series and weights, and the terms that read them. */
function operandsOf(name, table, seed) {
  const { shape, dtype } = table;
  const other = /co[vr]/i.test(name)
    ? makeTable({ shape, dtype, layout: "mixed", seed })
    : undefined;
  const weights =
    /^(sum|mean|var|std)$/.test(name) && seed % 2 === 0
      ? makeTable({ shape, dtype: "uint8", layout: "mixed", seed, spikes: false })
      : undefined;
  const second = other ?? weights;
  return {
    tables: { other, weights },
    samples: {
      x: input(0, dtype),
      other: other && input(1, dtype),
      weights: weights && input(1, "uint8"),
    },
    bind: (cut) => ({
      shape: [cut[1] - cut[0], shape[1]],
      axes: [0],
      inputs: [
        rowsOf(table.input, cut),
        second && rowsOf(second.input, cut),
        { offset: cut[0], stride: [1, 0] },
      ],
    }),
  };
}

function openWorkspace() {
  const workspace = new Workspace({ threads: 1, retain: 0 });
  onTestFinished(() => workspace.close());
  return workspace;
}

const allocateStates = (workspace, program, extent) =>
  program.states.map(
    (_, state) => workspace.allocate("float64", [program.stateLength(state, extent)]).data,
  );

const carrying = (states, fresh) => states.map((data) => ({ data, fresh }));

async function mergeAll(workspace, program, extent, into, later) {
  for (const state of into.keys()) {
    await program.mergeIn(workspace, state, extent, into[state], later[state]);
  }
}

const MERGEABLE = Object.keys(REDUCTIONS).filter((name) => !/median|quantile|mode|topk/.test(name));

test.each(MERGEABLE)("the grouped %s is the same whether carried or merged", async (name) => {
  const workspace = openWorkspace();
  const check = async ({ table, cuts, skipNaN, seed }) => {
    const { tables: extra, samples, bind } = operandsOf(name, table, seed);
    const isPositional = /arg|first|last/.test(name);
    const settings = { skipNaN, grouped: true, ddof: 1 };
    const value = reduction(
      name,
      { ...samples, position: isPositional ? position(2) : undefined },
      settings,
    );
    const program = new Program({ results: [value] });
    const [rows, lanes] = table.shape;
    const extent = { groups: GROUPS, lanes };
    const codes = makeCodes(rows, GROUPS, seed);
    const run = (cut, states, results) => {
      const labels = Int32Array.from(codes.slice(...cut));
      program.run({ ...bind(cut), labels, groups: GROUPS, states, results, resultShape: [GROUPS] });
    };

    const [carried, merged, part] = [0, 1, 2].map(() => allocateStates(workspace, program, extent));
    run([0, 0], carrying(merged, true));
    for (const [at, cut] of cuts.entries()) {
      run(cut, carrying(carried, at === 0));
      run(cut, carrying(part, true));
      await mergeAll(workspace, program, extent, merged, part);
    }
    const expected = expectation(REDUCTIONS, name, resultDType(name, table.dtype), (reference) =>
      reduceByGroup(table, [0], codes, GROUPS, reference, { ...settings, ...extra }),
    );
    for (const states of [carried, merged]) {
      const result = allocateView(value.dtype, [GROUPS, lanes]);
      run([0, 0], carrying(states, false), [result]);
      expectClose(result, expected, expected);
    }
  };
  await checkProperty(cases(name), check, 12);
});

test.each(Object.keys(SCANS))(
  "%s resumes from a carried state, and from merged totals",
  async (name) => {
    const workspace = openWorkspace();
    const check = async ({ table, cuts, skipNaN, seed }) => {
      const { tables: extra, samples, bind } = operandsOf(name, table, seed);
      const settings = {
        skipNaN: skipNaN || name === "fill" || name === "runLength",
        grouped: true,
        limit: 3,
        alpha: 0.2,
      };
      const program = new Program({ outputs: [scan(name, samples, settings)] });
      const totals = new Program({ outputs: [scan(name, samples, { ...settings, totals: true })] });
      const [rows, lanes] = table.shape;
      const extent = { groups: GROUPS, lanes };
      const codes = makeCodes(rows, GROUPS, seed, { ungrouped: name !== "runLength" });
      const run = (which, cut, states, output) => {
        const labels = Int32Array.from(codes.slice(...cut));
        const outputs = [output && rowsOf(output, cut)];
        which.run({ ...bind(cut), labels, groups: GROUPS, states, outputs });
      };

      const dtype = resultDType(name, table.dtype);
      const results = [0, 1].map(() => allocateView(dtype, table.shape));
      const [carried, before, part] = [0, 1, 2].map(() =>
        allocateStates(workspace, program, extent),
      );
      run(totals, [0, 0], carrying(before, true));
      for (const [at, cut] of cuts.entries()) {
        run(program, cut, carrying(carried, at === 0), results[0]);
        run(
          program,
          cut,
          carrying(
            before.map((data) => data.slice()),
            false,
          ),
          results[1],
        );
        run(totals, cut, carrying(part, true));
        await mergeAll(workspace, program, extent, before, part);
      }
      const expected = expectation(SCANS, name, dtype, (reference) =>
        mapAlong(table, 0, withinGroups(codes, reference), { ...settings, ...extra }),
      );
      for (const result of results) expectClose(result, expected, expected);
    };
    await checkProperty(cases(name, name.startsWith("ewm") ? 60 : 300), check, 12);
  },
);

test.each(Object.keys(WINDOWS))("the moving %s resumes from a carried state", (name) => {
  const check = ({ table, cuts, skipNaN, seed }) => {
    const { tables: extra, samples, bind } = operandsOf(name, table, 2 * seed + 1);
    const settings = { skipNaN, window: 1 + (seed % 20), minCount: 1, quantiles: [0.25] };
    const program = new Program({ outputs: [movingWindow(name, samples, settings)] });
    const extent = { groups: 1, lanes: table.shape[1] };
    const states = program.states.map((_, at) => new Float64Array(program.stateLength(at, extent)));
    const result = allocateView(floatFor(table.dtype), table.shape);
    for (const [at, cut] of cuts.entries()) {
      program.run({
        ...bind(cut),
        states: carrying(states, at === 0),
        outputs: [rowsOf(result, cut)],
      });
    }
    const expected = expectation(WINDOWS, name, result.dtype, (reference) =>
      mapAlong(table, 0, reference, { ...settings, ...extra, q: 0.25 }),
    );
    expectClose(result, expected, expected);
  };
  checkProperty(cases(name, 100), check, 10);
});

test("no run takes more scratch than scratchBytes says", async () => {
  const formulas = {
    fold: (x) => ({ results: [reduction("var", { x }, {})] }),
    holistic: (x) => ({ results: [reduction("median", { x }, {})] }),
    scan: (x) => ({ outputs: [scan("cumsum", { x }, {})] }),
    window: (x, window) => ({ outputs: [movingWindow("std", { x }, { window })] }),
  };
  const runs = fc.record({
    kind: fc.constantFrom(...Object.keys(formulas)),
    shape: fc.tuple(fc.constantFrom(1, 7, 130, 2100), fc.constantFrom(1, 3, 17, 300)),
    axis: fc.nat(1),
    window: fc.constantFrom(2, 31, 500, 5000),
  });
  await checkProperty(runs, async ({ kind, shape, axis, window }) => {
    const workspace = openWorkspace();
    const program = new Program(formulas[kind](input(0, "float32"), window));
    const [rows, lanes] = [shape[axis], shape[1 - axis]];
    const [x, output, result] = [shape, shape, [lanes]].map((one) =>
      workspace.allocate("float32", one),
    );
    x.data.fill(1);
    const before = workspace.memoryUse.current;
    await program.runIn(workspace, {
      shape,
      axes: [axis],
      inputs: [x],
      outputs: [output],
      results: [result],
    });
    const taken = workspace.memoryUse.peak - before;

    workspace.allocateBytes(program.scratchBytes({ rows, lanes, groups: 1, resultRows: 1 }));
    expect(taken).toBeGreaterThan(0);
    expect(taken).toBeLessThanOrEqual(workspace.memoryUse.current - before);
    workspace.close();
  });
});
