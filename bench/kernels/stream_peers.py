"""The peer rolling-quantiles, which has an environment of its own. See server.py."""

import numpy as np


def from_full_windows(results, window):
    """Libraries differ in what they give before the first window is full."""
    return np.where(np.arange(len(results)) < window - 1, np.nan, results)


def median_filter(a, window):
    import rolling_quantiles as rq

    return lambda: rq.Pipeline(rq.LowPass(window=window, quantile=0.5)).feed(a)


def pipeline(a, window):
    return {"rolling-quantiles": median_filter(a, window)}


def series_median(a, window):
    call = median_filter(a, window)
    return {"rolling-quantiles": (call, lambda results: from_full_windows(results, window))}
