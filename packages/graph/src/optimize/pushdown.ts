// Pushes selections down to the sources. Each node is cut to the least region that serves all of
// its readers, so nothing that was shared comes to be computed twice.

import { operatorOf } from "../ir/build.js";
import type { Node } from "../ir/node.js";
import type { Pushdown } from "../ir/operator.js";
import { wholeOf } from "../ir/pushdown.js";
import { hullOf, type Region } from "../ir/ranges.js";
import { inOrder } from "../ir/traverse.js";
import { constantNode } from "../ops/source/constant.js";
import { sliced } from "../ops/view/build.js";

const isEmpty = (region: Region) => region.some(({ count }) => count === 0);

export function pushSlicesDown(roots: readonly Node[]): Node[] {
  const asked = new Map<string, Region>();
  const ask = (node: Node, region: Region | undefined) => {
    if (!region || isEmpty(region)) return;
    const earlier = asked.get(node.id) ?? region;
    asked.set(
      node.id,
      region.map((range, axis) => hullOf(range, earlier[axis])),
    );
  };
  for (const root of roots) ask(root, wholeOf(root));

  const cuts: [Node, Pushdown][] = [];
  for (const node of inOrder(roots).reverse()) {
    const region = asked.get(node.id);
    if (!region) continue;
    const cut = operatorOf(node.op).pushDown(node, region);
    cuts.push([node, cut]);
    for (const [index, input] of node.inputs.entries()) ask(input, cut.needs[index]);
  }

  const built = new Map<string, { node: Node; covers: Region }>();
  const partOf = (original: Node, region: Region): Node => {
    const whole = built.get(original.id);
    if (!whole || isEmpty(region)) {
      return constantNode(
        0,
        original.dtype,
        region.map(({ count }) => count),
      );
    }
    const ranges = region.map(({ start, step, count }, axis) => {
      const outer = whole.covers[axis];
      return { start: (start - outer.start) / outer.step, step: step / outer.step, count };
    });
    return sliced(whole.node, ranges);
  };
  for (const [node, { covers, needs, build }] of cuts.reverse()) {
    const inputs = node.inputs.flatMap((input, index) =>
      needs[index] ? partOf(input, needs[index]) : [],
    );
    built.set(node.id, { node: build(inputs), covers });
  }
  return roots.map((root) => partOf(root, wholeOf(root)));
}
