// NumPy's 13 quantile methods, after Hyndman and Fan (1996).

export const ascending = (a, b) => (a < b ? -1 : a > b ? 1 : 0);

const plotting = (alpha, beta) => (n, q) => n * q + (alpha + q * (1 - alpha - beta)) - 1;

function roundHalfEven(value) {
  const below = Math.floor(value);
  if (value - below !== 0.5) return Math.round(value);
  return below % 2 === 0 ? below : below + 1;
}

/** Each method's position among `n` sorted values, from 0. A fraction interpolates. */
const POSITIONS = {
  inverted_cdf: (n, q) => Math.ceil(n * q - 1),
  averaged_inverted_cdf: (n, q) =>
    Number.isInteger(n * q - 1) ? n * q - 0.5 : Math.ceil(n * q - 1),
  closest_observation: (n, q) => {
    const position = n * q - 1 - 0.5;
    return Number.isInteger(position) && position % 2 === 1 ? position : Math.floor(position) + 1;
  },
  interpolated_inverted_cdf: plotting(0, 1),
  hazen: plotting(0.5, 0.5),
  weibull: plotting(0, 0),
  linear: (n, q) => (n - 1) * q,
  median_unbiased: plotting(1 / 3, 1 / 3),
  normal_unbiased: plotting(3 / 8, 3 / 8),
  lower: (n, q) => Math.floor((n - 1) * q),
  higher: (n, q) => Math.ceil((n - 1) * q),
  midpoint: (n, q) => (Math.floor((n - 1) * q) + Math.ceil((n - 1) * q)) / 2,
  nearest: (n, q) => roundHalfEven((n - 1) * q),
};

export const QUANTILE_METHODS = Object.keys(POSITIONS);

/** The quantile `q` of values that hold no NaN. */
export function quantileOf(values, q, method = "linear") {
  if (values.length === 0) return Number.NaN;
  const sorted = values.map(Number).sort(ascending);
  const position = Math.min(Math.max(POSITIONS[method](sorted.length, q), 0), sorted.length - 1);
  const below = sorted[Math.floor(position)];
  const above = sorted[Math.ceil(position)];
  const fraction = position - Math.floor(position);
  return below === above ? below : below * (1 - fraction) + above * fraction;
}
