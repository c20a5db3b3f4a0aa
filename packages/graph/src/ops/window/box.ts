// A statistic of a window over several axes. Each result is a fold over its own window.

import {
  bytesOf,
  foldedWindow,
  input,
  isFloat,
  Program,
  REDUCTIONS,
  type ReductionName,
  type Settings,
  sizeOf,
  type Term,
  WINDOWS,
  type WindowName,
} from "#kernels";
import { type AlongAxes, samplesOf } from "../../ir/along.js";
import { axesOf, pick } from "../../ir/boxes.js";
import { withInputs } from "../../ir/build.js";
import { dependsAsPushed } from "../../ir/dependence.js";
import type { Node, Operation } from "../../ir/node.js";
import { oncePer } from "../../ir/once.js";
import type { Operator } from "../../ir/operator.js";
import { type Access, largestBox, volumeOf } from "../../ir/physical/access.js";
import { computingCursor } from "../../ir/physical/blocks.js";
import type { Lowering, PhysicalOperator } from "../../ir/physical/physical-operator.js";
import { need, needInputs, operationReader, plainForm } from "../../ir/serial/form.js";
import { list, oneOf } from "../../ir/serial/readers.js";
import { settingsReader } from "../../ir/serial/settings.js";
import { operationName } from "../../ir/traits.js";
import { scratchBound } from "../kernel/scratch-bound.js";
import { allocateConstant } from "../source/memory.js";
import {
  checkSliding,
  SLIDING_FIELDS,
  type Sliding,
  slidingAccess,
  slidingAxes,
  slidingBox,
  slidingChunking,
  slidingRegions,
  windowsOf,
} from "./sliding.js";

export type BoxName = WindowName & ReductionName;

declare module "../../ir/node.js" {
  interface Operations {
    /** It has an input for each role, of which the values are floats. The `taps` are in C order. */
    box: Sliding & Pick<AlongAxes, "roles"> & { name: BoxName; settings: Settings };
  }
}

export const isBoxName = (name: string): name is BoxName =>
  Object.hasOwn(WINDOWS, name) &&
  Object.hasOwn(REDUCTIONS, name) &&
  !WINDOWS[name as WindowName].trailsOnly;

function termFor({ name, roles, settings }: Operation<"box">, inputs: readonly Node[]): Term {
  const samples = samplesOf(
    { roles },
    inputs.map(({ dtype }, slot) => input(slot, dtype)),
  );
  const weights = settings.taps && input(inputs.length, "float64");
  return foldedWindow(name, { ...samples, weights }, settings);
}

const compiledOf = oncePer((node: Node & Node<"box">) => {
  const {
    window,
    settings: { taps },
  } = node.op;
  const weights = taps && allocateConstant("float64", pick(window, slidingAxes(node.op)));
  (weights?.data as Float64Array | undefined)?.set(taps ?? []);
  return {
    program: new Program({ results: [termFor(node.op, node.inputs)] }),
    weights: weights ? [{ ...weights, stride: [...weights.stride, ...window.map(() => 0)] }] : [],
  };
});

function lower(node: Node & Node<"box">, access: Access, lowering: Lowering): PhysicalOperator {
  const { op } = node;
  const { program, weights } = compiledOf(node);
  const inputs = node.inputs.map((own) => lowering.lower(own, slidingAccess(op, own, access)));
  const rows = sizeOf(op.window);
  const extent = { rows, lanes: sizeOf(largestBox(access)), groups: 1, resultRows: 1 };
  const [scratch, portions] = [scratchBound(program, extent), program.portions(extent)];
  const reason = "each block is read with a halo, and each of its windows is folded";
  const operator: PhysicalOperator = {
    node,
    inputs,
    blockBytes: bytesOf([extent.lanes], node.dtype) + scratch,
    work: volumeOf(access, lowering.layout) * rows * (REDUCTIONS[op.name].holistic ? 1 : 0.3),
    division: portions > 1 ? { portions, bytes: scratch } : undefined,
    steps: () => [{ operation: operationName(node), method: "overlap", reason }],
    open: (task) =>
      computingCursor(node.dtype, task.run.workspace, (box) => ({
        handles: inputs.map((own) => task.cursorOf(own).request(slidingBox(op, box))),
        compute(views, result) {
          const windows = views.map((view) => windowsOf(op, view));
          const axes = axesOf(slidingAxes(op).length);
          const binding = {
            shape: windows[0].shape,
            axes,
            inputs: [...windows, ...weights],
            results: [result],
          };
          return program.runIn(task.run.workspace, binding, task.tuningOf(operator));
        },
      })),
  };
  return operator;
}

const boxReader = operationReader("box", {
  ...SLIDING_FIELDS,
  roles: list(oneOf(["x", "other", "where"])),
  name: oneOf(Object.keys(WINDOWS).filter(isBoxName)),
  settings: settingsReader,
});

export const boxOperator: Operator<"box"> = {
  infer: (op, inputs) => ({ dtype: termFor(op, inputs).dtype, ...slidingChunking(op, inputs) }),
  name: ({ name }) => `rolling.${name}`,
  pushDown(node, region) {
    const { covers, needs } = slidingRegions(node.op, region);
    return {
      covers,
      needs: node.inputs.map(() => needs),
      build: (inputs) => withInputs(node, inputs),
    };
  },
  lower,
  dependsOn: dependsAsPushed,
  serial: plainForm(boxReader, (op, described) => {
    const {
      roles,
      window,
      settings: { taps },
    } = op;
    needInputs(described.inputs, roles.length);
    need(roles[0] === "x" && isFloat(described.inputs[0].dtype), "its values are not floats");
    checkSliding(op, described);
    need(taps === undefined || taps.length === sizeOf(window), "its weights do not fit its window");
  }),
};
