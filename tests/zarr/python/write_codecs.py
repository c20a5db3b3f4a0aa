"""Writes arrays with many codecs into a folder, each beside its values as zarr-python reads them."""

import itertools
import json
import sys
import warnings
from pathlib import Path

import numcodecs as nc
import numpy as np
import zarr
from zarr import codecs as z3
from zarr.codecs import numcodecs as n3

warnings.simplefilter("ignore")
folder = Path(sys.argv[1])
random = np.random.default_rng(5)
names = []


def write(name, dtype, shape=(23, 41), chunks=(10, 16), **options):
    values = np.cumsum(random.integers(0, 3, shape) * (random.random(shape) < 0.3)) % 100
    values = values.reshape(shape) + (0.25 if np.dtype(dtype).kind == "f" else 0)
    array = zarr.create_array(folder / name, shape=shape, chunks=chunks, dtype=dtype, **options)
    array[...] = values % 2 if dtype == "|b1" else values
    zarr.open_array(folder / name)[...].astype("<f8").tofile(folder / f"{name}.f8")
    names.append(name)


def write2(name, dtype, compressor=None, **options):
    write(f"2-{name}", dtype, zarr_format=2, compressors=compressor, **options)


LARGE = {"shape": (150_011,), "chunks": (150_011,)}
for cname, shuffle in itertools.product(nc.blosc.list_compressors(), (0, 1, 2)):
    write2(f"blosc-{cname}-{shuffle}", "<f4", nc.Blosc(cname, 3, shuffle), **LARGE)
for dtype, shuffle in itertools.product(("|u1", "<i2", ">f8"), (1, 2)):
    write2(f"blosc-{dtype[1:]}-{shuffle}", dtype, nc.Blosc("lz4", 1, shuffle), **LARGE)
write2("blosc-stored", "<i4", nc.Blosc(clevel=0))
for codec in (nc.Zlib(0), nc.Zlib(9), nc.GZip(1), nc.BZ2(1), nc.LZ4(), nc.Zstd(checksum=True)):
    write2(f"{codec.codec_id}-{len(names)}", "<f4", codec, **LARGE)
    write2(f"{codec.codec_id}-{len(names)}", "<i2", codec)
for codec in (nc.CRC32(), nc.CRC32(location="end"), nc.CRC32C(), nc.Adler32(), nc.Fletcher32()):
    write2(f"{codec.codec_id}-{len(names)}", "|u1", codec, **LARGE)

write2("fortran", ">i4", order="F", filters=[nc.Delta(">i4")])
write2("float16", ">f2")
write2("delta-astype", "<i8", filters=[nc.Delta("<i8", astype="|i1")])
write2("delta-float", "<f4", filters=[nc.Delta("<f4")])
write2("shuffle-other-size", "<f8", nc.Zlib(), filters=[nc.Shuffle(2)])
write2("scale-big-endian", "<f8", filters=[nc.FixedScaleOffset(50, 10, "<f8", astype=">i2")])
write2("quantize", "<f8", filters=[nc.Quantize(1, "<f8", astype="<f2")])
write2("astype", "<f8", filters=[nc.AsType(">f4", "<f8")])
write2("packbits", "|b1", chunks=(5, 7), filters=[nc.PackBits()])
write2("bitround", "<f4", filters=[nc.BitRound(4)])

CUBE = {"shape": (7, 9, 11), "chunks": (4, 6, 8)}
BIG = z3.BytesCodec(endian="big")
write("transpose", "int32", **CUBE, filters=[z3.TransposeCodec(order=(1, 2, 0))], serializer=BIG)
write("stacked", "float64", compressors=[z3.Crc32cCodec(), z3.ZstdCodec(), z3.GzipCodec()])
write("scale", "float32", filters=[n3.FixedScaleOffset(offset=5, scale=4, astype="<i2")])
write("dotted", "uint16", chunk_key_encoding={"name": "default", "separator": "."})
write("shards", "float16", shards=(20, 32), fill_value=0.1)
write("shards-index-first", "int8", shards={"shape": (20, 32), "index_location": "start"})
inner = z3.ShardingCodec(chunk_shape=(2, 3, 4), codecs=[BIG, z3.BloscCodec()])
write("shards-compressed-whole", "float32", **CUBE, serializer=inner)
write("shards-nested", "int64", **CUBE, shards=(8, 6, 16), serializer=inner, compressors=None)

print(json.dumps(names))
