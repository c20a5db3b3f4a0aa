"""Writes a raster with a CRS as rioxarray does, or prints what rioxarray reads from stores.

rasters.py write FOLDER
rasters.py read FOLDER
"""

import json
import sys
from pathlib import Path

import numpy as np
import rioxarray  # noqa: F401
import xarray as xr

folder = Path(sys.argv[2])
if sys.argv[1] == "write":
    coords = {"y": 4000015.0 - 30 * np.arange(6), "x": 500015.0 + 30 * np.arange(8)}
    values = np.arange(96.0).reshape(2, 6, 8)
    dataset = xr.Dataset(
        {name: (("band", "y", "x"), values + 1) for name in ("red", "nir")}, coords
    )
    dataset = dataset.rio.write_crs(32633).rio.write_transform()
    dataset.to_zarr(folder / "labelled", zarr_format=3)
    dataset.drop_vars(["x", "y"]).to_zarr(folder / "bare", zarr_format=2)

found = {}
for path in folder.glob("*.zarr"):
    array = xr.open_zarr(path, decode_coords="all", chunks=None).red
    stated = array.rio._cached_transform()
    found[path.stem] = {
        "epsg": array.rio.crs and array.rio.crs.to_epsg(),
        "stated": stated and list(stated.to_gdal()),
        "computed": list(array.rio.transform(recalc=True).to_gdal())
        if "x" in array.coords
        else None,
    }
print(json.dumps(found))
