"""The peers of the row `parquet`.

peer.py make STORE             writes the input
peer.py SETUP STORE TARGET     writes it as a table, and prints what that took
peer.py compare OURS THEIRS    fails unless the two tables are equal
"""

import json
import resource
import sys
import time

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import xarray as xr

SHAPE = (250, 100, 400)


def make(store):
    random = np.random.default_rng(0)
    values = (285 + 10 * random.standard_normal(SHAPE)).astype("float32")
    values[:, random.random(SHAPE[1:]) < 0.1] = np.nan
    coords = {
        "time": pd.date_range("2000-01-01", periods=SHAPE[0]),
        "lat": np.linspace(-49.5, 49.5, SHAPE[1]),
        "lon": np.linspace(0, 359.1, SHAPE[2]),
    }
    dataset = xr.Dataset({"tas": (list(coords), values)}, coords)
    dataset.to_zarr(store, encoding={"tas": {"chunks": (25, *SHAPE[1:])}}, consolidated=False)


def columns_of(dataset):
    """Whole columns by NumPy, which is faster than xarray's own way."""
    labels = np.meshgrid(
        *(dataset[name].values for name in dataset.tas.dims), indexing="ij", copy=False
    )
    return {
        name: own.ravel()
        for name, own in zip([*dataset.tas.dims, "tas"], [*labels, dataset.tas.values])
    }


def by_xarray(dataset, target):
    dataset.to_dataframe(dataset.tas.dims).reset_index().to_parquet(target, compression="zstd")


def by_pyarrow(dataset, target):
    table = pa.table(
        {name: pa.array(own, from_pandas=True) for name, own in columns_of(dataset).items()}
    )
    pq.write_table(table, target, compression="zstd", use_dictionary=list(dataset.tas.dims))


def by_polars(dataset, target):
    pl.DataFrame(columns_of(dataset), nan_to_null=True).write_parquet(target, compression_level=1)


def compare(ours, theirs):
    ours, theirs = pq.read_table(ours, page_checksum_verification=True), pq.read_table(theirs)
    if not ours.equals(theirs.select(ours.column_names).cast(ours.schema)):
        sys.exit("the tables differ")


def measure(setup, store, target):
    write = {"xarray": by_xarray, "pyarrow": by_pyarrow, "polars": by_polars}[setup]
    # The libraries load parts of themselves on first use, which is not to be timed.
    write(xr.open_zarr(store, chunks=None, consolidated=False).isel(time=[0]), target)
    began, before = time.perf_counter(), time.process_time()
    write(xr.open_zarr(store, chunks=None, consolidated=False), target)
    figures = {
        "seconds": time.perf_counter() - began,
        "cpuSeconds": time.process_time() - before,
        "resident": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024,
    }
    print(json.dumps(figures))


command, *paths = sys.argv[1:]
if command == "make":
    make(*paths)
elif command == "compare":
    compare(*paths)
else:
    measure(command, *paths)
