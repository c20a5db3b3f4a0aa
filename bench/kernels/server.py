"""Runs the kernels' peers on request: a line of JSON in, a line of JSON out.

A source is a function of the arrays and a row's parameters. It returns a dict from each peer's
name to the call to time, or to that call and an untimed function that makes its result comparable.
"""

import importlib
import json
import sys
import warnings
from time import perf_counter

import numpy as np

calls = {}


def prepare(source, arrays, parameters):
    """Runs each peer once, which also compiles it, and says where its result is."""
    module, function = source.split(".")
    inputs = [np.fromfile(one["path"], one["dtype"]).reshape(one["shape"]) for one in arrays]
    peers = getattr(importlib.import_module(module), function)(*inputs, **parameters)
    paths = {}
    for index, (name, peer) in enumerate(peers.items()):
        calls[name], comparable = peer if isinstance(peer, tuple) else (peer, np.asarray)
        paths[name] = f"result{index}"
        np.asarray(comparable(calls[name]()), dtype=np.float64).tofile(paths[name])
    return paths


def time(name, seconds):
    """The mean seconds a call, over enough calls to last `seconds`."""
    call = calls[name]
    count = 0
    start = perf_counter()
    while count == 0 or perf_counter() - start < seconds:
        burst = count // 2 + 1
        for _ in range(burst):
            call()
        count += burst
    return (perf_counter() - start) / count


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for line in sys.stdin:
        command, request = json.loads(line)
        print(json.dumps({"prepare": prepare, "time": time}[command](**request)), flush=True)
