// Exact quantiles of lanes that do not fit in memory. Each pass counts the values by their next few
// bits, among those that share the bits found so far; the counts then show which bits come next in
// the value of the wanted rank. It is all written in the ordinary operations.
import { floatFor, itemSize } from "#kernels";
import { apply, castNode, concatNode, mapNode } from "../expr/build.js";
import { Cells } from "../expr/cells.js";
import { makeNode } from "../expr/node.js";
import type { Node } from "../expr/operations.js";
import { spreadOver } from "../expr/views.js";
import type { Budget } from "./stages.js";

/** A table of counts should stay in the second-level cache. */
const MOST_DIGIT_BITS = 16;
const LEAST_DIGIT_BITS = 4;

/** Reduces the digits, which are the second axis of a table with a row for each cell. */
const overDigits = (name: "sum" | "max", table: Node) =>
  makeNode(
    {
      kind: "reduce",
      name,
      settings: {},
      method: "auto",
      axes: [1],
      roles: ["x"],
      keys: [],
      depth: [],
      resultAxes: [],
    },
    [table],
  );

const runningTotal = (table: Node) =>
  makeNode(
    {
      kind: "scan",
      name: "cumsum",
      label: "cumsum",
      settings: {},
      method: "auto",
      axes: [1],
      roles: ["x"],
      keys: [],
    },
    [table],
  );

/** The widths of the digits, from the first, for `tables` tables at once. */
function digitWidths(
  bits: number,
  cells: number,
  tables: number,
  { memory, threads }: Budget,
): number[] {
  const room = memory / (16 * threads * tables * cells * 8);
  const widest = Math.min(Math.max(Math.floor(Math.log2(room)), LEAST_DIGIT_BITS), MOST_DIGIT_BITS);
  const passes = Math.ceil(bits / widest);
  return Array.from({ length: passes }, (_, pass) => Math.floor((bits + pass) / passes));
}

export function quantilesByRadix(node: Node & Node<"reduce">, budget: Budget): Node {
  const { name, settings, depth, resultAxes } = node.op;
  const {
    quantileMethod: method = "linear",
    minCount = 0,
    fillValue = Number.NaN,
    skipNaN,
  } = settings;
  const quantiles = name === "median" ? [0.5] : (settings.quantiles ?? []);
  const cells = new Cells(node);
  const dtype = itemSize(cells.values.dtype) <= 2 ? "float32" : floatFor(cells.values.dtype);
  const key = mapNode({ name: "orderBits" }, cells.values);
  const widths = digitWidths(
    dtype === "float32" ? 35 : 64,
    cells.count,
    2 * quantiles.length,
    budget,
  );
  const bitsAt = (shift: number, bits: number) => mapNode({ name: "bitField", shift, bits }, key);

  /** By cell and digit, the values whose first `known` bits are `prefix`. */
  function countDigits(known: number, width: number, prefix: Node | undefined): Node {
    const digit = bitsAt(64 - known - width, width);
    const matches = prefix && apply("eq", bitsAt(64 - known, known), cells.spread(prefix));
    const codes = matches ? apply("where", matches, digit, -1n) : digit;
    return cells.countBy(castNode(codes, "int32"), 2 ** width);
  }

  function valueAt(wanted: Node): Node {
    let rank = castNode(wanted, "int64");
    let prefix: Node | undefined;
    let known = 0;
    for (const width of widths) {
      const upTo = runningTotal(countDigits(known, width, prefix));
      const isBelow = apply("le", upTo, spreadOver(rank, [0], upTo.shape));
      const digit = overDigits("sum", isBelow);
      rank = apply("sub", rank, overDigits("max", apply("mul", upTo, isBelow)));
      prefix = prefix ? apply("add", apply("mul", prefix, 2n ** BigInt(width)), digit) : digit;
      known += width;
    }
    return mapNode(
      { name: "fromOrderBits", dtype },
      apply("mul", prefix as Node, 2n ** BigInt(64 - known)),
    );
  }

  const count = overDigits("sum", countDigits(0, widths[0], undefined));
  const results = quantiles.map((q) => {
    const position = mapNode({ name: "quantilePosition", q, method }, count);
    const lower = apply("floor", position);
    const ends = [lower, apply("ceil", position)].map(valueAt);
    const between = mapNode({ name: "interpolate" }, ...ends, apply("sub", position, lower));
    const filled = apply(
      "where",
      apply("ge", count, Math.max(minCount, 1)),
      between,
      Number(fillValue),
    );
    const value =
      skipNaN === false ? apply("where", cells.isFreeOfNaN(), filled, Number.NaN) : filled;
    return cells.asResult(castNode(value, node.dtype));
  });
  return depth.length > 0 ? concatNode(results, resultAxes[0]) : results[0];
}
