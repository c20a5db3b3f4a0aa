// Exact quantiles of lanes that do not fit in memory. Each pass counts the values by their next few
// bits, among those that share the bits found so far; the counts then show which bits come next in
// the value of the wanted rank.

import { floatFor, itemSize, sizeOf } from "#kernels";
import { codesOf } from "../../ir/along.js";
import { axesOf, omit } from "../../ir/boxes.js";
import { makeNode } from "../../ir/build.js";
import type { Node } from "../../ir/node.js";
import type { Budget } from "../../ir/physical/stage.js";
import { concatNode } from "../concat/index.js";
import { apply, castNode, mapNode } from "../map/index.js";
import { plainReduction, type Reduction } from "../reduce/reduction.js";
import { spreadOver } from "../view/build.js";
import { groupAxesOf, reducedLike, withHoles } from "./reducing.js";

/** A table of counts should stay in the second-level cache. */
const MOST_DIGIT_BITS = 16;
const LEAST_DIGIT_BITS = 4;

const runningTotal = (table: Node) =>
  makeNode(
    {
      kind: "scan",
      name: "cumsum",
      label: "cumsum",
      settings: {},
      method: "auto",
      axes: [0],
      roles: ["x"],
      keys: [],
    },
    [table],
  );

/** The widths of the digits, from the first, when `tables` tables are kept at once. */
function digitWidths(bits: number, tables: number, { memory, threads }: Budget): number[] {
  const room = memory / (16 * threads * tables * 8);
  const widest = Math.min(Math.max(Math.floor(Math.log2(room)), LEAST_DIGIT_BITS), MOST_DIGIT_BITS);
  const passes = Math.ceil(bits / widest);
  return Array.from({ length: passes }, (_, pass) => Math.floor((bits + pass) / passes));
}

/** Gives each element the value for its group and lane. */
function spreadBack(node: Reduction, perSeries: Node): Node {
  const { axes, keys } = node.op;
  const { shape } = node.inputs[0];
  if (keys.length === 0) return spreadOver(perSeries, omit(axesOf(shape.length), axes), shape);
  return makeNode({ kind: "expand", axes, keys, groupAxes: groupAxesOf(node) }, [
    perSeries,
    ...codesOf(node),
  ]);
}

export function quantilesByRadix(node: Reduction, budget: Budget): Node {
  const { name, settings, depth } = node.op;
  const method = settings.quantileMethod ?? "linear";
  const quantiles = name === "median" ? [0.5] : (settings.quantiles ?? []);
  const [values] = node.inputs;
  const dtype = itemSize(values.dtype) <= 2 ? "float32" : floatFor(values.dtype);
  const widths = digitWidths(dtype === "float32" ? 35 : 64, 2 * sizeOf(node.shape), budget);

  /** The counts for each digit, along a first axis. */
  const countDigits = (known: number, bits: number, prefix: Node | undefined) =>
    reducedLike(
      node,
      "digits",
      { x: values, other: prefix && spreadBack(node, prefix) },
      { digit: { known, bits } },
      [2 ** bits],
    );

  function valueAt(wanted: Node): Node {
    let rank = castNode(wanted, "int64");
    let prefix: Node | undefined;
    let known = 0;
    for (const width of widths) {
      const upTo = runningTotal(countDigits(known, width, prefix));
      const isBelow = apply(
        "le",
        upTo,
        spreadOver(rank, axesOf(upTo.shape.length).slice(1), upTo.shape),
      );
      const digit = plainReduction("sum", { x: isBelow }, [0]);
      rank = apply("sub", rank, plainReduction("max", { x: apply("mul", upTo, isBelow) }, [0]));
      prefix = prefix ? apply("add", apply("mul", prefix, 2n ** BigInt(width)), digit) : digit;
      known += width;
    }
    return mapNode(
      { name: "fromOrderBits", dtype },
      apply("mul", prefix as Node, 2n ** BigInt(64 - known)),
    );
  }

  const count = plainReduction("sum", { x: countDigits(0, widths[0], undefined) }, [0]);
  const results = quantiles.map((q) => {
    const position = mapNode({ name: "quantilePosition", q, method }, count);
    const lower = apply("floor", position);
    const ends = [lower, apply("ceil", position)].map(valueAt);
    return withHoles(
      node,
      mapNode({ name: "interpolate" }, ...ends, apply("sub", position, lower)),
      count,
    );
  });
  if (depth.length === 0) return results[0];
  const others = axesOf(node.shape.length).slice(1);
  return concatNode(
    results.map((result) => spreadOver(result, others, node.shape.with(0, 1))),
    0,
  );
}
