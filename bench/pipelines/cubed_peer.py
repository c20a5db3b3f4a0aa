"""Runs `anomaly` or `rechunk` with Cubed, and prints its figures: cubed_peer.py JOB STORE TARGET."""

import json
import resource
import sys
import tempfile
import time
import warnings

import cubed
import flox
import numpy as np
import xarray as xr
import zarr
from zarr.codecs import BloscCodec

BLOSC = [BloscCodec(cname="lz4", clevel=5, shuffle="shuffle")]


def anomaly(x):
    """By hand, since xarray's groups do not work on Cubed's arrays."""
    months = x["time.month"].values - 1
    by_month = {"expected_groups": np.arange(12), "method": "map-reduce", "reindex": True}
    time_last = cubed.permute_dims(x.data, (1, 2, 0))
    means, _ = flox.groupby_reduce(time_last, months, func="nanmean", fill_value=np.nan, **by_month)
    means = np.ascontiguousarray(means.compute().transpose(2, 0, 1), x.dtype)
    days = x.data.chunksize[0]

    def less_means(block, block_id):
        first, y, z = (at * size for at, size in zip(block_id, x.data.chunksize))
        rows = months[first : first + days]
        return block - means[rows, y : y + block.shape[1], z : z + block.shape[2]]

    return cubed.map_blocks(less_means, x.data, dtype=x.dtype)


JOBS = {"anomaly": anomaly, "rechunk": lambda x: x.data.rechunk((x.sizes["time"], 30, 30))}


def run(job, store, target, scratch, is_trial=False):
    # Its budget is for one task. It has far more than ours, and does not compress its scratch.
    spec = cubed.Spec(
        scratch,
        allowed_mem="2GB",
        executor_name="threads",
        executor_options={"max_workers": 2},
        zarr_compressor=None,
    )
    lazily = {"chunks": {}, "chunked_array_type": "cubed", "from_array_kwargs": {"spec": spec}}
    x = xr.open_dataset(store, engine="zarr", consolidated=False, **lazily)["cube"]
    result = JOBS[job](x.isel(time=slice(420), y=slice(180), x=slice(180)) if is_trial else x)
    stored = zarr.open_group(target, mode="w").create_array(
        "result",
        shape=result.shape,
        chunks=result.chunksize,
        dtype=result.dtype,
        compressors=BLOSC,
        dimension_names=x.dims,
    )
    cubed.store(result, stored)


def main(job, store, target):
    warnings.simplefilter("ignore")
    zarr.config.set({"codec_pipeline.path": "zarrs.ZarrsCodecPipeline"})
    with tempfile.TemporaryDirectory() as scratch:
        run(job, store, target, scratch, is_trial=True)  # Loads and compiles what it needs.
        start = time.perf_counter()
        run(job, store, target, scratch)
        seconds = time.perf_counter() - start
    resident = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    print(json.dumps({"seconds": seconds, "resident": resident}))


main(*sys.argv[1:])
