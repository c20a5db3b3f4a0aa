"""Random operations on a dataset. Each gives xarray's result, and the same call in JavaScript.

In that code `d` is the dataset so far, and `b` the second store. A step gives None where it does
not apply to the dataset, or where the docs say that lazarr differs from xarray.
"""

import json

import numpy as np
import pandas as pd
import xarray as xr

STEPS = []


def step(function):
    STEPS.append(function)
    return function


def js(value):
    return json.dumps(value, default=lambda item: item.item())


def is_date(array):
    return array.dtype.kind == "M" or hasattr(array.values.flat[0], "calendar")


def label(array, index):
    """A label as both libraries take it."""
    value = array.values[index]
    if is_date(array):
        date = pd.Timestamp(value) if array.dtype.kind == "M" else value
        return date.strftime("%Y-%m-%dT%H:%M:%S")
    if array.dtype.kind == "m":
        return f"{value // np.timedelta64(1, 's')}s"
    return float(str(value)) if array.dtype.kind == "f" else np.asarray(value).item()


def pick(rng, names):
    names = sorted(names)
    return names[rng.integers(len(names))] if names else None


def whole_indexes(d):
    return [name for name, index in d.indexes.items() if index.is_unique and not index.isna().any()]


def is_unread(name):
    """A part of a stored 2-D coordinate stays lazy, and so cannot label a dimension."""
    return name.startswith("area")


def plain(d):
    """The variables of plain numbers, and the code that keeps only those."""
    others = [name for name, array in d.data_vars.items() if array.dtype.kind in "Mm"]
    return d.drop_vars(others), f"d.drop({js(others)})"


def on_those_with(d, dim, operate):
    """lazarr passes the variables that lack an axis through. xarray broadcasts some of them."""
    lacking = [name for name, array in d.data_vars.items() if dim not in array.dims]
    result = operate(d.drop_vars(lacking))
    return result.assign({name: d[name].variable for name in lacking})


def with_coords(result, d, dim):
    """Puts back the coordinates off `dim`, some of which xarray's grouped operations forget."""
    kept = {name: c.variable for name, c in d.coords.items() if dim not in c.dims}
    return result.assign_coords({n: c for n, c in kept.items() if n not in result.dims})


@step
def by_index(rng, d, b):
    dim = pick(rng, d.dims)
    index = rng.integers(-d.sizes[dim], d.sizes[dim])
    return d.isel({dim: index}), f"d.slice({{ {dim}: {index} }})"


@step
def by_stride(rng, d, b):
    dim = pick(rng, d.dims)
    bounds = [[1, None, None], [None, None, -1], [None, None, 2], [None, -1, None]][rng.integers(4)]
    return d.isel({dim: slice(*bounds)}), f"d.slice({{ {dim}: lz.slice(...{js(bounds)}) }})"


@step
def by_label(rng, d, b):
    dim = pick(rng, whole_indexes(d))
    if dim is None:
        return None
    index = rng.integers(d.sizes[dim])
    return d.isel({dim: index}), f"d.sel({js({dim: label(d[dim], index)})})"


@step
def by_auxiliary_label(rng, d, b):
    if "site" not in d.coords or d.site.ndim != 1 or not d.site.to_index().is_unique:
        return None
    index = rng.integers(d.site.size)
    return d.isel({d.site.dims[0]: index}), f"d.sel({js({'site': label(d.site, index)})})"


@step
def by_range(rng, d, b):
    dim = pick(rng, whole_indexes(d))
    if dim is None:
        return None
    low, high = sorted(rng.integers(d.sizes[dim], size=2))
    index = d.indexes[dim]
    if is_date(d[dim]) and not (index.is_monotonic_increasing or index.is_monotonic_decreasing):
        low, high = sorted([low, high], key=lambda at: index[at])
        result = d.isel({dim: (index >= index[low]) & (index <= index[high])})
    else:
        result = d.sel({dim: slice(index[low], index[high])})
    ends = [label(d[dim], low), label(d[dim], high)]
    return result, f"d.sel({{ {dim}: lz.slice(...{js(ends)}) }})"


@step
def by_year(rng, d, b):
    if "time" not in d.dims or not is_date(d.time):
        return None
    return d.isel(time=d.time.dt.year.values == 2000), 'd.sel({ time: "2000" })'


@step
def transpose(rng, d, b):
    order = [str(dim) for dim in rng.permutation(sorted(d.dims))]
    return d.transpose(*order), f"d.transpose({js(order)})"


@step
def rename(rng, d, b):
    old = pick(rng, {*d.dims, *d.variables})
    return d.rename({old: f"{old}_"}), f"d.rename({js({old: f'{old}_'})})"


@step
def swap_dims(rng, d, b):
    name = pick(rng, [n for n, c in d.coords.items() if c.ndim == 1 and n not in d.dims])
    if name is None or is_unread(name):
        return None
    names = {d[name].dims[0]: name}
    return d.swap_dims(names), f"d.swapDims({js(names)})"


@step
def drop_coordinate(rng, d, b):
    name = pick(rng, d.coords)
    return name and (d.drop_vars(name), f"d.dropCoords({js(name)})")


@step
def relabel(rng, d, b):
    dim = pick(rng, [name for name in d.indexes if d[name].dtype.kind in "if"])
    return dim and (
        d.assign_coords({dim: -d[dim].variable}),
        f"d.assignCoords({{ {dim}: (label) => -label }})",
    )


@step
def add_coordinate(rng, d, b):
    dims = [str(dim) for dim in rng.permutation(sorted(d.dims))[: rng.integers(3)]]
    data = rng.integers(0, 9, [d.sizes[dim] for dim in dims]) / 4
    given = {"data": data.tolist(), "dims": dims}
    return d.assign_coords(extra=(dims, data)), f"d.assignCoords({{ extra: {js(given)} }})"


@step
def keep_variables(rng, d, b):
    name = pick(rng, d.data_vars)
    if rng.random() < 0.5:
        return d[[name]], f"d.pick([{js(name)}])"
    return d.drop_vars(name), f"d.drop([{js(name)}])"


@step
def add_dimension(rng, d, b):
    name = pick(rng, [name for name, c in d.coords.items() if c.ndim == 0])
    if name is None or is_unread(name):
        return None
    return d.expand_dims(name), f"d.expandDims({js(name)})"


@step
def squeeze(rng, d, b):
    return d.squeeze(), "d.squeeze()"


@step
def threshold(rng, d, b):
    d, code = plain(d)
    exact = [name for name, array in d.data_vars.items() if np.all(array.round(1) == array)]
    if len(exact) < len(d.data_vars) and "rain" not in d:
        return None
    return d.where(d > 0.3), f"((d) => d.where(d.gt(0.3)))({code})"


@step
def less_a_selection(rng, d, b):
    dim = pick(rng, d.dims)
    if any(
        c.ndim > 1 and dim in c.dims and (c == c.isel({dim: 0})).all() for c in d.coords.values()
    ):
        return None
    return d - d.isel({dim: 0}), f"d.sub(d.slice({{ {dim}: 0 }}))"


@step
def between_selections(rng, d, b):
    dim = pick(rng, d.dims)
    code = f"d.slice({{ {dim}: -1 }}).sub(d.slice({{ {dim}: 0 }}))"
    return d.isel({dim: -1}) - d.isel({dim: 0}), code


@step
def between_stores(rng, d, b):
    if "time" not in d.dims or d.coords.keys() != b.coords.keys() or d.keys() != b.keys():
        return None
    if not d.drop_dims("time").coords.equals(b.drop_dims("time").coords):
        return None
    if any(d[name].dtype.kind != b[name].dtype.kind for name in d.data_vars):
        return None
    if rng.random() < 0.4:
        return b.isel(time=0) - d, "b.slice({ time: 0 }).sub(d)"
    options = {"data_vars": "minimal", "coords": "minimal", "compat": "override"}
    return xr.concat([d, b], "time", **options), 'lz.concat([d, b], { axis: "time" })'


@step
def stack_selections(rng, d, b):
    dim = pick(rng, d.dims)
    if "member" in d.variables or "member" in d.dims:
        return None
    parts = [d.isel({dim: 0}), d.isel({dim: -1})]
    options = {"data_vars": "all", "coords": "different", "compat": "equals"}
    result = xr.concat(parts, pd.Index(["p", "q"], name="member"), **options)
    if any(c.ndim > 1 and c.dtype.kind in "OTU" for c in result.coords.values()):
        return None
    code = f"[0, -1].map((at) => d.slice({{ {dim}: at }}))"
    return result, f'lz.stack({code}, {{ name: "member", labels: ["p", "q"] }})'


@step
def reduce(rng, d, b):
    dim, name = pick(rng, d.dims), pick(rng, ["mean", "min", "max", "count"])
    if name == "mean":
        d, code = plain(d)
        result = on_those_with(d, dim, lambda own: own.mean(dim))
        return result, f"{code}.mean({{ axis: {js(dim)} }})"
    result = on_those_with(d, dim, lambda own: extreme(own, name, dim))
    return result, f"d.{name}({{ axis: {js(dim)} }})"


def extreme(d, name, dim):
    """NumPy's extrema do not skip a missing time."""
    result = getattr(d, name)(dim)
    for key, array in d.data_vars.items():
        if array.dtype.kind in "Mm" and name != "count":
            function = np.fmin if name == "min" else np.fmax
            result[key] = array.variable.reduce(function.reduce, dim)
    return result


@step
def shift(rng, d, b):
    dim = pick(rng, d.dims)
    return d.shift({dim: 1}), f"d.shift(1, {{ axis: {js(dim)} }})"


@step
def difference(rng, d, b):
    dim = pick(rng, d.dims)
    return d.diff(dim), f"d.diff({{ axis: {js(dim)} }})"


@step
def fill(rng, d, b):
    dim = pick(rng, d.dims)

    def filled(array):
        if dim not in array.dims:
            return array
        steps = xr.Variable(dim, np.arange(array.sizes[dim])).where(array.variable.notnull(), 0)
        latest = steps.reduce(np.maximum.accumulate, dim).transpose(*array.dims)
        return array.copy(
            data=np.take_along_axis(array.values, latest.values, array.get_axis_num(dim))
        )

    return d.assign(
        {n: filled(a) for n, a in d.data_vars.items()}
    ), f"d.ffill({{ axis: {js(dim)} }})"


@step
def rolling(rng, d, b):
    dim = pick(rng, d.dims)
    d, code = plain(d)
    if d.sizes.get(dim, 0) < 2:
        return None
    result = on_those_with(d, dim, lambda own: own.rolling({dim: 2}, min_periods=1).mean())
    return with_coords(
        result, d, None
    ), f"{code}.rolling(2, {{ axis: {js(dim)}, minCount: 1 }}).mean()"


@step
def group(rng, d, b):
    fields = {
        "time.month": "month",
        "time.daysInMonth": "days_in_month",
        "time.dayOfWeek": "dayofweek",
    }
    by = pick(rng, [*fields, "zone", "shift"])
    name = by.split(".")[0]
    d, code = plain(d)
    if name not in d.coords or d[name].ndim != 1 or d[name].isnull().all():
        return None
    [dim], new = d[name].dims, by.split(".")[-1]
    if new in d.dims and new != dim:
        return None
    key = getattr(d[name].dt, fields[by]) if by in fields else d[name]
    labels = xr.DataArray(key.values, dims=dim, name="group")
    result = on_those_with(d, dim, lambda own: own.groupby(labels).mean(dim))
    result = result.drop_vars(
        [n for n, c in d.coords.items() if dim in c.dims or n == new], errors="ignore"
    )
    result = with_coords(result.rename(group=new), d, dim)
    return result, f"{code}.groupBy({js(by)}).mean()"


@step
def anomaly(rng, d, b):
    d, code = plain(d)
    if "time" not in whole_indexes(d) or not is_date(d.time) or "month" in d.variables:
        return None
    if d.sizes["time"] < 2:
        return None
    later = d.isel(time=slice(1, None))
    months = xr.DataArray(later.time.dt.month.values, dims="time")

    def less_mean(array):
        if "time" not in array.dims:
            return array - array
        mean = array.groupby("time.month").mean("time").sel(month=months)
        return later[array.name] - mean.variable

    result = later.assign({name: less_mean(array) for name, array in d.data_vars.items()})
    by = 'groupBy("time.month")'
    return result, (
        f"((d, e = d.slice({{ time: lz.slice(1, null) }})) => e.sub(e.{by}.expand(d.{by}.mean())))({code})"
    )


@step
def resample(rng, d, b):
    d, code = plain(d)
    if "time" not in d.indexes or not is_date(d.time) or d.time.isnull().all():
        return None
    period = pick(rng, ["1MS", "1YS", "120h", "1000min"])
    known = d.isel(time=d.time.notnull().values).sortby("time")
    if period == "1000min" and np.ptp(known.time.dt.dayofyear.values) > 20:
        return None
    result = on_those_with(known, "time", lambda own: own.resample(time=period).mean("time"))
    result = result.drop_vars(
        [n for n, c in d.coords.items() if "time" in c.dims and n != "time"], errors="ignore"
    )
    return with_coords(
        result, d, "time"
    ), f'{code}.resample({js(period)}, {{ axis: "time" }}).mean()'


@step
def coarsen(rng, d, b):
    dim = pick(rng, d.dims)
    d, code = plain(d)
    along = {name: c for name, c in d.coords.items() if dim in c.dims}
    texts = [name for name, c in along.items() if c.dtype.kind in "OTU" and not is_date(c)]
    if dim in texts or d.sizes.get(dim, 1) % 2 or any(c.isnull().any() for c in along.values()):
        return None
    result = d.drop_vars(texts).coarsen({dim: 2}).mean()
    return result, f"{code}.coarsen({{ {dim}: 2 }}).mean()"
