"""The peers' side of analysis-jobs.ts. Where xarray is slow or has no method, SciPy or polars
runs on each chunk."""

import numpy as np
import xarray as xr

HANN = np.sin(np.pi * np.arange(1, 62) / 62) ** 2
COARSE = {"y": -89.25 + 1.5 * np.arange(120), "x": 1.5 + 3 * np.arange(120)}


def tx90p(x):
    from xclim.core.calendar import percentile_doy, resample_doy

    threshold = percentile_doy(x.assign_attrs(units="K"), window=5, per=90).squeeze(drop=True)
    return (x > resample_doy(threshold, x)).resample(time="YS").sum()


def spells(x):
    from xclim.compute import run_length

    return run_length.resample_and_rl(x > 290, True, run_length.longest_run, freq="YS")


def detrend(x):
    trend = xr.polyval(x.time, x.polyfit("time", 1).polyfit_coefficients)
    return (x - trend).astype("float32")


def by_thirty_days(x, statistic):
    import polars as pl

    days = np.arange(x.sizes["time"])
    times = (24 * days + (7 * days * days) % 23).astype("datetime64[h]").astype("datetime64[ms]")
    moving = getattr(pl.exclude("time"), f"rolling_{statistic}_by")("time", "30d")

    def on_block(block):
        frame = pl.from_numpy(block.reshape(len(block), -1), orient="row").fill_nan(None)
        return frame.with_columns(time=times).select(moving).to_numpy().reshape(block.shape)

    return x.copy(data=x.data.map_blocks(on_block, meta=x.data._meta))


def smoothed(x, smooth):
    """The weighted mean of the valid values, by a linear filter on each block."""

    def on_block(block):
        valid = ~np.isnan(block)
        weights = smooth(valid.astype("float32"))
        return smooth(np.where(valid, block, 0)) / np.where(weights > 1e-6, weights, np.nan)

    return x.copy(data=x.data.map_blocks(on_block, meta=x.data._meta))


def weighted(x):
    from scipy.ndimage import correlate1d

    return smoothed(x, lambda block: correlate1d(block, HANN, axis=0, mode="constant"))


def box(x):
    from scipy.ndimage import uniform_filter

    maps = x.chunk(y=-1, x=-1)
    return smoothed(maps, lambda block: uniform_filter(block, (1, 5, 5), mode="constant"))


def conservative(x):
    import xarray_regrid  # noqa: F401

    return x.regrid.conservative(xr.Dataset(coords=COARSE), latitude_coord="y").astype("float32")


ANALYSIS_JOBS = {
    "tx90p": tx90p,
    "spells": spells,
    "detrend": detrend,
    "gaps": lambda x: x.interpolate_na("time", max_gap="5D"),
    "timeMean": lambda x: by_thirty_days(x, "mean"),
    "timeMedian": lambda x: by_thirty_days(x, "median"),
    "weighted": weighted,
    "box": box,
    "bilinear": lambda x: x.interp(y=COARSE["y"] + 0.1, x=COARSE["x"] + 0.2).astype("float32"),
    "conservative": conservative,
}
