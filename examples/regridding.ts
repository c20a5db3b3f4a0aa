// Takes sea temperatures from a grid of 2° to one of 6° by 7.5°, and keeps their area integral.
import * as lz from "lazarr";

const sst = await lz.open("examples/data/coads.zarr/sst");

const centres = (start: number, width: number, length: number) =>
  Array.from({ length }, (_, cell) => start + (cell + 0.5) * width);
const grid = { lat: centres(-90, 6, 30), lon: centres(-180, 7.5, 48) };
const regrid = (x: lz.LazyArray) => x.regrid(grid, { method: "conservative", periodic: true });

/** The mean over the part of each new cell that has data. */
export const coarse = regrid(sst);

/** The share of each new cell that has data. A cell on a coast counts only for that much. */
const share = regrid(sst.isNaN().not());

/** The integral over a sphere of radius 1, for cells of this height and width in degrees. */
function integral(x: lz.LazyArray, height: number, width: number): lz.LazyArray {
  const radians = Math.PI / 180;
  const sineAt = (offset: number) => x.coord("lat").add(offset).mul(radians).sin();
  const band = sineAt(height / 2).sub(sineAt(-height / 2));
  return x.mul(band.mul(width * radians)).sum();
}

export const before = integral(sst, 2, 2);
export const after = integral(coarse.mul(share), 6, 7.5);

const [first, second] = await lz.compute([before, after]);
console.log(`The integral is ${first.item()} before, and ${second.item()} after.`);
