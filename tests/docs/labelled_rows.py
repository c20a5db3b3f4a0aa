"""Runs the xarray side of each row about labels, and prints how the stores that lazarr wrote differ."""

import json
import sys

import numpy as np
import xarray as xr

setup, paths, expressions, of_results = json.loads(sys.argv[1])
names = {"paths": paths}
exec(setup, names)


def difference(row, expression):
    theirs = eval(expression, names)
    ours = xr.open_zarr(f"{row}.zarr").load()
    if isinstance(theirs, xr.DataArray):
        ours = ours.result
    try:
        xr.testing.assert_allclose(ours, theirs.load(), rtol=1e-12, check_dim_order=False)
        assert "attrs" not in expression or ours.attrs == theirs.attrs, ours.attrs
    except AssertionError as error:
        return str(error)
    return None


def plain(value):
    return value.item() if isinstance(value, np.generic) else str(value)


names["result"] = names["x"].isel(time=0, lat=0, lon=slice(2)).drop_vars("time").rename("value")
differences = [difference(row, expression) for row, expression in enumerate(expressions)]
print(json.dumps([differences, [eval(each, names) for each in of_results]], default=plain))
