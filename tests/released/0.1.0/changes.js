// Where today's results differ on purpose from those of release 0.1.0. docs/labels.md tells users.

const timeOf = (labels) => ({
  dtype: "float64",
  labels,
  attrs: { units: "hours since 2020-01-30", calendar: "proleptic_gregorian" },
});

const MARKER = { dtype: "timedelta64[s]" };

/** Changes the recorded results in place. */
export function applyChanges({ program, stores }) {
  // A dimension that is made from scalar coordinates has their labels, where it had none.
  program["a dropped axis put back"].coords.time = timeOf([0]);
  program["steps stacked under their old name"].coords.time = timeOf([0, 48]);
  program["a step joined to the whole"].coords.time = timeOf([0, 0, 12, 24]);

  // NumPy's durations gain the attribute by which xarray knows them.
  Object.assign(program["open NumPy's times"][0].attrs, MARKER);
  Object.assign(program["lazarr info of a group"].arrays.lag.attrs, MARKER);
  Object.assign(stores["timedelta64, copied"].attrs, MARKER);

  // The axes of OME-Zarr have names, so an operand with another name adds a dimension.
  const ome = program["OME-Zarr and an array with other names"];
  ome.values = ome.values.flatMap((sum, at) => [0, 1, 2].map((own) => sum - (at % 3) + own));
}
