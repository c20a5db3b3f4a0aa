// The native gather and take copy the right elements of any strided array, and never reach outside one.
import { expect, onTestFinished, test } from "vitest";
import { permuted, reversed } from "#kernels";
import { gatherIn, gatherView, takeIn, Workspace } from "#kernels/runtime";
import { range } from "../graph/samples.js";
import { tabulate } from "../graph/steps/tables.js";
import { lazarrError } from "../support/errors.js";
import { randomSource } from "../support/values.js";

const OUTSIDE = lazarrError("INVALID_ARGUMENT", /outside|not in the list/);

function openWorkspace() {
  const workspace = new Workspace({ threads: 1, retain: 0 });
  onTestFinished(() => workspace.close());
  return workspace;
}

/** It has this shape, but its axes lie in memory in another order, and one may run backwards. */
function randomView(workspace, dtype, shape, random) {
  const order = random.chance(0.5) ? range(shape.length) : range(shape.length).reverse();
  const view = permuted(
    workspace.allocate(
      dtype,
      order.map((axis) => shape[axis]),
    ),
    order,
  );
  view.data.forEach((_, at) => {
    view.data[at] = at % 251;
  });
  return random.chance(0.5) ? view : reversed(view, random.below(shape.length));
}

const placeOf = ({ offset, stride }, index) =>
  index.reduce((sum, at, axis) => sum + at * stride[axis], offset);
const elementAt = (view, index) => view.data[placeOf(view, index)];
const valuesOf = (view) => tabulate(view.shape, (index) => elementAt(view, index)).values;

test.each(["uint8", "int16", "float32", "float64"])(
  "both agree with a plain loop, in %s",
  async (dtype) => {
    const [workspace, random] = [openWorkspace(), randomSource(7)];
    for (let round = 0; round < 40; round++) {
      const shape = range(1 + random.below(3)).map(() => 1 + random.below(11));
      const axis = random.below(shape.length);
      const count = 1 + random.below(random.pick([5, 600]));
      const source = randomView(workspace, dtype, shape, random);
      const target = randomView(workspace, dtype, shape.with(axis, count), random);
      const positions = Float64Array.from(range(count), () => random.below(shape[axis]));
      const picked = (pick) =>
        tabulate(target.shape, (index) => elementAt(source, index.with(axis, pick(index))));

      const entries = Uint32Array.from(range(count).reverse());
      await gatherIn(workspace, {
        source,
        target,
        axes: [axis],
        positions,
        entries,
        origin: [0],
        first: 0,
      });
      expect(valuesOf(target)).toEqual(picked((index) => positions[index[axis]]).values);

      const indices = randomView(workspace, "float64", target.shape, random);
      indices.data.forEach((_, at) => {
        indices.data[at] = random.pick([-1, Number.NaN, 1e300, ...range(shape[axis])]);
      });
      await takeIn(workspace, { source, target }, indices, axis);
      const within = (index) => (index >= 0 && index < shape[axis] ? index : 0);
      expect(valuesOf(target)).toEqual(picked((index) => within(elementAt(indices, index))).values);
    }
  },
);

test.each([1, 20])("a gather of %i entries refuses one that leads outside its memory", (count) => {
  const workspace = openWorkspace();
  const [source, target] = [[4], [count]].map((shape) => workspace.allocate("float32", shape));
  const sound = { source, target, axes: [0], origin: [0], first: 0 };
  const [positions, entries] = [new Float64Array(count), Uint32Array.from(range(count))];
  for (const fault of [
    ...[4, -1, Number.NaN, 1e300].map((index) => ({ positions: positions.with(-1, index) })),
    { entries: entries.with(-1, count) },
    { first: 1 },
  ]) {
    expect(() => gatherView({ ...sound, positions, entries, ...fault })).toThrow(OUTSIDE);
  }
});

test("a take refuses an array that is longer than its memory", async () => {
  const workspace = openWorkspace();
  const [source, indices, target] = range(3).map(() => workspace.allocate("float64", [4]));
  const moved = (view) => ({ ...view, offset: 1 });
  await expect(takeIn(workspace, { source: moved(source), target }, indices, 0)).rejects.toEqual(
    OUTSIDE,
  );
  await expect(takeIn(workspace, { source, target: moved(target) }, indices, 0)).rejects.toEqual(
    OUTSIDE,
  );
  await expect(takeIn(workspace, { source, target }, moved(indices), 0)).rejects.toEqual(OUTSIDE);
});
