"""The peers of the order statistics. See server.py."""

from functools import partial

import bottleneck as bn
import numbagg
import numpy as np
import polars as pl
from peers import from_libraries, with_polars
from scipy import ndimage, stats
from stream_peers import from_full_windows


def median(a, axis):
    return {
        **from_libraries("nanmedian", (bn, numbagg, np), a, axis=axis),
        "polars": with_polars(a, axis, pl.all().median(), reduces=True),
    }


def quantiles(a, q, axis):
    columns = [pl.all().quantile(one, "linear").name.suffix(f" {one}") for one in q]
    return {
        **from_libraries("nanquantile", (numbagg, np), a, q, axis=axis),
        "polars": with_polars(a, axis, columns, reduces=True),
    }


def ranks(a, axis):
    return {
        "bottleneck": partial(bn.nanrankdata, a, axis=axis),
        "scipy": partial(stats.rankdata, a, axis=axis, nan_policy="omit"),
        "polars": with_polars(a, axis, pl.all().rank()),
    }


def moving_median(a, window, axis):
    return {
        **from_libraries("move_median", (bn, numbagg), a, window=window, min_count=1, axis=axis),
        "polars": with_polars(a, axis, pl.all().rolling_median(window, min_samples=1)),
    }


def moving_quantile(a, window, q, axis):
    rolling = pl.all().rolling_quantile(q, "linear", window, min_samples=1)
    return {"polars": with_polars(a, axis, rolling)}


def moving_rank(a, window, axis):
    """Polars counts ranks from 1. Scaling those as Bottleneck does is not timed."""
    call, comparable = with_polars(a, axis, pl.all().rolling_rank(window, min_samples=1))

    def scaled(result):
        others = bn.move_sum(np.isfinite(a).astype(float), window, 1, axis) - 1
        return (2 * (comparable(result).reshape(others.shape) - 1) - others) / np.maximum(others, 1)

    return {"bottleneck": partial(bn.move_rank, a, window, 1, axis), "polars": (call, scaled)}


def series_median(a, window):
    """SciPy picks one rank at a time, so the median of an even window takes it two passes."""
    of_rank = partial(ndimage.rank_filter, a, size=window, origin=(window - 1) // 2)
    middle = {(window - 1) // 2, window // 2}
    return {
        "bottleneck": partial(bn.move_median, a, window),
        "polars": (partial(pl.Series(a).rolling_median, window), pl.Series.to_numpy),
        "scipy": (
            lambda: [of_rank(rank) for rank in middle],
            lambda results: from_full_windows(np.mean(results, axis=0), window),
        ),
    }


def grouped_median(a, labels, groups):
    import flox

    frame = pl.DataFrame({"x": pl.Series(a, nan_to_null=True), "label": labels})

    def by_group(result):
        medians = np.full(groups, np.nan)
        medians[result["label"].to_numpy()] = result["x"].to_numpy()
        return medians

    by_flox = partial(
        flox.groupby_reduce, a, labels, func="nanmedian", expected_groups=np.arange(groups)
    )
    return {
        "flox": (by_flox, lambda result: result[0]),
        "polars": (lambda: frame.group_by("label").median(), by_group),
    }
