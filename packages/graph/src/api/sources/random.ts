import { createHash, randomBytes } from "node:crypto";
import { checkDType, checkInteger, checkOptions, invalid, type Shape } from "#kernels";
import { axesOf } from "../../ir/boxes.js";
import { apply, castNode, mapNode } from "../../ops/map/index.js";
import { constantNode } from "../../ops/source/constant.js";
import { positionsNode } from "../../ops/source/positions.js";
import type { Labelled } from "../labelled.js";
import { CREATE_OPTIONS, type CreateOptions, checkLengths, labelledSource } from "./create.js";

/** The options of `random`. */
export interface RandomOptions extends CreateOptions {
  /** The same seed gives the same values, under any chunking. By default a random one. */
  seed?: number | bigint;
}

/** The seed is hashed, so that neighbouring seeds do not give shifted copies of one sequence. */
function keyOfSeed(seed: unknown): bigint {
  if (seed === undefined) return randomBytes(8).readBigUInt64LE();
  const text = String(typeof seed === "bigint" ? seed : checkInteger(seed, "seed"));
  return createHash("sha256").update(text).digest().readBigUInt64LE();
}

export function uniformRandom(given: Shape | number, options: RandomOptions): Labelled {
  checkOptions(options, [...CREATE_OPTIONS, "seed"], "random");
  const shape = checkLengths(given);
  const dtype = checkDType(options.dtype ?? "float64");
  if (dtype !== "float64" && dtype !== "float32")
    throw invalid(`random gives float32 or float64, not ${dtype}`);
  const key = constantNode(keyOfSeed(options.seed), "uint64", shape);
  return labelledSource(shape, dtype, options, (chunking) => {
    const counters = castNode(positionsNode(shape, axesOf(shape.length), chunking), "int64");
    const values = mapNode({ name: "uniform" }, counters, key);
    if (dtype === "float64") return values;
    // Rounding to float32 could reach 1.
    return castNode(apply("mul", apply("floor", apply("mul", values, 2 ** 24)), 2 ** -24), dtype);
  });
}
