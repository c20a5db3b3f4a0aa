"""Prints a hash of the values of each array in a folder, as zarr-python reads them."""

import hashlib
import json
import sys
from pathlib import Path

import zarr


def hash_of(path):
    return hashlib.sha256(zarr.open_array(path, mode="r")[...].tobytes()).hexdigest()


print(json.dumps({path.name: hash_of(path) for path in Path(sys.argv[1]).iterdir()}))
