"""Reads the tables that lazarr wrote into a folder, and then writes tables of its own there."""

import datetime
import decimal
import json
import sys
from pathlib import Path

import fastparquet
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

folder = Path(sys.argv[1])


def described(table):
    table.validate(full=True)
    return {
        "types": {field.name: str(field.type) for field in table.schema},
        "values": {
            name: [str(value) for value in table[name].to_pylist()] for name in table.column_names
        },
        "units": table.schema.field("tas").metadata[b"units"].decode(),
        "isDescribed": b"lazarr" in table.schema.metadata,
    }


def read_ours():
    tables = {
        codec: pq.read_table(folder / f"{codec}.parquet", page_checksum_verification=True)
        for codec in ["zstd", "snappy", "gzip", "none"]
    }
    tables["ipc"] = pa.ipc.open_stream(folder / "sample.arrows").read_all()
    # What pyarrow writes again keeps our metadata, with other rows.
    pq.write_table(tables["zstd"], folder / "again.parquet")
    pq.write_table(tables["zstd"].take([5, 3]), folder / "some.parquet")

    path = folder / "large.parquet"
    large = pq.read_table(path, page_checksum_verification=True)
    frames = [
        large.to_pandas(),
        pl.read_parquet(path).to_pandas(),
        fastparquet.ParquetFile(path).to_pandas(),
    ]
    metadata = pq.read_metadata(path)
    group = metadata.row_group(0)
    ranges = [group.column(index).statistics for index in range(group.num_columns)]
    return {
        "samples": {name: described(table) for name, table in tables.items()},
        "polars": [
            str(dtype) for dtype in pl.read_parquet(folder / "zstd.parquet")["time", "wait"].dtypes
        ],
        "empty": pq.read_table(folder / "empty.parquet").shape,
        "large": [
            [
                len(frame),
                int(frame.value.isna().sum()),
                int(((frame.a * 150_000 + frame.b) == frame.value).sum()),
            ]
            for frame in frames
        ],
        "groups": metadata.num_row_groups,
        "ranges": [[own.min, own.max, own.null_count] for own in ranges],
    }


def write_theirs():
    yearly = pd.DataFrame({"v": [1.0, 2, 3]}, index=pd.RangeIndex(1990, 1996, 2, name="year"))
    yearly.attrs["source"] = "gauge"
    yearly.to_parquet(folder / "range.parquet")
    yearly.set_axis(pd.date_range("2000", periods=3)).to_parquet(folder / "unnamed.parquet")
    yearly.set_axis(pd.period_range("2000", periods=3, freq="M")).to_parquet(
        folder / "periods.parquet"
    )

    rows = np.arange(600)
    table = pa.table(
        {
            "time": pa.array(1_700_000_000_000_000_001 + rows // 3, pa.timestamp("ns", "UTC")),
            "site": pa.array(["á", "b", "c"] * 200),
            "v": pa.array(rows / 4, mask=rows % 7 == 0),
            "big": pa.array(2**63 + rows.astype("uint64")),
            "small": pa.array(rows - 300, pa.int16()),
            "flag": pa.array(rows % 5 == 0),
            "wait": pa.array(rows, pa.duration("us")),
        }
    )
    out = folder / "theirs"
    out.mkdir()
    for codec in ["none", "snappy", "gzip", "zstd", "lz4", "brotli"]:
        pq.write_table(table, out / f"pyarrow-{codec}", compression=codec, row_group_size=250)
        name = "uncompressed" if codec == "none" else codec
        pl.from_arrow(table).write_parquet(out / f"polars-{codec}", compression=name)
    encodings = {
        "time": "DELTA_BINARY_PACKED",
        "small": "DELTA_BINARY_PACKED",
        "site": "DELTA_BYTE_ARRAY",
    }
    pq.write_table(
        table,
        out / "pyarrow-encodings",
        use_dictionary=False,
        column_encoding={**encodings, "v": "BYTE_STREAM_SPLIT"},
        data_page_version="2.0",
        data_page_size=200,
        write_batch_size=50,
    )
    pq.write_table(table, out / "pyarrow-int96", use_deprecated_int96_timestamps=True)
    frame = table.to_pandas()
    frame.astype({"site": "category"}).to_parquet(out / "pandas")
    fastparquet.write(str(out / "fastparquet"), frame)
    frame.set_index(["time", "site"]).to_parquet(folder / "indexed.parquet")
    pq.write_table(table, folder / "checked.parquet", compression="none", write_page_checksum=True)
    with pa.ipc.new_stream(folder / "theirs.arrows", table.schema) as writer:
        writer.write_table(table, max_chunksize=250)

    odd = {
        "day": [datetime.date(1969, 12, 31), datetime.date(2000, 1, 2)],
        "price": pa.array([decimal.Decimal("-1.25"), None], pa.decimal128(9, 2)),
        "half": pa.array(np.array([0.5, -3], "float16")),
        "clock": [datetime.time(0, 0, 1), None],
        "list": [[1], [2, 3]],
        "bytes": [b"a", b"b"],
        "after": [1.0, 2.0],
    }
    pq.write_table(pa.table(odd), folder / "odd.parquet")


found = read_ours()
write_theirs()
print(json.dumps(found))
