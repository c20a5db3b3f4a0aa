import { contiguousStrides, type Samples, type Shape, sizeOf } from "#kernels";
import { axesOf, interleave, omit } from "./boxes.js";
import { apply, castNode, positionsNode } from "./build.js";
import { anyChunks } from "./chunking.js";
import { makeNode } from "./node.js";
import { codesOf, type Key, type Node } from "./operations.js";

/**
 * Sees the groups and lanes of a reduction, or the lanes of a rank, as one flat list of cells, and
 * each element as a member of one. That turns it into a grouping of the whole array.
 */
export class Cells {
  readonly count: number;
  readonly values: Node;
  /** Each element's cell, or -1 if it is in no group or is not selected. */
  readonly codes: Node;
  readonly #node: Node<"reduce"> | Node<"rank">;
  /** The counts of the groups, then the lengths of the lanes. */
  readonly #shape: Shape;
  readonly #key: Key;

  constructor(node: Node<"reduce"> | Node<"rank">) {
    const { axes, keys, roles } = node.op;
    const role = (name: keyof Samples): Node | undefined => node.inputs[roles.indexOf(name)];
    const [values] = node.inputs;
    const allAxes = axesOf(values.shape.length);
    this.values = values;
    this.#node = node;
    this.#shape = [...keys.map(({ count }) => count), ...omit(values.shape, axes)];
    this.count = sizeOf(this.#shape);
    this.#key = { axes: allAxes, count: this.count };

    const strides = contiguousStrides(this.#shape);
    let cell = positionsNode(values.shape, omit(allAxes, axes));
    for (const [index, codes] of codesOf(node).entries()) {
      cell = apply(
        "add",
        cell,
        apply("where", apply("ge", codes, 0n), apply("mul", codes, strides[index]), -Infinity),
      );
    }
    const where = role("where");
    const selected = where ? apply("where", where, cell, -1) : cell;
    this.codes = castNode(keys.length > 0 ? apply("maximum", selected, -1) : selected, "int32");
  }

  /** A table of how many values, NaN aside, each cell has with each of `count` codes. */
  countBy(codes: Node, count: number): Node {
    return this.#reduce(
      "count",
      this.values,
      [this.#key, { axes: this.#key.axes, count }],
      [this.codes, codes],
    );
  }

  /** For each cell. */
  isFreeOfNaN(): Node {
    return apply(
      "not",
      this.#reduce("any", apply("isNaN", this.values), [this.#key], [this.codes]),
    );
  }

  /** Gives each element the value of its cell. */
  spread(perCell: Node): Node {
    return makeNode({ kind: "expand", axes: this.#key.axes, keys: [this.#key], groupAxes: [0] }, [
      perCell,
      this.codes,
    ]);
  }

  /** A value for each cell, in the shape of the reduction's result. A depth there has length 1. */
  asResult(perCell: Node): Node {
    const { keys, depth, resultAxes } = (this.#node as Node<"reduce">).op;
    const place = <T>(perAxis: readonly T[], extra: T) =>
      interleave(perAxis.slice(keys.length), resultAxes, [
        ...depth.map(() => extra),
        ...perAxis.slice(0, keys.length),
      ]);
    const shape = place(this.#shape, 1);
    const cells = makeNode({
      kind: "positions",
      offset: 0,
      stride: place(contiguousStrides(this.#shape), 0),
      ...anyChunks(shape),
    });
    const axes = axesOf(shape.length);
    return makeNode({ kind: "expand", axes, keys: [{ axes, count: this.count }], groupAxes: [0] }, [
      perCell,
      castNode(cells, "int32"),
    ]);
  }

  #reduce(name: "count" | "any", values: Node, keys: Key[], codes: Node[]): Node {
    const layout = { axes: this.#key.axes, keys, depth: [], resultAxes: axesOf(keys.length) };
    return makeNode(
      { kind: "reduce", name, settings: {}, method: "map-reduce", roles: ["x"], ...layout },
      [values, ...codes],
    );
  }
}
