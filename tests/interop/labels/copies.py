"""Writes stores of awkward types with zarr-python, or compares them with their copies.

copies.py write FOLDER
copies.py compare SOURCE COPY
"""

import json
import sys
from pathlib import Path

import numpy as np
import zarr

ATTRS = {"whole": 30.0, "count": 30, "mixed": [1.0, 2, {"deep": -0.0}], "big": 2**63, "tiny": 1e-7}
WORDS = np.array([["a", "", "Zürich"], ["東京", "two words", "z"], ["p", "q", "r"]])


def write(path, zarr_format):
    root = zarr.open_group(path, mode="w", zarr_format=zarr_format, attributes=ATTRS)
    arrays = {
        "nodata": (np.arange(9, dtype="i2").reshape(3, 3), -9999),
        "floats": (np.arange(9, dtype="f4").reshape(3, 3), -1.0),
        "half": (np.array([[0.1, -65504, 6e-8], [np.nan, np.inf, -0.0], [1, 2, 3]], "f2"), 0.5),
        "flags": (np.eye(3, dtype=bool), True),
        "dates": (np.array([1, "NaT", 1700000000123456789], "M8[ns]"), None),
        "months": (np.array(["1999-12", "2000-01", "NaT"], "M8[M]"), None),
        "lags": (np.array([1, 2, 3], "m8[10s]"), None),
        "fixed": (WORDS, "?"),
        "raw": (np.array([b"\xff\xfe", b"", b"abc"]), None),
        "texts": (WORDS.astype(np.dtypes.StringDType()), "none"),
        "word": (np.array("one"), None),
        "y": (np.array(["north", "mid", "south"]), None),
        "x": (np.array([0.5, 1.5, 2.5], "f2"), None),
    }
    for group in (root, root.create_group("inner", attributes={"level": 2.0})):
        for name, (data, fill) in arrays.items():
            dims = ["x"] if name == "x" else ["y", "x"][: data.ndim]
            named = {"dimension_names": dims} if zarr_format == 3 else {}
            attrs = ATTRS if zarr_format == 3 else {**ATTRS, "_ARRAY_DIMENSIONS": dims}
            options = {"chunks": (2,) * data.ndim, "fill_value": fill, "attributes": attrs}
            array = group.create_array(name, shape=data.shape, dtype=data.dtype, **options, **named)
            # The last row is left to the fill value.
            rows = slice(0, 2) if data.ndim == 2 else ...
            array[rows] = data[rows]


def describe(node):
    described = {"attrs": json.dumps(dict(node.attrs), sort_keys=True)}
    if isinstance(node, zarr.Array):
        described["values"] = repr(np.asarray(node[...]).tolist())
        described["type"] = [str(node.dtype), repr(node.metadata.fill_value)]
        described["dims"] = getattr(node.metadata, "dimension_names", None)
    return described


def describe_all(path):
    root = zarr.open_group(path, mode="r")
    return {name: describe(node) for name, node in [("", root), *root.members(max_depth=None)]}


if sys.argv[1] == "write":
    for zarr_format in (2, 3):
        write(Path(sys.argv[2]) / f"{zarr_format}.zarr", zarr_format)
    print("null")
else:
    print(json.dumps([describe_all(path) for path in sys.argv[2:]]))
