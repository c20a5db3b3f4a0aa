import { cpus } from "node:os";
import { simd } from "#kernels";
import type { Row } from "./suite.js";

export const machine = () => ({
  cpu: cpus()[0]?.model ?? "unknown",
  cores: cpus().length,
  simd: simd.active,
  node: process.version,
});

const figure = (value: number) => (value >= 100 ? value.toFixed(0) : value.toPrecision(3));

/** Rounded down, so that a miss never prints as its target. */
const times = (ratio: number) => `${(Math.floor(ratio * 100) / 100).toFixed(2)}×`;

const line = (cells: readonly string[]) =>
  [
    cells[0].padEnd(46),
    cells[1].padStart(8),
    cells[2].padStart(8),
    cells[3].padEnd(9),
    cells[4].padEnd(17),
    cells[5].padStart(8),
    ...cells.slice(6),
  ]
    .join("  ")
    .trimEnd();

export function formatHeading(): string {
  const { cpu, cores, simd: target, node } = machine();
  const columns = line(["row", "lazarr", "peer", "unit", "fastest peer", "ratio", "target"]);
  return `${cpu}, ${cores} cores, ${target}, Node ${node}\n\n${columns}`;
}

export const formatRow = ({ name, ours, unit, peer, ratio, target, note }: Row): string =>
  line([
    name,
    figure(ours),
    peer ? figure(peer.figure) : "",
    unit,
    peer?.name ?? "",
    ratio === undefined ? "" : times(ratio),
    target ? `${target.text}: ${target.met ? "met" : "MISSED"}` : "",
    note ?? "",
  ]);

/** The geometric mean and the range of the workloads' ratios, if several were measured. */
function formatWorkloads(rows: readonly Row[]): string[] {
  const ratios = rows.flatMap(({ name, ratio }) => (name.startsWith("workloads/") && ratio) || []);
  if (ratios.length < 2) return [];
  const mean = Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
  const range = `${times(Math.min(...ratios))} to ${times(Math.max(...ratios))}`;
  return [`Over ${ratios.length} workloads, the geometric mean is ${times(mean)}, from ${range}.`];
}

export function formatSummary(rows: readonly Row[]): string {
  const judged = rows.filter(({ target }) => target !== undefined);
  const missed = judged.filter(({ target }) => !target?.met);
  const total = `\n${judged.length - missed.length} of ${judged.length} targets met.`;
  return [total, ...missed.map(({ name }) => `missed: ${name}`), ...formatWorkloads(rows)].join(
    "\n",
  );
}
