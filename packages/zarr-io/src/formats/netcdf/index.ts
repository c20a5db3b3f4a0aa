import { LazarrError } from "#kernels";
import type { Manifest } from "../manifest.js";
import { OtherFormat, type SourceFile } from "../source-file.js";
import { CLASSIC_FORMATS, readClassic } from "./classic.js";
import { findSuperblock } from "./hdf5/file.js";
import { readNetcdf4 } from "./netcdf4.js";
import { zarrView } from "./zarr-view.js";

/** Reads the metadata of a NetCDF file of any kind, but not yet where its chunks are. */
export async function readNetcdf(file: SourceFile): Promise<Manifest> {
  const read = file.paged();
  const first = await read(0, 4);
  const magic = String.fromCharCode(...first);
  const { remote } = file.place.store;
  if (magic.startsWith("CDF") && CLASSIC_FORMATS[first[3]])
    return zarrView(await readClassic(file, read), remote);
  if (magic === "\x0e\x03\x13\x01") throw new LazarrError("UNSUPPORTED", "HDF4 is not supported");
  const superblock = await findSuperblock(read);
  if (superblock === undefined)
    throw new OtherFormat("CORRUPT_DATA", "it is neither a NetCDF file nor an HDF5 file");
  return zarrView(await readNetcdf4(file, superblock, read), remote);
}
