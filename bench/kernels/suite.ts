import { compared, type Row, type Selection } from "../suite.js";
import { median, timeBatch } from "../timing.js";
import { checkAgreement } from "./agreement.js";
import type { Case, Input } from "./case.js";
import { CASES } from "./cases.js";
import { MATRIX_CASES } from "./matrix-cases.js";
import { ORDER_CASES } from "./order-cases.js";
import { type Peer, PeerServer } from "./server.js";

const hasTarget = (one: Case) => Number((one.target ?? one.callLimit) !== undefined);

const ALL_CASES = [...CASES, ...ORDER_CASES, ...MATRIX_CASES].sort(
  (a, b) => hasTarget(b) - hasTarget(a),
);

const ROUNDS = 7;
/** A row whose calls are long stops after this many rounds, once it has taken ROW_SECONDS. */
const LEAST_ROUNDS = 5;
const ROW_SECONDS = 2;
const BATCH_SECONDS = 0.04;
/** The JIT settles in this time, and the allocator, which takes a few collections. */
const WARM_SECONDS = 0.3;
/** After two rounds, a peer this many times slower than the best is timed no more. */
const HOPELESS = 1.5;

export async function* kernels({ includes, solo }: Selection): AsyncIterable<Row> {
  const servers = new Map<string, PeerServer>();
  try {
    for (const one of ALL_CASES) {
      if (!includes(`kernels/${one.name}`)) continue;
      const inputs = one.inputs();
      const peers: Peer[] = [];
      for (const { source, environment = "peers" } of solo ? [] : one.peers) {
        const server = servers.get(environment) ?? new PeerServer(environment);
        servers.set(environment, server);
        peers.push(...(await server.prepare(source, inputs, one.parameters)));
      }
      yield await measure(one, inputs, peers);
    }
  } finally {
    for (const server of servers.values()) await server.close();
  }
}

async function measure(one: Case, inputs: Input[], peers: readonly Peer[]): Promise<Row> {
  const name = `kernels/${one.name}`;
  const call = one.ours(...inputs);
  const result = call();
  const isSingle = inputs[0].data instanceof Float32Array;
  const note = peers.flatMap((peer) => checkAgreement(name, result, peer, isSingle)).join("; ");

  timeBatch(call, WARM_SECONDS);
  const ours: number[] = [];
  let rivals = peers.map((peer) => ({ peer, times: [] as number[] }));
  const deadline = performance.now() + 1000 * ROW_SECONDS;
  for (let round = 1; round <= ROUNDS; round++) {
    if (round > LEAST_ROUNDS && performance.now() > deadline) break;
    ours.push(timeBatch(call, BATCH_SECONDS));
    for (const { peer, times } of rivals) times.push(await peer.time(BATCH_SECONDS));
    const best = Math.min(...rivals.flatMap(({ times }) => times));
    if (round === 2) rivals = rivals.filter(({ times }) => Math.min(...times) < HOPELESS * best);
  }

  const { callLimit } = one;
  const scale = callLimit === undefined ? 1e9 / inputs[0].data.length : 1e6;
  const figures = rivals.map(({ peer, times }) => ({
    name: peer.name,
    figure: median(times) * scale,
  }));
  const row = compared(
    median(ours) * scale,
    figures.sort((a, b) => a.figure - b.figure)[0],
    one.target,
  );
  if (callLimit === undefined) return { name, unit: "ns/value", ...row, ...(note && { note }) };
  const target = { text: `under ${callLimit} µs`, met: row.ours < callLimit };
  return { name, unit: "µs/call", ...row, target };
}
