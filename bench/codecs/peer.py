"""Times numcodecs on one chunk, between a file and memory: peer.py FOLDER read|write.

FOLDER holds `values`, and `ours`, the array of format 2 that lazarr made of them. This checks that
array, and leaves the same values in the same codec as `theirs`.
"""

import json
import shutil
import statistics
import sys
import time
from pathlib import Path

import numcodecs
import numpy as np

numcodecs.blosc.use_threads = False
folder = Path(sys.argv[1])
values = np.fromfile(folder / "values", "<f4")
out = np.empty_like(values)
codec = numcodecs.get_codec(json.loads((folder / "ours/.zarray").read_text())["compressor"])
codec.decode((folder / "ours/0").read_bytes(), out=out)
assert out.tobytes() == values.tobytes()

(folder / "theirs").mkdir(exist_ok=True)
shutil.copy(folder / "ours/.zarray", folder / "theirs")
chunk = folder / "theirs/0"


def write():
    chunk.write_bytes(codec.encode(values))


def read():
    codec.decode(chunk.read_bytes(), out=out)


if not chunk.exists():
    write()
times = []
while sum(times) < 0.2:
    if sys.argv[2] == "write":
        chunk.unlink()
    start = time.perf_counter()
    {"read": read, "write": write}[sys.argv[2]]()
    times.append(time.perf_counter() - start)
print(statistics.median(times))
