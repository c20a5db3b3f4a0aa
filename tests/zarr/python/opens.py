"""Prints, for each store, whether zarr-python finds the array `v` in it by any route."""

import json
import sys
import warnings

import zarr


def opens(root):
    for consolidated in (True, False):
        try:
            zarr.open_group(root, mode="r", use_consolidated=consolidated)["v"]
            return True
        except (KeyError, FileNotFoundError):
            pass
    return False


warnings.simplefilter("ignore")
print(json.dumps([opens(root) for root in sys.argv[1:]]))
