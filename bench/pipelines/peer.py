"""Runs one job with xarray, dask and flox, and prints its figures.

peer.py JOB SETUP write|compute STORE TARGET

A set-up says how dask chunks the input: as "stored", in "columns" of all times, or in "maps" of all
places. "overlap" is as stored, with Bottleneck applied by hand. "+zarrs" adds the codecs of zarrs,
which are always the faster for columns.
"""

import json
import resource
import sys
import time
import warnings

import dask
import xarray as xr
import zarr
from jobs import COLUMNS, JOBS
from zarr.codecs import BloscCodec

MAPS = {"time": 60, "y": -1, "x": -1}
SERIES = {"y": 30, "x": 30}
BLOSC = [BloscCodec(cname="lz4", clevel=5, shuffle="shuffle")]


def open_input(store, chunking):
    """The dataset, and the shape of its stored chunks. Small ones are joined, to spare dask."""
    first = next(iter(xr.open_zarr(store, consolidated=False).data_vars.values()))
    stored = dict(zip(first.dims, first.encoding["chunks"]))
    is_small = stored["time"] * stored["y"] * stored["x"] < 1_000_000
    chunks = COLUMNS if chunking == "columns" else MAPS if chunking == "maps" or is_small else {}
    return xr.open_zarr(store, chunks=chunks, consolidated=False), stored


def write(result, source, stored, target, is_trial):
    """In the stored chunks. Each of dask's must hold whole ones."""
    is_alike = result.sizes == source.sizes
    chunks = source.chunksizes if is_alike else {dim: MAPS[dim] for dim in result.dims}
    encoding = {
        name: {"chunks": [min(stored[dim], x.sizes[dim]) for dim in x.dims], "compressors": BLOSC}
        for name, x in result.data_vars.items()
    }
    result.chunk(COLUMNS if stored["time"] == source.sizes["time"] else chunks).to_zarr(
        target, mode="w", consolidated=False, encoding=encoding, safe_chunks=not is_trial
    )


def run(job, chunking, writes, store, target, is_trial=False):
    source, stored = open_input(store, chunking)
    if is_trial:
        source = source.isel(y=slice(4), x=slice(4), time=slice(400))
    result = JOBS[job](source.get("cube", source), chunking == "overlap")
    if isinstance(result, xr.DataArray):
        result = result.to_dataset(name="result")
    result = result.drop_encoding()
    if not writes:
        return result.compute()
    if job == "rechunk":
        stored = {**source.sizes, **SERIES}
    write(result.drop_vars("month", errors="ignore"), source, stored, target, is_trial)


def main(job, setup, action, store, target):
    warnings.simplefilter("ignore")
    dask.config.set(scheduler="threads", num_workers=2)
    chunking, _, pipeline = setup.partition("+")
    if pipeline:
        zarr.config.set({"codec_pipeline.path": "zarrs.ZarrsCodecPipeline"})
    arguments = (job, chunking, action == "write", store, target)
    run(*arguments, is_trial=True)  # Compiles what numba needs.
    start = time.perf_counter()
    result = run(*arguments)
    seconds = time.perf_counter() - start
    resident = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    if result is not None:
        result.drop_vars(result.coords).to_zarr(target, mode="w", consolidated=False)
    print(json.dumps({"seconds": seconds, "resident": resident}))


main(*sys.argv[1:])
