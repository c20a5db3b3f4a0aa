"""Lists the groups under a folder that xarray opens, or compares them with their copies.

corpus.py list FOLDER
corpus.py compare PAIRS    where PAIRS is JSON: a list of [source, format, copy]
"""

import json
import sys
from pathlib import Path

import numpy as np
import xarray as xr

# The docs list these as differences: they name an absent variable, or count in packed units.
REVISED = {"valid_range", "valid_min", "valid_max", "bounds"}
MOST_BYTES = 2e8


def opens(path, zarr_format):
    try:
        dataset = xr.open_zarr(path, zarr_format=zarr_format, chunks=None)
        return corner(dataset).load() is not None
    except Exception:
        return False


def corner(dataset):
    """A template of many gigabytes holds one value throughout, so a corner of it is enough."""
    if dataset.nbytes <= MOST_BYTES:
        return dataset
    return dataset.isel({dim: slice(-40, None) for dim in dataset.dims})


def compare(source, zarr_format, copy):
    """The attributes that were revised. Any other difference raises."""
    theirs = xr.open_zarr(source, zarr_format=zarr_format, chunks=None)
    ours = xr.open_zarr(copy, chunks=None, consolidated=True)
    revised = []
    for name, variable in theirs.variables.items():
        for key in sorted(REVISED):
            values = [each.attrs.pop(key, None) for each in (variable, ours.variables[name])]
            if not np.array_equal(*values):
                revised.append(f"{name}.{key}")
    xr.testing.assert_identical(ours.coords.to_dataset(), theirs.coords.to_dataset())
    xr.testing.assert_identical(corner(ours), corner(theirs))
    return sorted(revised)


if sys.argv[1] == "list":
    documents = {"zarr.json": 3, ".zgroup": 2}
    found = [(p.parent, f) for name, f in documents.items() for p in Path(sys.argv[2]).rglob(name)]
    print(json.dumps([[str(path), f] for path, f in sorted(found) if opens(path, f)]))
else:
    print(json.dumps([compare(*pair) for pair in json.loads(sys.argv[2])]))
