"""Writes files with features that random ones seldom have: chosen_files.py FOLDER SET. Prints JSON."""

import json
import sys
from pathlib import Path

import h5py
import netCDF4
import numpy as np
from random_files import read_hdf5, read_netcdf
from scipy.io import netcdf_file


def large_indexes(file):
    """Each has pages or levels, and some of those are never written."""
    for name, shape, maxshape, runs in [
        ("fixed", (5000,), None, [slice(0, 900), slice(4090, 5000)]),
        ("growing", (300_000,), (None,), [slice(0, 700), slice(200_000, 200_009), slice(-3, None)]),
        ("growing second", (3, 90), (5, None), [slice(None)]),
        ("growing twice", (90, 90), (None, None), [slice(None)]),
    ]:
        for filters in [{}, {"compression": "gzip"}][: 1 if name == "growing" else 2]:
            options = {
                "chunks": (1,) * len(shape),
                "maxshape": maxshape,
                "fillvalue": -1,
                **filters,
            }
            dataset = file.create_dataset(f"{name} {len(filters)}", shape, "i4", **options)
            for run in runs:
                dataset[run] = np.arange(np.prod(shape)).reshape(shape)[run]


def rare_layouts(file):
    skipping = file.create_dataset("skipping", (6,), "i4", chunks=(2,), compression=4, shuffle=True)
    skipping[:] = range(6)
    skipping.id.write_direct_chunk((2,), np.array([7, 300], "i4").tobytes(), filter_mask=3)
    file["type"] = np.dtype("<f4")
    file.create_dataset("named type", data=[1.5, 2], dtype=file["type"])
    file["named type"].attrs.create("own", 3.5, dtype=file["type"])
    file.create_dataset(
        "enum", data=[1, 0, 2], dtype=h5py.enum_dtype({"a": 0, "b": 1, "c": 2}, "u1")
    )
    file.create_dataset("prime", data=np.arange(600_011.0))
    many = file.create_group("many")
    for at in range(150):
        many[f"{at:x>3000}"] = at
    many.attrs.update({f"{at:y>3000}": at for at in range(250)})


def indexes(folder):
    files = {}
    for version in ["earliest", "latest"]:
        with h5py.File(folder / f"{version}.h5", "w", libver=version) as file:
            large_indexes(file)
            rare_layouts(file)
            del file["type"]
        with h5py.File(folder / f"{version}.h5") as file:
            files[f"{version}.h5"] = read_hdf5(file)
    with netCDF4.Dataset(folder / "records.nc", "w", format="NETCDF3_64BIT_OFFSET") as file:
        for name, length in [("time", None), ("x", 2_200_013)]:
            file.createDimension(name, length)
        file.createVariable("time", "i2", ["time"])[:] = [5, 6]
        file.createVariable("wide", "i2", ["time", "x"])[:] = (
            np.arange(2 * 2_200_013).reshape(2, -1) % 999
        )
        files["records.nc"] = read_netcdf(file)
    return files


def refusals(folder):
    with h5py.File(folder / "mixed.h5", "w", libver="latest") as file:
        file["good"] = [1, 2]
        file["compound"] = np.zeros(2, "i4,f4")
        file.create_dataset("variable-length", (2,), h5py.vlen_dtype("i4"))
        file.create_dataset("lzf", data=[1, 2], compression="lzf")
        file.create_dataset("scale-offset", data=[1, 2], scaleoffset=0)
        file.create_dataset("external storage", (2,), "i4", external=[("other.bin", 0, 8)])
        layout = h5py.VirtualLayout((2,), "i8")
        layout[:] = h5py.VirtualSource(file["good"])
        file.create_virtual_dataset("virtual", layout)
        file["soft link"] = h5py.SoftLink("/good")
        file["external link"] = h5py.ExternalLink("other.h5", "/good")
        file["loop"] = file["/"]
    with h5py.File(folder / "deep.h5", "w") as file:
        file.create_group("/".join(["g"] * 70))
    return {}


def unfilled(path):
    """Filling is off, and the variables end before their dimension, within a chunk."""
    with netCDF4.Dataset(path, "w") as file:
        file.set_fill_off()
        for name, length in [("t", None), ("x", 2)]:
            file.createDimension(name, length)
        file.createVariable("t", "i4", ["t"])[:] = range(5)
        for name, dtype, fill in [("stated", "f4", -9), ("nan", "f8", np.nan), ("wide", "i8", -9)]:
            own = file.createVariable(name, dtype, ["t"], "zlib", chunksizes=[2], fill_value=fill)
            own[:3] = [1, 2, 3]
        big = file.createVariable("big", ">i2", ["t", "x"], chunksizes=[2, 2], endian="big")
        big[:1] = [[1, 2]]
        inner = file.createGroup("inner")
        for name in ["x", "v"]:
            inner.createVariable(name, "f8", ["x"])[:] = [6, 7]


def oddities(folder):
    unfilled(folder / "unfilled.nc")
    with h5py.File(folder / "unfilled.nc") as source, h5py.File(folder / "odd.h5", "w") as file:
        source.copy("stated", file, "copied")
        file.create_dataset("empty", (5, 0), "f4")
        text = h5py.h5t.C_S1.copy()
        text.set_size(6)
        space = h5py.h5s.create_simple((2,))
        site = h5py.h5d.create(file.id, b"site", text, space)
        site.write(space, space, np.array([b"ab\0xyz", b"c\0junk"]), mtype=text)
        file["named"] = [1, 2]
        file["named"].attrs["coordinates"] = "site"
    with h5py.File(folder / "scales.h5", "w") as file:
        for name, labels in [("x", [1.0, 2]), ("g/x", [8.0, 9])]:
            file.create_dataset(name, data=labels).make_scale()
        file["z/alias"] = file["x"]
        for name, scale in [("near", "x"), ("far", "g/x"), ("g/hidden", "x")]:
            file.create_dataset(name, data=[3, 4]).dims[0].attach_scale(file[scale])
    for records in [1, 2]:
        with netcdf_file(folder / f"scipy{records}.nc", "w") as file:
            file.createDimension("t", None)
            file.createVariable("v", "d", ["t"])[:] = [5, 6][:records]
            file.createVariable("height", "d", []).data[...] = 2
    return {}


def climate(path, format):
    """A small file as a model would write it."""
    with netCDF4.Dataset(path, "w", format=format) as file:
        is_full = format == "NETCDF4"
        file.setncatts({"title": "sample", **{f"note{at}": float(at) for at in range(10)}})
        for name, length in [("time", None), ("y", 3), ("x", 4), ("letters", 5)]:
            file.createDimension(name, length)
        time = file.createVariable("time", "f8", ["time"])
        time.setncatts({"units": "days since 2000-01-01", "calendar": "noleap"})
        time[:] = range(6)
        file.createVariable("x", "f4", ["x"])[:] = [10, 20, 30, 40]
        names = np.array([b"one", b"two", b"three"], "S5").view("S1").reshape(3, 5)
        file.createVariable("name", "S1", ["y", "letters"])[:] = names
        file.createVariable("crs", "S1", []).grid_mapping_name = "rotated_latitude_longitude"
        options = {"compression": "zlib", "chunksizes": [2, 2, 4]} if is_full else {}
        for group in [file, file.createGroup("member")] if is_full else [file]:
            air = group.createVariable("air", "i2", ["time", "y", "x"], fill_value=-1, **options)
            air.setncatts({"scale_factor": 0.5, "coordinates": "name", "grid_mapping": "crs"})
            air[:] = np.ma.masked_equal(np.arange(72.0).reshape(6, 3, 4), 5)


def samples(folder):
    formats = {
        "classic.nc": "NETCDF3_CLASSIC",
        "data.nc": "NETCDF3_64BIT_DATA",
        "four.nc": "NETCDF4",
    }
    for name, format in formats.items():
        climate(folder / name, format)
    for version in ["earliest", "latest"]:
        with h5py.File(folder / f"{version}.h5", "w", libver=version) as file:
            for at, maxshape in enumerate([None, (None, 3), (None, None)] * 3):
                options = {"chunks": (1, 2), "maxshape": maxshape, "fletcher32": True}
                file.create_dataset(f"v{at}", data=np.arange(24.0).reshape(8, 3), **options)
            if version == "earliest":
                file["words"] = ["one", "two"]
    return [path.name for path in folder.iterdir()]


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[2]](Path(sys.argv[1]))))
