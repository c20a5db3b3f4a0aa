// A composite of a year of Sentinel-2 scenes: each pixel comes from its greenest clear day.
import * as lz from "lazarr";

const scenes = await lz.openDataset("examples/data/sentinel.zarr");
const { red, nir, scl } = scenes.vars;
const time = { axis: "time" };

// These classes are vegetation, bare ground and water. The rest include cloud, shadow and snow.
const isClear = scl.isin([4, 5, 6]);
const ndvi = nir.sub(red).div(nir.add(red)).where(isClear);

// A pixel that is never clear has the index -1, for which takeAlong gives NaN.
export const composite = lz
  .dataset({ red, nir, ndvi })
  .takeAlong(ndvi.argmax(time), time)
  .assign({ date: ndvi.idxmax(time), clearDays: ndvi.count(time) });

const pixels = composite.get("date").dt("month").histogram([1, 4, 7, 10, 13]);
console.log("Pixels from each quarter of the year:", (await pixels.compute()).toArray());
