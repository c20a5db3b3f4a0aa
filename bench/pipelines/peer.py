"""Runs one job with xarray, dask and flox: peer.py JOB SETUP STORE TARGET. Prints its figures."""

import json
import resource
import sys
import time
import warnings

import bottleneck
import dask
import numpy as np
import xarray as xr
import zarr
from analysis import ANALYSIS_JOBS
from zarr.codecs import BloscCodec

WINDOW = 31
COLUMNS = {"time": -1, "y": 180, "x": 180}
SERIES = {"y": 30, "x": 30}
BLOSC = [BloscCodec(cname="lz4", clevel=5, shuffle="shuffle")]


def with_overlap(function, x, depth, **options):
    """Bottleneck on each chunk and its halo, which is often quicker than xarray's own way."""
    axis = x.get_axis_num("time")
    halo = {axis: (depth, 0)}
    like = {"dtype": x.dtype, "meta": x.data._meta}
    data = x.data.map_overlap(function, depth=halo, boundary="none", axis=axis, **like, **options)
    return x.copy(data=data)


def fill(x, by_hand):
    return with_overlap(bottleneck.push, x, 7, n=7) if by_hand else x.ffill("time", limit=7)


def moving(x, statistic, by_hand):
    if by_hand:
        function = getattr(bottleneck, f"move_{statistic}")
        return with_overlap(function, x, WINDOW, window=WINDOW, min_count=1)
    return getattr(x.rolling(time=WINDOW, min_periods=1), statistic)()


def monthly(x):
    return x.groupby("time.month").mean()


def points(x, _):
    at = np.arange(50)
    places = {"y": (at * 37.3) % 178 - 89, "x": (at * 101.7) % 358 + 1}
    return x.sel(
        {name: xr.Variable("point", own) for name, own in places.items()}, method="nearest"
    )


def dates(x, _):
    return x.isel(time=(np.arange(300) * 619) % x.sizes["time"]).mean("time")


JOBS = {
    "mean": lambda x, _: x.mean("time"),
    "ffill": fill,
    "moveMean": lambda x, by_hand: moving((x - 273.15) * 1.8 + 32, "mean", by_hand),
    "moveMedian": lambda x, _: moving(x, "median", True),
    "anomaly": lambda x, _: x.groupby("time.month") - monthly(x),
    "quantile": lambda x, _: x.chunk(COLUMNS).quantile([0.1, 0.5, 0.9], "time"),
    "chain": lambda x, by_hand: monthly(moving(fill(x, by_hand), "mean", by_hand)),
    "rechunk": lambda x, _: x.chunk(COLUMNS),
    "points": points,
    "dates": dates,
    **{name: lambda x, _, job=job: job(x) for name, job in ANALYSIS_JOBS.items()},
}
WRITING = {"ffill", "moveMean", "moveMedian", "anomaly", "rechunk", *ANALYSIS_JOBS}
WRITING -= {"tx90p", "spells"}


def run(job, setup, store, target, corner=None):
    """The set-ups: dask's chunks as stored, by hand or with zarrs, and whole columns of time."""
    if setup == "zarrs":
        zarr.config.set({"codec_pipeline.path": "zarrs.ZarrsCodecPipeline"})
    chunks = COLUMNS if setup == "columns" else {}
    x = xr.open_zarr(store, chunks=chunks, consolidated=False)["cube"]
    stored = x.encoding["chunks"]
    if setup != "columns" and stored[0] * stored[1] * stored[2] < 1_000_000:
        x = xr.open_zarr(store, chunks={"time": 60, "y": -1, "x": -1}, consolidated=False)["cube"]
    x = x.isel(y=slice(corner), x=slice(corner), time=slice(corner and 400))
    result = JOBS[job](x, setup == "overlap").rename("result").drop_encoding()
    if job not in WRITING:
        return result.compute()
    if job == "rechunk":
        stored = tuple(SERIES.get(name, length) for name, length in x.sizes.items())
    else:
        whole_maps = {"time": x.chunksizes["time"], "y": -1, "x": -1}
        result = result.chunk(x.chunksizes if result.shape == x.shape else whole_maps)
        stored = tuple(min(own, length) for own, length in zip(stored, result.shape))
    encoding = {"result": {"chunks": stored, "compressors": BLOSC}}
    result.drop_vars("month", errors="ignore").to_zarr(
        target, mode="w", consolidated=False, encoding=encoding, safe_chunks=not corner
    )


def main(job, setup, store, target):
    warnings.simplefilter("ignore")
    dask.config.set(scheduler="threads", num_workers=2)
    run(job, setup, store, target, corner=4)  # Compiles what numba needs.
    start = time.perf_counter()
    result = run(job, setup, store, target)
    seconds = time.perf_counter() - start
    resident = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    if result is not None:
        result.drop_vars(result.coords).to_zarr(target, mode="w", consolidated=False)
    print(json.dumps({"seconds": seconds, "resident": resident}))


main(*sys.argv[1:])
