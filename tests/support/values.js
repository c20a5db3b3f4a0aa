// Awkward values from a seed: NaN runs, infinities, spikes, ties, and sorted or constant data.

export const ARRAY_TYPES = {
  bool: Uint8Array,
  int8: Int8Array,
  int16: Int16Array,
  int32: Int32Array,
  int64: BigInt64Array,
  uint8: Uint8Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  uint64: BigUint64Array,
  float32: Float32Array,
  float64: Float64Array,
};

export const DTYPES = Object.keys(ARRAY_TYPES);

/** None of these is a size. */
export const BAD_NUMBERS = [-1, 0.5, Number.NaN, Infinity, -(2 ** 53), 2 ** 53 + 2, 2 ** 64, 1e300];

export const isFloat = (dtype) => dtype.startsWith("float");

/** The least and greatest value of a dtype that is not a float, as bigints. */
export function rangeOf(dtype) {
  if (dtype === "bool") return [0n, 1n];
  const span = 1n << BigInt(8 * ARRAY_TYPES[dtype].BYTES_PER_ELEMENT);
  return dtype.startsWith("u") ? [0n, span - 1n] : [-span / 2n, span / 2n - 1n];
}

/** A seeded source of random numbers: a counter, hashed. */
export function randomSource(seed) {
  let counter = Math.imul(seed, 0x2c1b3c6d);
  const next = () => {
    counter = (counter + 0x9e3779b9) | 0;
    let bits = Math.imul(counter ^ (counter >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  };
  const below = (count) => Math.floor(next() * count);
  return {
    next,
    below,
    chance: (share) => next() < share,
    pick: (list) => list[below(list.length)],
  };
}

/** Each makes a function from an index to a value. Most stay within ±100. */
const PATTERNS = {
  noise: (random) => () => 200 * random.next() - 100,
  ties: (random) => () => random.below(5) - 2,
  rising: (_, length) => (at) => (200 * at) / length - 100,
  falling: (_, length) => (at) => 100 - (200 * at) / length,
  constant: (random) => {
    const value = random.pick([0, 0.1, -1, 7]);
    return () => value;
  },
  steps: (random) => {
    let value = 0.3;
    return () => {
      if (random.chance(0.1)) value = 20 * random.next() - 10;
      return value;
    };
  },
  farFromZero: (random) => () => 1e6 + random.next(),
  // From 1 / 1.6 to 1.6 in size. It avoids `**`, whose last bit differs between platforms.
  nearOne: (random) => () => {
    const [sign, step] = [random.pick([1, -1]), 1.2 * random.next() - 0.6];
    return sign * (step >= 0 ? 1 + step : 1 / (1 - step));
  },
};

function floats(length, pattern, random, { nan = true, infinities = true, spikes = true }) {
  const gapShare = nan ? random.pick([0, 0.02, 0.3, 0.3, 0.9]) : 0;
  const gapChange = random.pick([1, 1, 0.1]);
  const infinityShare = infinities ? random.pick([0, 0, 0, 0.01, 0.2]) : 0;
  const spikeShare = spikes ? random.pick([0, 0, 0.02]) : 0;
  let inGap = false;
  return Array.from({ length }, (_, at) => {
    if (at === 0 || random.chance(gapChange)) inGap = random.chance(gapShare);
    if (inGap) return Number.NaN;
    if (random.chance(infinityShare)) return random.pick([Infinity, -Infinity]);
    // Spikes have one sign, so that a sum that holds some is large, and its rounding is relative.
    return random.chance(spikeShare) ? random.pick([1e9, 4e15]) : pattern(at);
  });
}

function integers(length, pattern, random, dtype, { spikes = true }) {
  const [least, greatest] = rangeOf(dtype);
  const extremes = [least, greatest, greatest - 1n, greatest / 1024n + 2n, greatest / 1024n + 3n];
  const extremeShare = spikes && dtype !== "bool" ? random.pick([0, 0, 0.02, 0.5]) : 0;
  return Array.from({ length }, (_, at) => {
    if (random.chance(extremeShare)) return random.pick(extremes);
    const whole = BigInt(Math.round(pattern(at)));
    return dtype === "bool" ? whole & 1n : whole < 0n && least === 0n ? -whole : whole;
  });
}

/**
 * Values that `dtype` holds exactly; bigints for 64-bit integers. The limits `nan`, `infinities`
 * and `spikes` (with them the integers' extremes) leave those out when false. `pattern` picks one.
 */
export function awkwardValues(length, { dtype, seed, ...limits }) {
  const random = randomSource(seed);
  const names = Object.keys(PATTERNS).filter(
    (name) => name !== "farFromZero" || limits.spikes !== false,
  );
  const pattern = PATTERNS[limits.pattern ?? random.pick(["noise", "ties", ...names])](
    random,
    length,
  );
  const values = isFloat(dtype)
    ? floats(length, pattern, random, limits)
    : integers(length, pattern, random, dtype, limits);
  return [...ARRAY_TYPES[dtype].from(values, dtype.endsWith("int64") ? BigInt : Number)];
}
