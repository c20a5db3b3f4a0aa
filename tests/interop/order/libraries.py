"""The order statistics of Bottleneck, NumPy, SciPy and flox."""

import bottleneck as bn
import flox
import numpy as np
from answers import report, sample
from scipy import signal, stats

METHODS = """inverted_cdf averaged_inverted_cdf closest_observation interpolated_inverted_cdf hazen
weibull linear median_unbiased normal_unbiased lower higher midpoint nearest""".split()
Q = [0, 0.1, 0.25, 1 / 3, 0.5, 0.9, 1]

full = sample((21, 310))
gappy = sample((21, 310), 0.3)
axes = (0, 1)
labels = np.arange(310) * 7 % 5


def quantiles():
    for method in METHODS:
        for axis in axes:
            expected = np.nanquantile(gappy, Q, axis=axis, method=method)
            yield "nanquantile", [gappy, Q, {"axis": axis, "method": method}], expected
        windows = np.lib.stride_tricks.sliding_window_view(np.r_[[np.nan] * 11, gappy[0]], 12)
        expected = np.nanquantile(windows, 0.25, axis=1, method=method)
        yield "moveQuantile", [gappy[0], 12, 0.25, {"minCount": 1, "method": method}], expected


def moving():
    for name, peer in (("moveMedian", bn.move_median), ("moveRank", bn.move_rank)):
        for axis, window in ((0, 4), (0, 21), (1, 31), (1, 300)):
            options = {"axis": axis, "minCount": 2}
            yield name, [gappy, window, options], peer(gappy, window, 2, axis)


def ranks():
    for axis in (*axes, None):
        yield "rankdata", [full, {"axis": axis}], bn.rankdata(full, axis)
        yield "nanrankdata", [gappy, {"axis": axis}], bn.nanrankdata(gappy, axis)
    one_gap = np.array([3, np.nan, 1, 3])
    yield "rankdata", [one_gap], bn.rankdata(one_gap)


def groups():
    for name, options in (("nanmedian", {}), ("nanquantile", {"q": Q})):
        expected, _ = flox.groupby_reduce(gappy, labels, func=name, finalize_kwargs=options)
        yield "groupReduce", [gappy, labels, name, options], expected
    modes = [stats.mode(gappy[:, labels == g], axis=1, nan_policy="omit").mode for g in range(5)]
    yield "groupReduce", [gappy, labels, "nanmode"], np.transpose(modes)
    tops = [np.sort(full[:, labels == g])[:, :-4:-1] for g in range(5)]
    yield "groupReduce", [full, labels, "topk", {"k": 3}], np.transpose(tops)


def medfilt():
    for window in (1, 3, 9, 251):
        yield "medfilt", [full[0], window], signal.medfilt(full[0], window)
    yield "medfilt", [full, 5, {"axis": 0}], signal.medfilt(full, (5, 1))
    yield "medfilt", [full[0, :4], 7], signal.medfilt(full[0, :4], 7)


report({cases.__name__: list(cases()) for cases in (quantiles, moving, ranks, groups, medfilt)})
