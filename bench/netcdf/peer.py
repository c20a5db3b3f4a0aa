"""Converts NetCDF files with xarray and dask: peer.py SETUP FOLDER TARGET. Prints its figures."""

import json
import resource
import sys
import time
import warnings
from pathlib import Path

import dask
import xarray as xr
import zarr

CHUNKS = {"time": 60, "y": 180, "x": 180}


def through_references(paths):
    """HDF5's library decodes under a lock. With kerchunk's references, both threads can."""
    from kerchunk.hdf import SingleHdf5ToZarr

    references = [SingleHdf5ToZarr(str(path)).translate() for path in paths]
    parts = [xr.open_dataset(own, engine="kerchunk", chunks={"time": -1}) for own in references]
    return xr.concat(parts, "time")


def convert(setup, paths, target):
    if setup == "kerchunk":
        dataset = through_references(paths)
    else:
        dataset = xr.open_mfdataset(paths, chunks={"time": -1})
    if setup == "zarrs":
        zarr.config.set({"codec_pipeline.path": "zarrs.ZarrsCodecPipeline"})
    dataset.drop_encoding().chunk(CHUNKS).to_zarr(target, mode="w")


def main(setup, folder, target):
    warnings.simplefilter("ignore")
    dask.config.set(scheduler="threads", num_workers=2)
    paths = sorted(Path(folder).iterdir())
    convert(setup, paths[:1], target)  # Imports all that is needed.
    start = time.perf_counter()
    convert(setup, paths, target)
    seconds = time.perf_counter() - start
    resident = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    print(json.dumps({"seconds": seconds, "resident": resident}))


main(*sys.argv[1:])
