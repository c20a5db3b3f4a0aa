"""The Python libraries, and adapters that give their answers with labels. The cases use these names."""

# ruff: noqa: E402, F401
import os
import sys
import types

# Importing these optional packages, and compiling kernels, would take longer than all the cases.
os.environ["NUMBA_DISABLE_JIT"] = "1"
sys.modules.update(dict.fromkeys(["flox", "numbagg", "sparse"]))
sys.modules["xarray_regrid.methods.flox_reduce"] = types.ModuleType("flox_reduce")

import numba

# Only xclim's fire indices use this decorator, which compiles as they are imported.
numba.guvectorize = lambda *_, **__: lambda function: function

import numpy as np
import pandas as pd
import xarray as xr
import xarray_regrid
from scipy import ndimage, sparse, stats
from xclim import compute as indices
from xclim.compute import run_length
from xclim.core.calendar import percentile_doy

# Bottleneck's running sums lose digits, above all in float32.
xr.set_options(use_bottleneck=False)


def lanes(function, x, dim):
    """Applies a function that keeps a lane's length to each lane, in float64."""
    return x.copy(data=np.apply_along_axis(function, x.get_axis_num(dim), x.values.astype(float)))


def series(function, x):
    """Applies a function of a pandas series to each lane along time."""
    return lanes(lambda lane: function(pd.Series(lane, x.indexes["time"])), x, "time")


def along(ds, dim, function):
    """Applies a function to the variables that have the dimension. The others pass through."""
    changed = {name: function(x) for name, x in ds.items() if dim in x.dims}
    return ds.drop_dims(dim).assign(changed)


def in_periods(x, period, function):
    """Applies a function that keeps the times to each period. xarray's map would drop their labels."""
    return xr.concat([function(part) for _, part in x.resample(time=period)], "time")


def moment(name, x, dim):
    """SciPy's skew or kurtosis of the valid values."""
    dims = [dim] if isinstance(dim, str) else dim
    options = {"axis": tuple(range(-len(dims), 0)), "nan_policy": "omit"}
    function = getattr(stats, name)
    return xr.apply_ufunc(function, x.astype(float), input_core_dims=[dims], kwargs=options)


def weighted(x, weights, statistic, least=None, center=False):
    """A weighted sum or mean of the valid values in each window. The weights name its dimensions."""
    names = {dim: f"{dim}_tap" for dim in weights.dims}
    windows = x.astype(float).rolling(dict(weights.sizes), center=center).construct(names)
    taps = weights.rename(names)
    result = getattr(windows.weighted(taps), statistic)(taps.dims)
    return result.where(windows.count(taps.dims) >= (least or weights.size))


def fill_within(x, direction, limit):
    """Carries each value as far as a duration, with pandas' reindex."""
    return series(lambda s: s.dropna().reindex(s.index, method=direction, tolerance=limit), x)


def fill_short(x, direction, gap, dim="time"):
    """Fills the gaps that xarray's max_gap would fill. Its own ffill and bfill lack that option."""
    options = {"method": "nearest", "fill_value": "extrapolate", "max_gap": gap}
    is_short = x.sortby(dim).interpolate_na(dim, **options).notnull().reindex_like(x)
    with xr.set_options(use_bottleneck=True):
        return getattr(x, direction)(dim).where(is_short)


def runs(condition, dim="time"):
    """xclim's count of the true values since the last false one."""
    return run_length._cumsum_reset(condition.astype(int), dim=dim, index="last").transpose(
        *condition.dims
    )


def pooled(x, field, window, function):
    """Reduces each group together with the steps around its members."""
    windows = x.astype(float).rolling(time=window, center=True).construct("window")
    return function(windows.groupby(f"time.{field}"), ["time", "window"])


def fit(x, dim, degree, against=None):
    """xarray's coefficients. A time is counted in seconds since 1970, as our inputs count it."""
    x = x.astype(float).assign_coords({dim: seconds(x[dim]) if against is None else against.values})
    return x.polyfit(dim, degree).polyfit_coefficients.assign_coords(labels_without(x, dim))


def labels_without(x, dim):
    return {name: own for name, own in x.coords.items() if dim not in own.dims}


def seconds(labels):
    is_time = labels.dtype.kind == "M"
    return (
        (labels.values - np.datetime64(0, "s")) / pd.Timedelta("1s") if is_time else labels.values
    )


def trend(x, dim, degree):
    """The fitted values, from NumPy's Polynomial. It centres the abscissa, and so keeps its digits."""
    places = seconds(x[dim])

    def fitted(lane):
        valid = ~np.isnan(lane)
        if valid.sum() <= degree:
            return np.full_like(lane, np.nan)
        return np.polynomial.Polynomial.fit(places[valid], lane[valid], degree)(places)

    return lanes(fitted, x, dim)


def curves(x, xp, fp, dim):
    """NumPy's interp for each lane. It is given the points whose xp is valid, in rising order."""

    def at(value, places, values):
        valid = ~np.isnan(places)
        order = np.argsort(places[valid], kind="stable")
        return np.interp(value, places[valid][order], values[valid][order])

    return xr.apply_ufunc(at, x, xp, fp, input_core_dims=[[], [dim], [dim]], vectorize=True)


def grid(**labels):
    return xr.Dataset(coords={name: np.array(own, float) for name, own in labels.items()})


def cell_means(x, lat, lon):
    """Means over larger cells of the globe, by xarray's coarsen of cells of 2.5 degrees."""
    fine = {"lat": np.arange(-88.75, 90, 2.5), "lon": np.arange(1.25, 360, 2.5)}
    small = x.sel(fine, method="nearest").assign_coords(fine)
    area = np.cos(np.radians(small.lat)) * small.notnull()
    blocks = {"lat": int(lat / 2.5), "lon": int(lon / 2.5)}
    return (small * area).coarsen(blocks).sum() / area.coarsen(blocks).sum()


def product(x, entries, source, target):
    """SciPy's sparse product over the dimensions in source, with the new dimensions last."""
    flat = x.astype(float).stack(cell=source, create_index=False)
    shape = (np.prod(list(target.values())), flat.sizes["cell"])
    matrix = sparse.csr_array((entries["weight"], (entries["row"], entries["col"])), shape)
    values = (matrix @ flat.values.T).T.reshape(*flat.shape[:-1], *target.values())
    return xr.DataArray(values, labels_without(flat, "cell"), [*flat.dims[:-1], *target])


def histogram(x, edges, dims, weights=None):
    """NumPy's histogram over some dimensions, with each bin labelled by its middle."""

    def count(values, own):
        valid = ~np.isnan(values)
        return np.histogram(values[valid], np.array(edges, values.dtype), weights=own[valid])[0]

    weights = xr.ones_like(x, float) if weights is None else weights.broadcast_like(x)
    core = {"input_core_dims": [dims, dims], "output_core_dims": [["bin"]]}
    counts = xr.apply_ufunc(count, x, weights, vectorize=True, **core)
    return counts.assign_coords(bin=np.convolve(edges, [0.5, 0.5], "valid"))


def ordered(function, x, dim):
    """NumPy's stable sort or argsort. The dimension loses its labels."""
    return x.copy(data=function(x.values, x.get_axis_num(dim), kind="stable")).drop_vars(dim)
