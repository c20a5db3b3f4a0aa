// Least-squares polynomials of one lane, from the normal equations in exact integer arithmetic.

/** Finite floats as integers over one power of two. */
function asIntegers(values) {
  let shift = 0;
  for (const value of values) while (!Number.isInteger(value * 2 ** shift)) shift++;
  return {
    integers: values.map((value) => BigInt(value * 2 ** shift)),
    scale: 1n << BigInt(shift),
  };
}

function determinant(rows) {
  if (rows.length === 0) return 1n;
  return rows[0].reduce((sum, value, column) => {
    const minor = determinant(rows.slice(1).map((row) => row.toSpliced(column, 1)));
    return sum + (column % 2 === 0 ? value : -value) * minor;
  }, 0n);
}

function ratio(numerator, denominator) {
  const shift = 80 + denominator.toString(2).length - numerator.toString(2).length;
  const quotient =
    shift > 0
      ? (numerator << BigInt(shift)) / denominator
      : (numerator / denominator) >> BigInt(-shift);
  return Number(quotient) * 2 ** -shift;
}

/** By Cramer's rule. Undefined if the valid points do not fix a polynomial. */
function fitOf(values, { degree, other }) {
  const valid = [...values.keys()].filter((at) => !Number.isNaN(values[at] + other[at]));
  if (valid.some((at) => !Number.isFinite(values[at]))) return undefined;
  const x = asIntegers(valid.map((at) => other[at]));
  const y = asIntegers(valid.map((at) => values[at]));
  const powers = Array.from({ length: degree + 1 }, (_, power) => BigInt(power));
  const sum = (term) =>
    valid.reduce((total, _, at) => total + term(x.integers[at], y.integers[at]), 0n);
  const matrix = powers.map((row) => powers.map((column) => sum((own) => own ** (row + column))));
  const right = powers.map((row) => sum((own, value) => own ** row * value));
  const divisor = determinant(matrix);
  if (divisor === 0n) return undefined;
  const numerators = powers.map((_, column) =>
    determinant(matrix.map((row, at) => row.with(column, right[at]))),
  );
  return { valid, x, y, powers, numerators, divisor };
}

/** The coefficients against `other`, highest power first. */
export function polyfit(values, options) {
  const fit = fitOf(values, options);
  if (!fit) return Array(options.degree + 1).fill(Number.NaN);
  const { x, y, powers, numerators, divisor } = fit;
  return powers
    .map((power, at) => ratio(numerators[at] * x.scale ** power, divisor * y.scale))
    .reverse();
}

export function detrend(values, options) {
  const rest = values.map(() => Number.NaN);
  const { valid = [], x, y, powers, numerators, divisor } = fitOf(values, options) ?? {};
  valid.forEach((position, at) => {
    const trend = powers.reduce(
      (sum, power, own) => sum + numerators[own] * x.integers[at] ** power,
      0n,
    );
    rest[position] = ratio(y.integers[at] * divisor - trend, divisor * y.scale);
  });
  return rest;
}
