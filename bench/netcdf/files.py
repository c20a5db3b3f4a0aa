"""Splits the cube into NetCDF-4 files with zlib: files.py STORE FOLDER."""

import sys
from pathlib import Path

import numpy as np
import xarray as xr

FILES = 20

cube = xr.open_zarr(sys.argv[1], consolidated=False).drop_encoding()
folder = Path(sys.argv[2])
folder.mkdir()
# As CMIP's files are: a time step in each chunk, shuffled, at a low level.
encoding = {"cube": {"zlib": True, "complevel": 1, "shuffle": True, "chunksizes": (1, 360, 360)}}
for number, days in enumerate(np.array_split(np.arange(cube.sizes["time"]), FILES)):
    part = cube.isel(time=slice(days[0], days[-1] + 1)).load()
    part.to_netcdf(folder / f"{number:02}.nc", encoding=encoding, unlimited_dims=["time"])
