"""Makes random datasets and chains of operations from seeds, or checks what lazarr made of them.

chains.py make FOLDER SEED COUNT STEPS    prints each chain of the module STEPS as JavaScript
chains.py check FOLDER                    prints how each result differs from xarray's own
"""

import functools
import gc
import importlib
import json
import pickle
import sys
import warnings
from pathlib import Path

import numpy as np
import xarray as xr
from datasets import write_pair


@functools.cache
def stores(root, number):
    """Writing is slow, so several chains start from one pair of stores."""
    folder = root / f"stores-{number}"
    write_pair(np.random.default_rng(number), folder)
    return folder, *(xr.open_zarr(folder / f"{name}.zarr", chunks=None).load() for name in "ab")


def make(root, seed, steps):
    rng = np.random.default_rng(seed)
    source, d, b = stores(root, seed // 8)
    folder = root / str(seed)
    folder.mkdir()
    chain, length = [], rng.integers(1, 6)
    joins = [step for step in steps if step.__name__ == "between_stores"]
    for attempt in range(50):
        is_joined = joins and attempt == 0 and rng.random() < 0.3
        step = joins[0] if is_joined else steps[rng.integers(len(steps))]
        outcome = step(rng, d, b) if len(chain) < length and d.dims else None
        if outcome and outcome[0].data_vars and 0 not in outcome[0].sizes.values():
            d = outcome[0]
            chain.append({"name": step.__name__, "code": outcome[1]})
    (folder / "expected.pickle").write_bytes(pickle.dumps(d))
    return {"seed": seed, "source": str(source), "steps": chain}


def same_values(ours, theirs):
    if theirs.dtype.kind in "fiub":
        # Means of float32 are accumulated in float64 here, and in float32 there.
        close = np.allclose(ours.astype("f8"), theirs.astype("f8"), 1e-6, 1e-6, equal_nan=True)
        return ours.dtype.kind in "fiub" and close
    if theirs.dtype.kind in "Mm":
        return ours.dtype.kind == theirs.dtype.kind and np.array_equal(ours, theirs, equal_nan=True)
    return ours.tolist() == theirs.tolist()


def differences(folder):
    theirs = pickle.loads((folder / "expected.pickle").read_bytes())
    ours = xr.open_zarr(folder / "out.zarr", chunks=None, consolidated=True).load()
    for kind in ("data_vars", "coords", "indexes"):
        names = [sorted(getattr(each, kind)) for each in (ours, theirs)]
        if names[0] != names[1]:
            return [f"{kind} are {names[0]}, not {names[1]}"]
    found = [] if ours.attrs == {"title": "random"} else [f"the attributes are {ours.attrs}"]
    for name, wanted in theirs.variables.items():
        own = ours.variables[name]
        if dict(own.sizes) != dict(wanted.sizes):
            found.append(f"{name} has {dict(own.sizes)}, not {dict(wanted.sizes)}")
        elif not same_values(own.transpose(*wanted.dims).values, wanted.values):
            found.append(f"{name} is {own.transpose(*wanted.dims).values}, not {wanted.values}")
    return found


gc.disable()  # The data is small, and collections among xarray's many objects are slow.
warnings.simplefilter("ignore")
xr.set_options(use_flox=False, use_numbagg=False, use_bottleneck=False)
command, root = sys.argv[1], Path(sys.argv[2])
if command == "make":
    first, count = map(int, sys.argv[3:5])
    steps = importlib.import_module(sys.argv[5]).STEPS
    print(json.dumps([make(root, seed, steps) for seed in range(first, first + count)]))
else:
    written = sorted(path.parent for path in root.glob("*/out.zarr"))
    print(json.dumps({folder.name: differences(folder) for folder in written}))
