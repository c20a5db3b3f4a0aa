"""The peers' side of jobs.ts. A job takes its input, and whether to apply Bottleneck by hand."""

import bottleneck
import numpy as np
import xarray as xr
from analysis import ANALYSIS_JOBS

WINDOW = 31
COLUMNS = {"time": -1, "y": 180, "x": 180}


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


def circulation(winds, _):
    zonal = winds.mean("x")
    eddy = winds - zonal
    fluxes = xr.Dataset({"uv": eddy.u * eddy.v, "vt": eddy.v * eddy.t, "uw": eddy.u * eddy.w})
    return zonal.merge(fluxes.mean("x")).resample(time="MS").mean()


def statistics(x, _):
    subjects = {
        "point": (x, "time"),
        "day": (x, ["y", "x"]),
        "month": (x.groupby("time.month"), "time"),
        "year": (x.groupby("time.year"), "time"),
    }
    names = ["count", "mean", "std", "min", "max"]
    return xr.Dataset(
        {
            f"{kind}_{name}": getattr(subject, name)(dims)
            for kind, (subject, dims) in subjects.items()
            for name in names
        }
    )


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
    "circulation": circulation,
    "statistics": statistics,
    **{name: lambda x, _, job=job: job(x) for name, job in ANALYSIS_JOBS.items()},
}
