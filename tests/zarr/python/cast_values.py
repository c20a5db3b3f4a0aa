"""Prints what zarr-python's caster makes of awkward values, between all types and in all modes."""

import itertools
import json
import warnings

import numpy as np
from cast_value_rs import cast_array

warnings.simplefilter("ignore")
TYPES = [f"{kind}{bits}" for kind in ("int", "uint") for bits in (8, 16, 32, 64)]
TYPES += ["float16", "float32", "float64"]
ROUNDINGS = ["nearest-even", "nearest-away", "towards-zero", "towards-positive", "towards-negative"]
WHOLE = [
    0,
    1,
    127,
    128,
    255,
    256,
    2049,
    2051,
    65504,
    65519,
    65520,
    2**24 + 1,
    2**24 + 3,
    2**31,
    2**53 + 1,
]
WHOLE += [2**60 + 2**36 + 1, 2**63 - 1, 2**63, 2**64 - 1]
FRACTIONS = [
    0.1,
    0.5,
    1.5,
    2.5,
    127.5,
    255.4,
    2.0**-25,
    1e-7,
    2.0**-150,
    1e-300,
    1e20,
    3.4028235e38,
]
FRACTIONS += [1e300, np.inf, np.nan]


def values_of(dtype):
    if dtype.startswith("float"):
        sizes = np.array(WHOLE + FRACTIONS, "float64").astype(dtype)
        return np.concatenate([sizes, -sizes])
    limits = np.iinfo(dtype)
    return np.array(
        [v for size in WHOLE for v in (size, -size) if limits.min <= v <= limits.max], dtype
    )


def cast(value, target, rounding, mode):
    """The result's bytes in hexadecimal, "nan", or None for an error."""
    try:
        result = cast_array(
            np.array([value]),
            target_dtype=np.dtype(target),
            rounding_mode=rounding,
            out_of_range_mode=mode,
        )
    except ValueError:
        return None
    return "nan" if np.isnan(result[0]) else result.tobytes().hex()


cases = []
for source, target, rounding, mode in itertools.product(
    TYPES, TYPES, ROUNDINGS, [None, "clamp", "wrap"]
):
    is_exact = "float" not in source + target
    if (mode == "wrap" and "float" in target) or (is_exact and rounding != ROUNDINGS[0]):
        continue
    results = [cast(value, target, rounding, mode) for value in values_of(source)]
    cases.append([source, target, rounding, mode, results])
inputs = {dtype: [value.tobytes().hex() for value in values_of(dtype)] for dtype in TYPES}
print(json.dumps({"inputs": inputs, "cases": cases}))
