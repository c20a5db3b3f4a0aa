"""What the scripts beside this share: ordinary data, and JSON with null for NaN."""

import json
import sys

import numpy as np

random = np.random.default_rng(11)


def sample(shape, nan_share=0.0, decimals=2):
    """Rounded, so that there are ties."""
    values = random.normal(size=shape).round(decimals)
    return np.where(random.random(shape) < nan_share, np.nan, values)


def plain(array):
    values = np.asarray(array, dtype=np.float64)
    return np.where(np.isnan(values), None, values).tolist()


def report(cases):
    """`cases` maps a title to a list of (lazarr's function, its arguments, the peer's result)."""
    json.dump(cases, sys.stdout, default=plain, allow_nan=False)
