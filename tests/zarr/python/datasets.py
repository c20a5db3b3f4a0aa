"""With `write`, has xarray write sample stores into a folder. Then prints, for each store there,
what xarray reads from it."""

import json
import sys
import warnings
from pathlib import Path

import cftime
import numpy as np
import pandas as pd
import xarray as xr
import zarr

CALENDARS = ["standard", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day"]
ISO = "%Y-%m-%dT%H:%M:%S"


def sample():
    values = np.arange(24.0).reshape(8, 3) * 1.25 + 270
    values[2, 1] = values[5, 0] = np.nan
    dims = ("time", "station")
    variables = {
        "plain": (dims, values.astype("f4"), {"units": "K", "range": [1, 2.5], "note": "é"}),
        "packed": (dims, values),
        "masked": (dims, np.floor(values)),
        "marked": (dims, values),
        "unsigned": (dims, np.floor(values - 100)),
        "counts": (dims, np.arange(24).reshape(8, 3)),
        "flags": (dims, values > 280),
        "coded": ("code", [1.0, 2.0]),
        "scalar": ((), 3.5),
    }
    coords = {
        "time": pd.date_range("2001-02-27", periods=8, freq="9h"),
        "station": ["Zürich", "Oslo", "東京"],
        "code": np.array(["a", "long one"], dtype=object),
    }
    for calendar in CALENDARS:
        days = np.linspace(0, 200_000, 65)
        coords[f"in_{calendar}"] = cftime.num2date(days, "days since 1500-02-27 06:00", calendar)
        variables[f"by_{calendar}"] = (f"in_{calendar}", days)
    encoding = {
        "packed": {"dtype": "i2", "scale_factor": 0.01, "add_offset": 280, "_FillValue": -32768},
        "masked": {"dtype": "i4", "_FillValue": -1},
        "marked": {"_FillValue": None, "missing_value": 1e20},
        "unsigned": {"dtype": "i1", "_Unsigned": "true", "_FillValue": -1},
    }
    return xr.Dataset(variables, coords, {"title": "sample"}), encoding


def labels_of(coordinate):
    is_time = coordinate.dtype.kind == "M" or isinstance(coordinate.values[0], cftime.datetime)
    return (coordinate.dt.strftime(ISO) if is_time else coordinate).values.tolist()


def describe(path):
    # With consolidated=True it is an error if there is no consolidated metadata.
    dataset = xr.open_zarr(path, consolidated=True, chunks=None)
    assert dataset.identical(xr.open_zarr(path, consolidated=False, chunks=None))
    return {
        name: {
            "dims": array.dims,
            "dtype": str(array.dtype),
            "attrs": array.attrs,
            "values": array.values.astype("f8").ravel().tolist(),
            "coords": {dim: labels_of(array[dim]) for dim in array.dims},
        }
        for name, array in dataset.data_vars.items()
    }


warnings.simplefilter("ignore")
folder = Path(sys.argv[1])
if sys.argv[2:] == ["write"]:
    for zarr_format in (2, 3):
        dataset, encoding = sample()
        dataset.to_zarr(folder / f"{zarr_format}.zarr", zarr_format=zarr_format, encoding=encoding)
        for unit in ("Y", "M", "W", "10s", "ns"):
            dates = np.array(["1969-01-01", "NaT", "2024-02-29T12:00:10"], f"M8[{unit}]")
            zarr.create_array(folder / f"{zarr_format}-{unit}", data=dates, zarr_format=zarr_format)
print(json.dumps({path.name: describe(path) for path in folder.glob("*.zarr")}))
