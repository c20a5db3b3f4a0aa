"""Random selections by lists and alignments, in the form of those in steps.py."""

import xarray as xr
from steps import is_date, js, label, on_those_with, pick, plain, whole_indexes

STEPS = []


def step(function):
    STEPS.append(function)
    return function


def some_positions(rng, length, count=None):
    return rng.integers(length, size=count or rng.integers(1, 2 * length)).tolist()


def without_text(d, dims):
    """A gap in text is NaN in xarray, and empty here. Gives the code that drops them too."""
    names = [
        name
        for name, c in d.coords.items()
        if c.dtype.kind in "OTU" and name not in d.dims and set(c.dims) & set(dims)
    ]
    return d.drop_vars(names), f"d.dropCoords({js(names)})"


def numeric_indexes(d):
    return [name for name in whole_indexes(d) if d[name].dtype in ("i8", "f8")]


@step
def by_indices(rng, d, b):
    dims = {pick(rng, d.dims), pick(rng, d.dims)}
    lists = {dim: some_positions(rng, d.sizes[dim]) for dim in sorted(dims)}
    return d.isel(lists), f"d.slice({js(lists)})"


@step
def by_mask(rng, d, b):
    dim = pick(rng, d.dims)
    mask = {dim: (rng.random(d.sizes[dim]) < 0.7).tolist()}
    return d.isel(mask), f"d.slice({js(mask)})"


@step
def by_labels(rng, d, b):
    dim = pick(rng, whole_indexes(d))
    if dim is None:
        return None
    positions = some_positions(rng, d.sizes[dim])
    labels = {dim: [label(d[dim], at) for at in positions]}
    return d.sel({dim: d[dim].values[positions]}), f"d.sel({js(labels)})"


@step
def by_nearest_labels(rng, d, b):
    dim = pick(rng, numeric_indexes(d))
    if dim is None:
        return None
    labels = {dim: rng.uniform(d[dim].min() - 1, d[dim].max() + 1, 4).tolist()}
    return d.sortby(dim).sel(labels, method="nearest"), f"d.sel({js(labels)}, {{ nearest: true }})"


@step
def at_points(rng, d, b):
    dims = sorted({pick(rng, whole_indexes(d)), pick(rng, whole_indexes(d))})
    if dims == [None] or "point" in d.dims:
        return None
    count = rng.integers(1, 6)
    lists = {dim: some_positions(rng, d.sizes[dim], count) for dim in dims}
    result = d.isel({dim: xr.Variable("point", own) for dim, own in lists.items()})
    if rng.random() < 0.5:
        return result, f"d.slicePoints({js(lists)})"
    labels = {dim: [label(d[dim], at) for at in own] for dim, own in lists.items()}
    return result, f"d.selPoints({js(labels)})"


@step
def sort(rng, d, b):
    names = [n for n, c in d.coords.items() if c.ndim == 1 and not n.startswith("area")]
    name, descending = pick(rng, names), bool(rng.integers(2))
    if name is None:
        return None
    code = f"d.sortBy({js(name)}, {js({'descending': descending})})"
    return d.sortby(name, ascending=not descending), code


@step
def roll(rng, d, b):
    shifts, coords = {pick(rng, d.dims): int(rng.integers(-9, 9))}, bool(rng.integers(2))
    return d.roll(shifts, roll_coords=coords), f"d.roll({js(shifts)}, {js({'coords': coords})})"


@step
def pad(rng, d, b):
    modes = {"constant": "constant", "nearest": "edge", "periodic": "wrap", "reflect": "symmetric"}
    dim, mode = pick(rng, d.dims), pick(rng, modes)
    if mode == "constant" and dim in d.coords and d[dim].dtype.kind in "OTU":
        return None
    d, code = without_text(d, [dim])
    widths = {dim: tuple(rng.integers(0, 4, 2).tolist())}
    return d.pad(widths, mode=modes[mode]), f"{code}.pad({js(widths)}, {js({'mode': mode})})"


@step
def reindex(rng, d, b):
    dim = pick(rng, numeric_indexes(d))
    if dim is None:
        return None
    d, code = without_text(d, [dim])
    index = d.indexes[dim]
    is_sorted = index.is_monotonic_increasing or index.is_monotonic_decreasing
    options = {"method": pick(rng, ["ffill", "bfill", "nearest"])} if is_sorted else {}
    if options and rng.random() < 0.5:
        options["tolerance"] = float(rng.uniform(0, 20))
    others = rng.uniform(index.min() - 5, index.max() + 5, 3)
    labels = {dim: rng.permutation([*rng.choice(index, 2), *others]).tolist()}
    return d.reindex(labels, **options), f"{code}.reindex({js(labels)}, {js(options)})"


@step
def align(rng, d, b):
    dims = sorted({pick(rng, whole_indexes(d)), pick(rng, whole_indexes(d))})
    if dims == [None]:
        return None
    d, code = without_text(d, dims)
    parts = [
        {
            dim: rng.permutation(d.sizes[dim])[: rng.integers(1, d.sizes[dim] + 1)].tolist()
            for dim in dims
        }
        for _ in range(2)
    ]
    join, side = pick(rng, ["inner", "outer", "left"]), int(rng.integers(2))
    results = xr.align(*(d.isel(part) for part in parts), join=join)
    operands = f"{js(parts)}.map((part) => {code}.slice(part))"
    return results[side], f"lz.align({operands}, {js({'join': join})})[{side}]"


@step
def broadcast(rng, d, b):
    dim = pick(rng, d.dims)
    part = d.isel({dim: 0}, drop=True)
    gone = js(sorted(d.isel({dim: 0}).coords.keys() - part.coords.keys()))
    return part.broadcast_like(d), f"d.slice({{ {dim}: 0 }}).dropCoords({gone}).broadcastLike(d)"


@step
def membership(rng, d, b):
    if "count" not in d:
        return None
    values = rng.integers(-5, 5, 3).tolist()
    return d[["count"]].isin(values), f'd.pick("count").isin({js(values)})'


@step
def convert_calendar(rng, d, b):
    if "time" not in whole_indexes(d) or not is_date(d.time):
        return None
    calendar = pick(rng, ["noleap", "all_leap", "360_day", "julian"])
    result = on_those_with(
        d, "time", lambda own: own.convert_calendar(calendar, align_on="date", use_cftime=True)
    )
    return result, f"d.convertCalendar({js(calendar)})"


@step
def drop_missing(rng, d, b):
    dim, how = pick(rng, d.dims), pick(rng, ["any", "all"])
    if not any(dim in array.dims for array in d.data_vars.values()):
        return None
    return d.dropna(dim, how=how), f"d.dropNaN({js({'axis': dim, 'how': how})})"


@step
def take_along(rng, d, b):
    if "rain" not in d or "count" not in d or d.rain.isnull().all():
        return None
    dim = pick(rng, set(d.rain.dims) & set(d["count"].dims))
    if dim is None or d["count"].isnull().any():
        return None
    picked = d.rain.isel({dim: d["count"].argmax(dim)})
    picked = picked.drop_vars(
        [name for name, c in d.coords.items() if dim in c.dims], errors="ignore"
    )
    axis = js({"axis": dim})
    code = f'd.get("rain").takeAlong(d.get("count").argmax({axis}), {axis})'
    return picked.to_dataset(), f"lz.dataset({{ rain: {code} }}, {{ attrs: d.attrs }})"


@step
def apply(rng, d, b):
    d, code = plain(d)
    dim = pick(rng, d.dims)
    if dim is None or not any(dim in array.dims for array in d.data_vars.values()):
        return None
    result = on_those_with(
        d,
        dim,
        lambda own: xr.apply_ufunc(
            lambda v: v[..., 0] - 2.0 * v[..., -1], own, input_core_dims=[[dim]]
        ),
    )
    function = "([v]) => Number(v[0]) - 2 * Number(v.at(-1))"
    return result, f"lz.apply({function}, [{code}], {js({'axis': dim})})"
