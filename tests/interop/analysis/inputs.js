// Small arrays with awkward labels. Both sides of a case know them by the same names.
import * as lz from "lazarr";

const sequence = (length, valueAt) => Array.from({ length }, (_, at) => valueAt(at));

/** The same inputs on every call. Each axis has several chunks. */
export function makeInputs() {
  let state = 20240229;
  const random = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  /** Skewed values with two decimals, so that some tie. About `gaps` of them are NaN. */
  function array(coords, { dtype = "float64", gaps = 0, attrs } = {}) {
    const shape = Object.values(coords).map((labels) => (labels.data ?? labels).length);
    const size = shape.reduce((a, b) => a * b);
    const scale = dtype === "int16" ? 1 : 100;
    const values = sequence(size, () =>
      random() < gaps ? Number.NaN : Math.round((12 * random() ** 2 - 3) * scale) / scale,
    );
    const chunks = shape.map((length) => Math.ceil(length / (length > 20 ? 7 : 2.5)));
    return lz.fromArray(values, { shape, dtype, dims: Object.keys(coords), coords, attrs, chunks });
  }

  // Whole minutes, so that readings fall exactly on the edges of windows and limits.
  let second = Date.UTC(2024, 1, 29, 21) / 1000;
  const seconds = sequence(60, () => {
    second += 60 * [1, 2, 5, 5, 10, 15, 40][Math.floor(random() * 7)];
    return second;
  });
  const times = (data) => ({ data, attrs: { units: "seconds since 1970-01-01" } });
  const days = (calendar) => ({
    data: sequence(800, (day) => day),
    attrs: { units: "days since 2003-06-15", calendar },
  });
  const time = times(seconds);
  const site = ["pier", "buoy", "mast", "dead"];
  const isAlive = lz.fromArray([1, 1, 1, 0], { dims: ["site"] });
  const height = { data: [2, 0, 30, 5], dims: ["site"] };
  const grid = {
    level: [1000, 925, 850, 700, 500, 250],
    lat: [62, 55, 51, 44, 40, 31, 27.5],
    lon: sequence(9, (at) => 2.5 * at - 10),
  };
  const world = {
    lat: { data: sequence(12, (at) => 82.5 - 15 * at), attrs: { units: "degrees_north" } },
    lon: { data: sequence(18, (at) => 10 + 20 * at), attrs: { units: "degrees_east" } },
  };

  const log = array({ time, site }, { gaps: 0.3 }).where(isAlive).assignCoords({ height });
  return {
    // Uneven times, with gaps and a site that has no values.
    log,
    falling: log.sortBy("time", { descending: true }),
    repeats: array({ time: times(seconds.map((_, at) => seconds[at - Number(at % 4 === 3)])) }),
    whole: array({ site, time }),
    counts: array({ time, site }, { dtype: "int16" }),
    daily: array({ time: days("standard"), x: [1, 2] }, { dtype: "float32", gaps: 0.1 }),
    noleap: array({ time: days("noleap"), x: [1, 2] }, { gaps: 0.1 }),
    // The levels and latitudes fall unevenly.
    field: array(grid, { dtype: "float32", gaps: 0.12 }),
    solid: array(grid),
    globe: array({ level: [2, 1], ...world }, { gaps: 0.2 }),
    ds: lz.dataset({
      a: log,
      b: array({ time }, { dtype: "float32", gaps: 0.2 }),
      fixed: array({ site }),
    }),
  };
}
