"""Random datasets with awkward labels, as xarray writes them."""

import numpy as np
import pandas as pd
import xarray as xr

CALENDARS = ["standard", "proleptic_gregorian", "noleap", "360_day", "julian"]
UNITS = ["hours since 1999-12-30 18:00:00", "minutes since 2000-02-01", "days since 1950-01-01"]
NAMES = ["Zürich", "Oslo", "東京", "Accra", "Lima", "Perth"]


def times(rng, calendar, start, count):
    """Whole hours, a day or a few weeks apart."""
    step = rng.choice(["6h", "30h", "11D"])
    cftime = calendar not in CALENDARS[:2]
    return xr.date_range(start, periods=count, freq=step, calendar=calendar, use_cftime=cftime)


def disordered(rng, labels):
    kind = rng.choice(["ascending", "descending", "unsorted"])
    if kind == "ascending":
        return labels
    return labels[::-1] if kind == "descending" else labels[rng.permutation(len(labels))]


def with_gaps(rng, values, gap):
    values = values.copy()
    values[rng.random(values.shape) < 0.15] = gap
    return values


def grid(rng):
    """The coordinates that do not depend on time."""
    ny, nx = rng.integers(2, 6, 2)
    y = disordered(rng, (10.1 + 0.1 * np.arange(ny)).astype(rng.choice(["f4", "f8"])))
    x = disordered(rng, np.arange(nx) * 30)
    return {
        "y": ("y", y, {"units": "degrees_north"}),
        "x": ("x", x),
        "height": ((), 2.0, {"units": "m"}),
        "run": ((), "control"),
        "area": (("y", "x"), rng.random((ny, nx)).round(3)),
        "site": ("x", rng.permutation(NAMES)[:nx].astype(object)),
        "zone": ("y", with_gaps(rng, rng.integers(0, 2, ny).astype("f8"), np.nan)),
        "lead": ("x", pd.to_timedelta(rng.permutation(nx) * 6, "h")),
    }


def dataset(rng, coords, time):
    nt, ny, nx = len(time), len(coords["y"][1]), len(coords["x"][1])
    rain = (rng.integers(0, 8, (nt, ny, nx)) / 10).astype("f4")
    seen = np.datetime64("2021-03-04", "ns") + rng.integers(0, 900, (nt, nx)).astype("m8[h]")
    variables = {
        "rain": (("time", "y", "x"), with_gaps(rng, rain, np.nan), {"units": "mm"}),
        "count": (("x", "time"), rng.integers(-5, 5, (nx, nt))),
        "seen": (("time", "x"), with_gaps(rng, seen, np.datetime64("NaT"))),
        "depth": (("y", "x"), coords["area"][1] * 7),
    }
    labels = {**coords, "time": time, "shift": ("time", rng.integers(0, 3, nt))}
    return xr.Dataset(variables, labels, {"title": "random"})


def write_pair(rng, folder):
    """Two stores on one grid, of which the second goes on in time from the first."""
    calendar = rng.choice(CALENDARS)
    coords = grid(rng)
    for name, start in [("a", "2000-01-20"), ("b", "2001-02-27 06:00")]:
        time = times(rng, calendar, start, rng.integers(3, 9))
        if calendar in CALENDARS[:2]:
            calendar = rng.choice(CALENDARS[:2])
            if rng.random() < 0.2:
                time = time.where(np.arange(len(time)) != 1)
        if rng.random() < 0.2:
            time = disordered(rng, time)
        data = dataset(rng, coords, time)
        units = rng.choice(UNITS)
        dtype = "f8" if units.startswith("days") else "i8"
        encoding = {"time": {"units": str(units), "calendar": str(calendar), "dtype": dtype}}
        for variable in data.data_vars.values():
            variable.encoding["chunks"] = tuple(int(rng.integers(1, n + 1)) for n in variable.shape)
        data.to_zarr(
            folder / f"{name}.zarr", zarr_format=int(rng.integers(2, 4)), encoding=encoding
        )
