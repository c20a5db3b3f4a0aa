"""Times one chunk between a file and memory: peer.py numcodecs|libdeflate FOLDER read|write.

FOLDER holds `values`, and `ours`, the array of format 2 that lazarr made of them. This checks that
array, and leaves the same values in the same codec as `theirs`.
"""

import json
import shutil
import statistics
import sys
import time
from pathlib import Path

import deflate
import numcodecs
import numpy as np

numcodecs.blosc.use_threads = False
library, folder, direction = sys.argv[1], Path(sys.argv[2]), sys.argv[3]
values = np.fromfile(folder / "values", "<f4")
out = np.empty_like(values)
codec = numcodecs.get_codec(json.loads((folder / "ours/.zarray").read_text())["compressor"])
codec.decode((folder / "ours/0").read_bytes(), out=out)
assert out.tobytes() == values.tobytes()

(folder / "theirs").mkdir(exist_ok=True)
shutil.copy(folder / "ours/.zarray", folder / "theirs")
chunk = folder / "theirs/0"


def write():
    if library == "libdeflate":
        chunk.write_bytes(deflate.gzip_compress(values, codec.level))
    else:
        chunk.write_bytes(codec.encode(values))


def read():
    if library == "libdeflate":
        deflate.gzip_decompress(chunk.read_bytes())
    else:
        codec.decode(chunk.read_bytes(), out=out)


if not chunk.exists():
    write()
times = []
while sum(times) < 0.2:
    if direction == "write":
        chunk.unlink()
    start = time.perf_counter()
    {"read": read, "write": write}[direction]()
    times.append(time.perf_counter() - start)
print(statistics.median(times))
