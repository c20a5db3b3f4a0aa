"""xarray's side of appends and region writes: changes.py FOLDER write|check|open. Prints JSON."""

import json
import sys
import warnings
from pathlib import Path

import numcodecs
import numpy as np
import xarray as xr
from zarr import codecs

warnings.simplefilter("ignore")

CHUNKS = {"chunks": (4, 2, 3)}
INDEX_FIRST = codecs.ShardingCodec(chunk_shape=(2, 2, 3), index_location="start")

# For each store: its format, its calendar, and the encodings of its variable and its times.
LAYOUTS = {
    "default-2": (2, "standard", CHUNKS, {}),
    "default-3": (3, "standard", CHUNKS, {}),
    "noleap": (3, "noleap", CHUNKS, {"units": "hours since 1850-01-01", "dtype": "float64"}),
    "sharded": (3, "standard", {**CHUNKS, "shards": (8, 4, 3)}, {"chunks": (3,)}),
    "index-first": (
        3,
        "standard",
        {"chunks": (8, 4, 3), "serializer": INDEX_FIRST, "compressors": None},
        {},
    ),
    "transposed": (
        3,
        "standard",
        {
            **CHUNKS,
            "filters": [codecs.TransposeCodec(order=(2, 0, 1))],
            "compressors": [codecs.GzipCodec(), codecs.Crc32cCodec()],
        },
        {},
    ),
    "zlib": (2, "standard", {**CHUNKS, "compressors": [numcodecs.Zlib()]}, {"dtype": "int32"}),
    "packed": (
        2,
        "standard",
        {**CHUNKS, "dtype": "int16", "scale_factor": 0.25, "add_offset": 3.0, "_FillValue": -999},
        {},
    ),
}


def days(first, end, calendar):
    edges = xr.date_range("2000-02-20", periods=end + 1, calendar=calendar).values[first:]
    values = np.arange(12.0 * first, 12 * end).reshape(-1, 4, 3) / 4
    return xr.Dataset(
        {
            "air": (("time", "y", "x"), np.where(values % 5 == 0, np.nan, values), {"units": "K"}),
            "flag": ("time", np.arange(first, end) % 3 == 0),
            "height": ("y", [5, 6, 7, 8]),
        },
        {
            "time": ("time", edges[:-1], {"bounds": "time_bounds"}),
            "time_bounds": (("time", "ends"), np.stack([edges[:-1], edges[1:]], axis=1)),
            "run": ("time", np.array([f"r{day}" for day in range(first, end)], dtype=object)),
            "y": [0.5, 1.5, 2.5, 3.5],
        },
    )


def write(folder, name, format, calendar, air, time):
    time = {"units": "days since 2000-01-01", **time}
    stored = days(0, 10, calendar)
    stored.time.encoding = time
    stored.to_zarr(folder / name, zarr_format=format, encoding={"air": air})
    piece = days(10, 17, calendar)
    piece.time.encoding = {"units": "minutes since 1999-12-31"}
    piece.to_zarr(folder / f"{name}-piece", zarr_format=3)


def check(folder, name, format, calendar, *_):
    """lazarr has appended the piece, and negated a region. Then xarray appends and edits in turn."""
    expected = days(0, 20, calendar)
    expected.air[3:12, 1:3] *= -1
    for consolidated in [True, False]:
        found = xr.open_zarr(folder / name, consolidated=consolidated, decode_coords="all")
        found.time.attrs["bounds"] = found.time.encoding["bounds"]
        xr.testing.assert_identical(found.load(), expected.isel(time=slice(17)))
    later = expected.isel(time=slice(17, None)).drop_vars("height")
    later.to_zarr(folder / name, append_dim="time")
    expected.air[0] = 9
    first = expected[["air"]].isel(time=[0]).drop_vars(["y", "run", "time"])
    first.to_zarr(folder / name, region={"time": slice(0, 1)})
    return expected.air.values.ravel().tolist()


def opened(folder, name):
    """What xarray makes of a store, with and without its consolidated metadata."""
    outcomes = []
    for consolidated in [True, False]:
        try:
            found = xr.open_zarr(folder / name, consolidated=consolidated)
            outcomes.append({key: found[key].values.tolist() for key in sorted(found.variables)})
        except Exception as error:
            outcomes.append(f"{error} {error.__cause__}")
    return outcomes


if __name__ == "__main__":
    folder, task = Path(sys.argv[1]), sys.argv[2]
    if task == "open":
        results = {path.name: opened(folder, path.name) for path in folder.iterdir()}
    else:
        step = write if task == "write" else check
        results = {name: step(folder, name, *layout) for name, layout in LAYOUTS.items()}
    print(json.dumps(results))
