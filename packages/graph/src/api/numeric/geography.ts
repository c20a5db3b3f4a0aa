// Tells which of the coordinates of a regridding lie on the sphere.

import { holdsAngles, invalid, type NDArray } from "#kernels";

export const holdsLongitudes = ({ dims, attrs }: NDArray) =>
  holdsAngles("longitude", dims[0], attrs);

/** `places` are the labels in rising order. A "y" without units counts only if they could be latitudes. */
export function holdsLatitudes(labels: NDArray, places: Float64Array, where: string): boolean {
  if (!holdsAngles("latitude", labels.dims[0], labels.attrs)) return false;
  if (places[0] >= -90.001 && places[places.length - 1] <= 90.001) return true;
  if (labels.attrs.units === undefined && labels.dims[0]?.toLowerCase() === "y") return false;
  throw invalid(`${where} holds latitudes, but they are not all from -90 to 90`);
}
