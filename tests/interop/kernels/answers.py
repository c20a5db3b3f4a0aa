"""Prints the answers of Bottleneck, numbagg, NumPy and flox on ordinary data, as JSON.

Each case names the call of ours that should give the same. A string that starts with $ stands for
one of the arrays.
"""

import json
import os
import sys
import warnings
from unittest import mock

# numbagg compiles each function on first use, which takes seconds.
os.environ["NUMBAGG_CACHE"] = "1"
os.environ["NUMBA_CACHE_DIR"] = sys.argv[1]


def make_arrays(np):
    random = np.random.default_rng(7)
    shape = (5, 41)
    gaps = [random.random(shape) < 0.2 for _ in range(2)]
    return {
        "a": np.where(gaps[0], np.nan, random.normal(3, 1, shape)),
        "b": np.where(gaps[1], np.nan, random.normal(0, 2, shape)),
        "ties": np.where(gaps[0], np.nan, random.integers(0, 4, shape)),
        "full": random.normal(1, 0.5, shape),
        "integers": random.integers(-50, 50, shape, dtype=np.int32),
        "mask": random.random(shape[1]) < 0.7,
        "labels": random.integers(0, 4, shape[1], dtype=np.int32) * 10,
        "tables": np.where(
            random.random((2, 12, 4)) < 0.2, np.nan, random.normal(3, 1, (2, 12, 4))
        ),
        "bytes": random.integers(0, 12, shape, dtype=np.uint8),
        "counts": random.integers(-3, 36, shape, dtype=np.int8),
    }


def camel(name):
    first, *rest = name.split("_")
    return first + "".join(word.capitalize() for word in rest)


def bottleneck_cases(arrays):
    import bottleneck as bn

    reductions = "nansum nanmean nanvar nanstd nanmin nanmax nanargmin nanargmax median nanmedian"
    for name in [*reductions.split(), "ss", "anynan", "allnan"]:
        for key in ("a", "ties", "integers"):
            for axis in (None, 1):
                yield name, [f"${key}", {"axis": axis}], getattr(bn, name)(arrays[key], axis=axis)
    for name in "sum mean var std min max argmin argmax median rank".split():
        for key in ("a", "ties", "integers"):
            for axis, window, least in ((1, 7, 2), (1, 3, 3), (0, 4, 1)):
                answer = getattr(bn, f"move_{name}")(arrays[key], window, least, axis=axis)
                options = {"axis": axis, "minCount": least}
                yield camel(f"move_{name}"), [f"${key}", window, options], answer
    yield "moveMean", ["$a", 3], bn.move_mean(arrays["a"], 3)
    yield "moveStd", ["$full", 5, {"ddof": 1}], bn.move_std(arrays["full"], 5, ddof=1)
    yield "push", ["$a"], bn.push(arrays["a"])
    yield "push", ["$a", {"limit": 1, "axis": 0}], bn.push(arrays["a"], n=1, axis=0)
    replaced = arrays["ties"].copy()
    bn.replace(replaced, 2, -1)
    yield "replace", ["$ties", 2, -1], replaced


def numbagg_cases(arrays):
    import numbagg

    a, b = arrays["a"], arrays["b"]
    yield "nancount", ["$a", {"axis": 0}], numbagg.nancount(a, axis=0)
    yield "bfill", ["$a", {"limit": 2}], numbagg.bfill(a, limit=2)
    options = {"minCount": 3, "ddof": 1}
    yield "moveCov", ["$a", "$b", 9, options], numbagg.move_cov(a, b, window=9, min_count=3)
    yield "moveCorr", ["$a", "$b", 9, options], numbagg.move_corr(a, b, window=9, min_count=3)
    for name in "count sum mean var std cov corr".split():
        keys = ["a", "b"] if name in ("cov", "corr") else ["a"]
        function = getattr(numbagg, f"move_exp_nan{name}")
        for alpha, least in ((0.1, 0.0), (0.4, 0.55)):
            answer = function(*(arrays[key] for key in keys), alpha=alpha, min_weight=least)
            arguments = [*(f"${key}" for key in keys), alpha, {"minWeight": least}]
            yield camel(f"move_exp_{name}"), arguments, answer
    yield from matrix_cases(arrays["tables"])


def interpreted(function, tables, shape, *settings):
    """Runs a matrix function's own Python on each table, since the six take 15 s to compile."""
    import numpy as np

    scope = function.func.__globals__
    helpers = {name: one.py_func for name, one in scope.items() if hasattr(one, "py_func")}
    results = np.empty((len(tables), *shape))
    with mock.patch.dict(scope, helpers):
        for table, out in zip(tables, results):
            function.func(table, *settings, out)
    return results


def matrix_cases(tables):
    import numbagg

    _, rows, columns = tables.shape
    shape = (rows, columns, columns)
    for name in ("cov", "corr"):
        whole = f"nan{name}matrix"
        answer = interpreted(getattr(numbagg, whole), tables, (rows, rows))
        yield whole, ["$tables", {"ddof": 1}], answer
        answer = interpreted(getattr(numbagg, f"move_{name}matrix"), tables, shape, 6, 3)
        yield camel(f"move_{name}_matrix"), ["$tables", 6, {"minCount": 3, "ddof": 1}], answer
        function = getattr(numbagg, f"move_exp_{whole}")
        answer = interpreted(function, tables, shape, [0.2] * rows, 0.4)
        yield camel(f"move_exp_{name}_matrix"), ["$tables", 0.2, {"minWeight": 0.4}], answer


def method_cases(arrays):
    """The element-wise methods of lazy arrays. The first argument is the array."""
    import numpy as np

    for name in "asin acos atan sinh cosh tanh log2 log1p expm1".split():
        yield name, ["$b"], getattr(np, name)(arrays["b"])
    for key in ("integers", "bytes", "mask"):
        yield "bitNot", [f"${key}"], ~arrays[key]
        for name, function in (
            ("bitAnd", np.bitwise_and),
            ("bitOr", np.bitwise_or),
            ("bitXor", np.bitwise_xor),
            ("shiftLeft", np.left_shift),
            ("shiftRight", np.right_shift),
        ):
            yield name, [f"${key}", 5], function(arrays[key], 5)
            for other in ("counts", "mask"):
                yield name, [f"${key}", f"${other}"], function(arrays[key], arrays[other])


def numpy_cases(arrays):
    import numpy as np

    a, mask = arrays["a"], arrays["mask"]
    for name in ("nansum", "nanprod", "nanmean", "nanvar", "nanstd"):
        answer = getattr(np, name)(a, axis=1, where=mask, keepdims=True)
        yield name, ["$a", {"axis": 1, "where": "$mask", "keepDims": True}], answer
    yield "nanvar", ["$a", {"axis": 1, "ddof": 2}], np.nanvar(a, axis=1, ddof=2)
    for name, q in (("quantile", [0.1, 0.77]), ("percentile", 33)):
        for prefix, key in (("", "full"), ("", "a"), ("nan", "a")):
            answer = getattr(np, prefix + name)(arrays[key], q, axis=1, keepdims=True)
            yield prefix + name, [f"${key}", q, {"axis": 1, "keepDims": True}], answer
    for window in (4, 5):
        padded = np.pad(a, [(0, 0), (window // 2, (window - 1) // 2)], constant_values=np.nan)
        windows = np.lib.stride_tricks.sliding_window_view(padded, window, axis=1)
        options = {"center": True, "minCount": 1}
        yield "moveMean", ["$a", window, options], np.nanmean(windows, axis=-1)


def flox_cases(arrays):
    import flox

    labels = arrays["labels"]

    def reduce(key, name, ours=None, **theirs):
        answer = flox.groupby_reduce(arrays[key], labels, func=name, **theirs)[0]
        return "groupReduce", [f"${key}", "$labels", name, ours or {}], answer

    engine = {"engine": "numpy"}
    for name in "sum prod mean var std min max argmin argmax first last median".split():
        yield reduce("full", name, **engine)
        yield reduce("a", f"nan{name}", **engine)
    for name in ("sum", "mean", "max", "first", "count"):
        yield reduce("a", name, **engine)
    yield reduce("integers", "sum", **engine)
    yield reduce("a", "nanvar", {"ddof": 1}, finalize_kwargs={"ddof": 1}, **engine)
    yield reduce("a", "nanquantile", {"q": [0.2, 0.9]}, finalize_kwargs={"q": [0.2, 0.9]})
    ours = {"groups": [0, 5, 30], "fillValue": -1, "minCount": 8}
    yield reduce(
        "a", "nansum", ours, expected_groups=[0, 5, 30], fill_value=-1, min_count=8, **engine
    )
    for name in ("nancumsum", "ffill", "bfill"):
        yield (
            "groupScan",
            ["$a", "$labels", name],
            flox.groupby_scan(arrays["a"], labels, func=name),
        )


def main():
    import numpy as np

    def encode(array):
        array = np.asarray(array)
        values = [None if value != value else value for value in array.ravel().tolist()]
        return {"values": values, "shape": array.shape, "dtype": str(array.dtype)}

    warnings.simplefilter("ignore")
    arrays = make_arrays(np)
    sources = {
        "Bottleneck": bottleneck_cases,
        "numbagg": numbagg_cases,
        "NumPy": numpy_cases,
        "flox": flox_cases,
        "methods": method_cases,
    }
    cases = {
        library: [[name, arguments, encode(answer)] for name, arguments, answer in source(arrays)]
        for library, source in sources.items()
    }
    json.dump(
        {"arrays": {key: encode(one) for key, one in arrays.items()}, "cases": cases}, sys.stdout
    )


main()
