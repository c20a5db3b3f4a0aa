"""Writes arrays with Zarr's registered extensions, each with the values that it holds."""

import json
import sys
import warnings
from dataclasses import dataclass

import numpy as np
import zarr
from zarr.abc.codec import ArrayBytesCodec
from zarr.codecs import BytesCodec, CastValue, ScaleOffset, ShardingCodec, TransposeCodec, ZstdCodec
from zarr.registry import register_codec

warnings.simplefilter("ignore")
zarr.config.set({"array.rectilinear_chunks": True})
folder = sys.argv[1]
random = np.random.default_rng(1)
SHAPE = (11, 14)
names = []


def write(name, dtype, values, chunks=(4, 6), **options):
    """The last rows and columns are left out, so that some chunks and shards are absent."""
    # A rectilinear grid must first cover its array exactly. Shrinking that leaves chunks beyond it.
    grid = options.get("shards", chunks)
    shape = [sum(own) if isinstance(own, list) else length for own, length in zip(grid, SHAPE)]
    array = zarr.create_array(
        f"{folder}/{name}", shape=shape, dtype=dtype, chunks=chunks, **options
    )
    array.resize(SHAPE)
    given = np.full(SHAPE, array.fill_value, dtype)
    for part in np.s_[:6, :9], np.s_[-1, 0]:
        array[part] = given[part] = values[part].astype(dtype)
    # zarrs loses first_bit when it reads a part of a chunk, so what it was given is what counts.
    expected = given if name.startswith("packbits") else array[...]
    expected.astype("<f8").tofile(f"{folder}/{name}.f8")
    names.append(name)


floats = random.uniform(-20, 40, SHAPE)
whole = random.integers(5, 40, SHAPE)
gappy = np.where(random.random(SHAPE) < 0.2, np.nan, floats)
NAN_MAP = {"encode": [["NaN", -32768]], "decode": [[-32768, "NaN"]]}
packed = [ScaleOffset(offset=10.1, scale=97.3), CastValue(data_type="int16", scalar_map=NAN_MAP)]

for dtype in ["float16", "float32", "float64"]:
    write(f"scaled-{dtype}", dtype, floats, filters=[ScaleOffset(offset=3.3, scale=0.7)])
    write(f"packed-{dtype}", dtype, gappy, filters=packed, fill_value=np.nan)
for dtype in ["int8", "uint8", "int16", "uint32", "int64", "uint64"]:
    scale = 3 if dtype[0] == "u" else -3
    write(
        f"scaled-{dtype}", dtype, whole, filters=[ScaleOffset(offset=5, scale=scale)], fill_value=7
    )
big = BytesCodec(endian="big")
turned = TransposeCodec(order=(1, 0))
write("big-endian", "float32", gappy, filters=[*packed, turned], serializer=big, fill_value=np.nan)
write("as-half", "float64", floats, filters=[CastValue(data_type="float16")])
write("in-shards", "float32", gappy, (2, 3), shards=(4, 6), filters=packed, fill_value=np.nan)

# Before a shard, the codecs give its absent chunks another fill value than an absent shard has.
shard = ShardingCodec(chunk_shape=(2, 2), codecs=[BytesCodec(), ZstdCodec()])
for name, dtype, fill in [
    ("nan", "float32", np.nan),
    ("lossy", "float32", 0.3),
    ("half", "float16", 0.3),
]:
    options = {"filters": packed, "serializer": shard, "compressors": None, "fill_value": fill}
    write(f"before-shards-{name}", dtype, gappy, **options)

GRID = [[1, 4, 2, 2, 2], [5, 1, 1, 10, 3]]
SHARDS = [[2, 6, 4], [4, 2, 8]]
write("rectilinear", "int32", whole, GRID, fill_value=-1)
write("rectilinear-raw", "float64", floats, [GRID[0], 4], compressors=None)
write("rectilinear-turned", "float32", gappy, GRID, filters=[turned, *packed], fill_value=np.nan)
write("rectilinear-shards", "int16", whole, (2, 2), shards=SHARDS, fill_value=-1)
write("rectilinear-whole-shards", "int16", whole, SHARDS, serializer=shard, fill_value=-1)


@dataclass(frozen=True)
class PackBits(ArrayBytesCodec):
    """zarr-python lacks this codec. It only has to pass the metadata to zarrs, which does the work."""

    is_fixed_size = True
    configuration: str

    @classmethod
    def from_dict(cls, data):
        return cls(json.dumps(data["configuration"]))

    def to_dict(self):
        return {"name": "packbits", "configuration": json.loads(self.configuration)}

    def compute_encoded_size(self, input_byte_length, chunk_spec):
        raise NotImplementedError


register_codec("packbits", PackBits)
with zarr.config.set(
    {"codec_pipeline.path": "zarrs.ZarrsCodecPipeline", "codec_pipeline.strict": True}
):
    for padding in ["none", "first_byte", "last_byte"]:
        for dtype, values, bits in [
            ("bool", whole % 2, {}),
            ("uint8", whole, {"last_bit": 5}),
            ("int16", whole * 8, {"first_bit": 2, "last_bit": 11}),
            ("int32", whole - 20, {}),
            ("uint64", whole << 56, {"first_bit": 1}),
            ("float32", whole / -4, {"first_bit": 13}),
        ]:
            codec = PackBits(json.dumps({"padding_encoding": padding, **bits}))
            write(f"packbits-{dtype}-{padding}", dtype, values, (3, 7), serializer=codec)

print(json.dumps(names))
