"""The peers of the reductions, fills, windows and groups. See server.py."""

from functools import partial

import bottleneck as bn
import numbagg
import numpy as np
import polars as pl


def with_polars(a, axis, expression, reduces=False):
    """Polars gets its own layout for free: a column for each lane, with null for NaN."""
    lanes = np.moveaxis(a, axis, -1).reshape(-1, a.shape[axis])
    frame = pl.DataFrame([pl.Series(str(at), x, nan_to_null=True) for at, x in enumerate(lanes)])

    def comparable(result):
        values = result.to_numpy().T
        return values if reduces else np.moveaxis(values.reshape(lanes.shape), -1, axis)

    return partial(frame.select, expression), comparable


def from_libraries(name, libraries, *arguments, **options):
    return {
        library.__name__: partial(getattr(library, name), *arguments, **options)
        for library in libraries
        if hasattr(library, name)
    }


def reduction(a, name, axis):
    options = {"ddof": 0} if name in ("nanvar", "nanstd") else {}
    method = name.removeprefix("nan").replace("arg", "arg_")
    return {
        **from_libraries(name, (bn, numbagg, np), a, axis=axis, **options),
        "polars": with_polars(a, axis, getattr(pl.all(), method)(**options), reduces=True),
    }


def fill(a, axis):
    return {
        "bottleneck": partial(bn.push, a, axis=axis),
        "numbagg": partial(numbagg.ffill, a, axis=axis),
        "polars": with_polars(a, axis, pl.all().forward_fill()),
    }


def moving(a, name, window, axis):
    """Variances have a ddof of 1 and need two values, since numbagg knows no other."""
    is_spread = name in ("var", "std")
    least = 2 if is_spread else 1
    options = {"window": window, "min_count": least, "axis": axis}
    ddof = {"ddof": 1} if is_spread else {}
    peers = {
        **from_libraries(f"move_{name}", [bn], a, **options, **ddof),
        **from_libraries(f"move_{name}", [numbagg], a, **options),
    }
    if rolling := getattr(pl.all(), f"rolling_{name}", None):
        peers["polars"] = with_polars(a, axis, rolling(window, min_samples=least))
    return peers


def decaying_mean(a, alpha, axis):
    """Polars gives null at a gap, where the others repeat the last mean."""
    call, comparable = with_polars(a, axis, pl.all().ewm_mean(alpha=alpha))
    return {
        "numbagg": partial(numbagg.move_exp_nanmean, a, alpha=alpha, axis=axis),
        "polars": (call, lambda result: comparable(result.select(pl.all().forward_fill()))),
    }


def matrix(a, name, **options):
    return from_libraries(name, [numbagg], a, **options)


def grouped(a, labels, name, groups, axis):
    import flox

    options = {"ddof": 0} if name == "nanvar" else {}
    codes = labels.astype(np.intp)
    by_numbagg = getattr(numbagg, f"group_{name}")
    by_flox = partial(
        flox.groupby_reduce,
        np.moveaxis(a, axis, -1),
        codes,
        func=name,
        expected_groups=np.arange(groups),
    )
    return {
        "numbagg": (
            partial(by_numbagg, a, codes, axis=axis, num_labels=groups, **options),
            lambda result: np.moveaxis(result, -1, axis),
        ),
        "flox": (by_flox, lambda result: np.moveaxis(result[0], -1, axis)),
    }
