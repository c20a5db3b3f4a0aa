// The quantile filters of one lane. A stage is { kind, window, portion or quantile, ... }.
import { ascending, quantileOf } from "./quantiles.js";

const validOf = (values) => values.filter((value) => !Number.isNaN(value));

/** What a stage takes from the valid values of one window. */
export function filterValue(values, { window, portion, quantile, alpha = 1, beta = 1 }) {
  const s = validOf(values).sort(ascending);
  const n = s.length;
  if (n === 0) return Number.NaN;
  if (portion !== undefined) return s[Math.floor((portion * n) / window)];

  const target = window * quantile + (alpha + quantile * (1 - alpha - beta));
  const gamma = target - Math.floor(target);
  const k = Math.min(Math.floor(((Math.max(Math.floor(target), 1) - 1) * n) / window), n - 1);
  if (k + 1 === n || target < 1 || gamma === 0 || s[k] === s[k + 1]) return s[k];
  return (1 - gamma) * s[k] + gamma * s[k + 1];
}

function runStage(samples, stage) {
  return samples.map((_, t) => {
    const inside = samples.slice(Math.max(t + 1 - stage.window, 0), t + 1);
    const low = filterValue(inside, stage);
    return stage.kind === "lowPass" ? low : samples[t - Math.floor((inside.length - 1) / 2)] - low;
  });
}

export function cascade(values, { stages }) {
  let samples = values.map(Number);
  let stride = 1;
  for (const stage of stages) {
    const rate = stage.subsampleRate;
    samples = runStage(samples, stage).filter((_, t) => (t + 1) % rate === 0);
    stride *= rate;
  }
  return values.map((_, t) =>
    (t + 1) % stride === 0 ? samples[(t + 1) / stride - 1] : Number.NaN,
  );
}

export function medfilt(values, { window, trailing }) {
  if (trailing) return runStage(values.map(Number), { kind: "lowPass", window, quantile: 0.5 });
  const zeros = Array((window - 1) / 2).fill(0);
  const padded = [...zeros, ...values, ...zeros];
  return values.map((_, at) => quantileOf(validOf(padded.slice(at, at + window)), 0.5));
}
