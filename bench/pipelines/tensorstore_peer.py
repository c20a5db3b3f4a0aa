"""Reads or copies the cube with TensorStore, and prints its figures.

tensorstore_peer.py read|copy STORE TARGET
"""

import json
import resource
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import tensorstore as ts

CONTEXT = ts.Context({"data_copy_concurrency": {"limit": 2}, "file_io_sync": False})
BLOSC = {"cname": "lz4", "clevel": 5, "shuffle": "shuffle", "typesize": 4, "blocksize": 0}
CODECS = [
    {"name": "bytes", "configuration": {"endian": "little"}},
    {"name": "blosc", "configuration": BLOSC},
]


def open_array(path, metadata=None, **options):
    spec = {"driver": "zarr3", "kvstore": f"file://{path}/", "metadata": metadata or {}}
    return ts.open(spec, context=CONTEXT, **options).result()


def main(task, store, target):
    start = time.perf_counter()
    source = open_array(f"{store}/cube")
    chunk = source.chunk_layout.read_chunk.shape
    ranges = [
        [slice(first, min(first + size, length)) for first in range(0, length, size)]
        for length, size in zip(source.shape, chunk)
    ]
    if task == "copy":
        like = {"dtype": source.dtype, "shape": source.shape, "chunk_layout": source.chunk_layout}
        copy = open_array(f"{target}/result", {"codecs": CODECS}, create=True, **like)

    def handle(box):
        (copy[box].write(source[box]) if task == "copy" else source[box].read()).result()

    # A few chunks at a time, so that the same memory is used again, as in our own floors.
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(handle, product(*ranges)))
    seconds = time.perf_counter() - start
    resident = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    print(json.dumps({"seconds": seconds, "resident": resident}))


main(*sys.argv[1:])
