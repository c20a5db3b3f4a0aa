// Follows regions of an expression down to the regions of each node that they depend on.

import { operatorOf } from "../../ir/build.js";
import type { Node } from "../../ir/node.js";
import type { Dependence } from "../../ir/operator.js";
import type { Region } from "../../ir/ranges.js";
import { hullOf } from "../../ir/ranges.js";
import { inOrder } from "../../ir/traverse.js";

/** A region of a node that something depends on. */
export interface RegionRequest {
  readonly node: Node;
  readonly region: Region;
  /** What it depends on in turn, and a request for each of those needs that is not empty. */
  dependence?: Dependence;
  inputs?: (RegionRequest | undefined)[];
  /** Set in place of `dependence` if the node was asked for too many regions: a request for their hull. */
  within?: RegionRequest;
}

const volumeOf = (region: Region) => region.reduce((size, { count }) => size * count, 1);

function keyOf(region: Region): string {
  let key = "";
  for (const { start, step, count } of region) key += `${start},${count > 1 ? step : 1},${count};`;
  return key;
}

/** The least region that holds all of the requests, if that is less than half of what they add up to. */
function usefulHull(requests: readonly RegionRequest[]): Region | undefined {
  const regions = requests.map(({ region }) => region);
  const hull = regions.reduce((a, b) => a.map((range, axis) => hullOf(range, b[axis])));
  return 2 * volumeOf(hull) <= regions.reduce((sum, region) => sum + volumeOf(region), 0)
    ? hull
    : undefined;
}

/**
 * Gives the requests for `wanted`, and `all` that they lead to, each before those that it depends on.
 * A chain of shifts asks for ever more regions that overlap, so a node that is asked for more than
 * `mostRegions` of those is taken over their hull.
 */
export function traceRequests(
  wanted: readonly Pick<RegionRequest, "node" | "region">[],
  mostRegions: number,
) {
  const asked = new Map<string, Map<string, RegionRequest>>();
  function ask(node: Node, region: Region): RegionRequest | undefined {
    if (volumeOf(region) === 0) return undefined;
    const known = asked.get(node.id) ?? new Map<string, RegionRequest>();
    const key = keyOf(region);
    const request = known.get(key) ?? { node, region };
    asked.set(node.id, known.set(key, request));
    return request;
  }
  const roots = wanted.map(({ node, region }) => ask(node, region));
  const all: RegionRequest[] = [];
  for (const node of inOrder([...new Set(wanted.map((own) => own.node))]).reverse()) {
    let requests = [...(asked.get(node.id)?.values() ?? [])];
    asked.delete(node.id);
    const hull = requests.length > mostRegions ? usefulHull(requests) : undefined;
    if (hull) {
      const within = { node, region: hull };
      for (const request of requests) all.push(Object.assign(request, { within }));
      requests = [within];
    }
    for (const request of requests) {
      request.dependence = operatorOf(node.op).dependsOn(node, request.region);
      request.inputs = request.dependence.needs.map(({ input, region }) =>
        ask(node.inputs[input], region),
      );
      all.push(request);
    }
  }
  return { roots, all };
}
