// The first two stages of a Blelloch scan: the total of each segment, then the sweeps over those.

import { sizeOf } from "#kernels";
import { labelOf } from "../../expr/along.js";
import { omit } from "../../expr/boxes.js";
import { makeNode } from "../../expr/node.js";
import type { Node } from "../../expr/operations.js";
import { countsOf, type Grid, longestOf, Partition } from "../../expr/partition.js";
import type { CompiledKernel } from "../compile.js";
import { plainStage } from "../plain-stage.js";
import type { Prefixes } from "../stages.js";
import { planesOf, stateGrid } from "../states.js";
import { wireKernel } from "../wire-kernel.js";
import type { Goal } from "./goal.js";

const groupsOf = ({ op }: Node<"scan">) => sizeOf(op.keys.map(({ count }) => count));

/** The memory for one state of `scan` at each of `starts`. `kernel` holds no other carrier. */
export function prefixBytes(
  scan: Node<"scan">,
  kernel: CompiledKernel,
  starts: readonly number[],
): number {
  const planes = kernel.program.states.reduce(
    (sum, kind, state) => sum + (kind === "fold" ? 0 : planesOf(kernel, state)),
    0,
  );
  return 8 * planes * starts.length * groupsOf(scan) * sizeOf(omit(scan.shape, scan.op.axes));
}

/** Calls `found` with the states from which `scan` goes on at each of `starts`. */
export function totalsGoal(
  scan: Node<"scan">,
  starts: readonly number[],
  found: (prefixes: Prefixes) => void,
): Goal {
  const [axis] = scan.op.axes;
  const totalling = makeNode(
    { ...scan.op, settings: { ...scan.op.settings, totals: true } },
    scan.inputs,
  );
  const runs = Partition.fromEdges([0, ...starts]);
  const groups = groupsOf(scan);
  const operation = labelOf(scan);
  return {
    name: `${operation} totals`,
    domain: scan,
    demands: {
      rules: scan.shape.map((_, each) =>
        each === axis ? { kind: "bands", runs, unmerged: true } : undefined,
      ),
      reduced: [axis],
      ordered: axis,
    },
    yielded: [],
    accumulated: [totalling],
    resultBytes: 0,
    draft(wiring, access, accumulator) {
      const kernel = accumulator as CompiledKernel;
      const { program } = kernel;
      const pipe = wireKernel(wiring, totalling, kernel, access, {
        groups,
        resultRows: 0,
        ownsCarriers: true,
      });
      const lanes = omit(wiring.layout.blocks, [axis]);
      const bytesFor = (grid: Grid) =>
        program.states.reduce(
          (sum, _, state) =>
            sum + 8 * program.stateLength(state, { groups, lanes: sizeOf(longestOf(grid)) }),
          0,
        );
      const sweeping = (starts.length + 1) * bytesFor(lanes);
      return {
        bytes: sweeping,
        resident: 2 * prefixBytes(scan, kernel, starts),
        commit(editor, concurrency) {
          const addStates = () =>
            program.states.map((_, state) => {
              const grid = stateGrid(
                kernel,
                state,
                starts.length,
                [Partition.whole(groups)],
                lanes,
              );
              return editor.addIntermediate(grid, "float64", "memory");
            });
          const [totals, prefixes] = [addStates(), addStates()];
          found({ starts, states: prefixes });
          const reason = `an up-sweep and a down-sweep over ${starts.length} totals give the state after each`;
          const sweep = plainStage({
            name: `${operation} sweep`,
            step: { operation, method: "blelloch", reason },
            work: { kind: "sweep", kernel, lanes, groups, totals, prefixes },
            tasks: sizeOf(countsOf(lanes)),
            concurrency,
            bytes: sweeping,
            reads: totals,
            writes: prefixes,
          });
          return {
            sink: { kind: "totals", pipe, states: totals },
            steps: [
              {
                operation,
                method: "blelloch",
                reason: `the totals of ${starts.length} segments come first`,
              },
            ],
            writes: totals,
            after: [sweep],
          };
        },
      };
    },
  };
}
