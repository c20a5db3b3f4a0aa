"""Writes the benchmark's cube with xarray, in one of several layouts: cube.py LAYOUT STORE."""

import sys

import dask.array as da
import numpy as np
import xarray as xr
from zarr.codecs import BloscCodec

DAYS, SIDE = 1825, 360
CHUNKS = (60, 180, 180)
BLOSC = [BloscCodec(cname="lz4", clevel=5, shuffle="shuffle")]
PACKED = {"dtype": "int16", "scale_factor": 0.01, "add_offset": 285.0, "_FillValue": -32768}

# Without `compressors`, xarray writes zstd.
ENCODINGS = {
    "zstd": {"chunks": CHUNKS},
    "winds": {"chunks": CHUNKS},
    "lz4": {"chunks": CHUNKS, "compressors": BLOSC},
    "sharded": {"chunks": CHUNKS, "shards": (120, SIDE, SIDE)},
    "daily": {"chunks": (1, SIDE, SIDE), "compressors": BLOSC},
    "timeLast": {"chunks": (180, 180, 60), "compressors": BLOSC},
    "packed": {"chunks": CHUNKS, "compressors": BLOSC, **PACKED},
    "small": {"chunks": (15, 30, 30), "compressors": BLOSC},
}


def make_days(day, seed):
    random = np.random.default_rng(seed * DAYS + day[0, 0, 0])
    shape = (len(day), SIDE, SIDE)
    values = np.round(285 + 10 * np.sin(2 * np.pi * day / 365.25) + random.normal(size=shape), 2)
    values[random.random(shape) < 0.1] = np.nan
    return values.astype("float32")


def make_variable(seed):
    days = da.arange(DAYS, chunks=120)[:, None, None]
    values = days.map_blocks(make_days, seed, chunks=(days.chunks[0], SIDE, SIDE), dtype="float32")
    return ("time", "y", "x"), values


def main(layout, store):
    names = ["u", "v", "t", "w"] if layout == "winds" else ["cube"]
    coords = {
        "time": xr.date_range("2000-01-01", periods=DAYS, freq="D"),
        "y": -89.75 + 0.5 * np.arange(SIDE),
        "x": 0.5 + np.arange(SIDE),
    }
    cube = xr.Dataset({name: make_variable(seed) for seed, name in enumerate(names)}, coords)
    if layout == "timeLast":
        cube = cube.transpose("y", "x", "time")
    encoding = {name: ENCODINGS[layout] for name in names}
    cube.to_zarr(store, mode="w", consolidated=False, encoding=encoding)


main(*sys.argv[1:])
