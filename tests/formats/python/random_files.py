"""Has netCDF4 and h5py write random files: random_files.py FOLDER SEED COUNT.

Prints, as JSON, what those libraries read back from each: for every group its attributes, and for
every variable its dimensions, attributes and stored values.
"""

import base64
import json
import random
import sys
from pathlib import Path

import h5py
import netCDF4
import numpy as np

CLASSIC_TYPES = ["i1", "i2", "i4", "f4", "f8"]
ALL_TYPES = [*CLASSIC_TYPES, "u1", "u2", "u4", "i8", "u8"]
FORMATS = ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4_CLASSIC"]
WORDS = ["", "a", "Tromsø", "two words", "東京", "x" * 40]


def numbers(shape, dtype):
    generator = np.random.default_rng(random.getrandbits(32))
    if np.dtype(dtype).kind == "f":
        return generator.normal(size=shape).round(1).astype(dtype)
    limits = np.iinfo(np.dtype(dtype).newbyteorder("="))
    high = random.choice([9, limits.max])
    return generator.integers(max(limits.min, -high), high, shape, limits.dtype).astype(dtype)


def words(shape):
    return np.array(random.choices(WORDS, k=int(np.prod(shape))), dtype=object).reshape(shape)


def attributes(types, has_lists_of_text):
    """More than 8 go into a heap, and one of more than 4 kB lies outside the heap's blocks."""
    makers = [
        lambda: random.choice(WORDS),
        lambda: numbers(random.choice([1, 1, 3, 700]), random.choice(types)),
        *[lambda: random.choices(WORDS, k=2)] * has_lists_of_text,
    ]
    return {f"a{at}": random.choice(makers)() for at in range(random.choice([0, 2, 2, 12, 70]))}


def fill_in(variable, shape, make):
    """Writes all of it, a box of it, or nothing."""
    extent = random.choice(["all", "all", "all", "box", "none"])
    ends = [sorted(random.choices(range(n + 1), k=2)) if extent == "box" else [0, n] for n in shape]
    if extent != "none" and all(low < high for low, high in ends):
        variable[tuple(slice(*own) for own in ends)] = make([high - low for low, high in ends])


def netcdf_options(shape, dtype):
    if not shape or random.random() < 0.3:
        return {}
    return {
        "chunksizes": [random.randint(1, max(n, 1)) for n in shape],
        "compression": None if dtype is str else random.choice([None, "zlib", "zstd", "bzip2"]),
        "shuffle": dtype is not str and random.random() < 0.5,
        "fletcher32": dtype is not str and random.random() < 0.3,
    }


def fill_netcdf(group, inherited, depth):
    model = group.data_model
    is_full, is_hdf5 = model == "NETCDF4", model.startswith("NETCDF4")
    types = ALL_TYPES if is_full or model == "NETCDF3_64BIT_DATA" else CLASSIC_TYPES
    group.setncatts(attributes(types, is_full))
    lengths, unlimited = dict(inherited[0]), set(inherited[1])
    for at in range(random.randint(1, 4)):
        name = f"d{depth}{at}"
        lengths[name] = random.choice([1, 2, 5, 12, 31])
        if random.random() < 0.4 and (is_full or not unlimited):
            unlimited.add(name)
        group.createDimension(name, None if name in unlimited else lengths[name])
    group.createDimension("letters", 40)

    planned = [
        (name, [name]) for name in group.dimensions if name in lengths and random.random() < 0.5
    ]
    for at in range(random.choice([1, 3, 3, 14])):
        dims = random.sample(sorted(lengths), random.randint(0, min(3, len(lengths))))
        # In NetCDF-4 a variable may share its name with a dimension that it is not the coordinate of.
        free = [own for own in group.dimensions if own in lengths and own not in dict(planned)]
        name = random.choice(free) if free and random.random() < 0.15 else f"v{at}"
        planned.append(
            (name, dims if is_full else sorted(dims, key=lambda dim: dim not in unlimited))
        )
    for name, dims in planned:
        shape = [lengths[dim] for dim in dims]
        dtype = random.choice([*types, *(["S1", *[str] * is_full] if len(dims) == 1 else [])])
        if dtype == "S1":
            dims, shape = [*dims, "letters"], [*shape, 40]
        options = netcdf_options(shape, dtype) if is_hdf5 else {}
        if dtype in types and is_hdf5 and random.random() < 0.3:
            dtype, options["endian"] = f">{dtype}", "big"
        elif dtype in types and random.random() < 0.5:
            options["fill_value"] = numbers((), dtype)
        variable = group.createVariable(name, dtype, dims, **options)
        variable.setncatts(attributes(types, is_full))
        if dtype == "S1":
            spelt = np.array([word.encode() for word in words(shape[:1])], "S40")
            variable[: shape[0]] = spelt.view("S1").reshape(shape)
        elif dtype is str:
            variable[: shape[0]] = words(shape)
        else:
            # netCDF's library misreads a variable that is short along several unlimited dimensions.
            if sum(dim in unlimited for dim in dims[1:]) > 0:
                variable[tuple(map(slice, shape))] = numbers(shape, dtype)
            fill_in(variable, shape, lambda own: numbers(own, dtype))
    for at in range(random.randint(0, 2) if is_full and depth < 2 else 0):
        fill_netcdf(group.createGroup(f"g{at}"), (lengths, unlimited), depth + 1)


def plain(value):
    items = np.ravel(value).tolist()
    items = [own.decode() if isinstance(own, bytes) else own for own in items]
    # JSON's readers round large integers.
    items = [str(own) if isinstance(own, int) and abs(own) >= 2**53 else own for own in items]
    return items[0] if len(items) == 1 else items


def described(values, attrs, dims=None):
    if values.dtype.kind in "OSU":
        texts = [own.decode() if isinstance(own, bytes) else own for own in values.ravel().tolist()]
        return {"shape": values.shape, "dims": dims, "attrs": attrs, "texts": texts}
    stored = values.astype("f4" if values.dtype.name == "float16" else values.dtype.name)
    content = base64.b64encode(stored.tobytes()).decode()
    return {
        "shape": values.shape,
        "dims": dims,
        "attrs": attrs,
        "dtype": stored.dtype.name,
        "bytes": content,
    }


def read_netcdf(group):
    group.set_auto_maskandscale(False)
    variables = {}
    for name, variable in group.variables.items():
        values, dims = np.asarray(variable[...]), variable.dimensions
        if variable.dtype == "S1":
            values, dims = values.view("S40")[..., 0], dims[:-1]
        attrs = {key: plain(variable.getncattr(key)) for key in variable.ncattrs()}
        variables[name] = described(values, attrs, dims)
    attrs = {key: plain(group.getncattr(key)) for key in group.ncattrs()}
    own = {group.path.strip("/"): {"attrs": attrs, "variables": variables}}
    return own | {k: v for child in group.groups.values() for k, v in read_netcdf(child).items()}


def by_netcdf4(path):
    with netCDF4.Dataset(path, "w", format=random.choice([*FORMATS, *["NETCDF4"] * 4])) as file:
        fill_netcdf(file, ({}, set()), 0)
    with netCDF4.Dataset(path) as file:
        return read_netcdf(file)


def hdf5_dataset(group, name):
    shape = [random.choice([1, 3, 8, 45]) for _ in range(random.randint(0, 3))]
    dtype = random.choice("<>") + random.choice([*ALL_TYPES, "f2"])
    options = {"fillvalue": numbers((), dtype)} if random.random() < 0.5 else {}
    make = lambda own: numbers(own, dtype)  # noqa: E731
    if len(shape) == 1 and random.random() < 0.3:
        dtype, options = random.choice([h5py.string_dtype(), "S40", "?"]), {}
        convert = np.vectorize(bool if dtype == "?" else str.encode, otypes=[object])
        make = lambda own: convert(words(own)).astype(dtype)  # noqa: E731
    layout = random.choice(["contiguous", "compact", "implicit", *["chunked"] * 5])
    settings = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    if layout == "compact" and np.prod(shape) < 2000 and shape:
        settings.set_layout(h5py.h5d.COMPACT)
        options["dcpl"] = settings
    elif layout in ["implicit", "chunked"] and shape:
        options["chunks"] = tuple(
            random.choice([n, random.randint(1, n), min(n, 2)]) for n in shape
        )
        limits = [0, 0, 7] if layout == "implicit" else [0, 0, 7, None]
        more = random.choices(limits, k=len(shape))
        options["maxshape"] = [None if own is None else n + own for n, own in zip(shape, more)]
        if layout == "implicit":
            settings.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
            options["dcpl"] = settings
        elif random.random() < 0.6 and np.dtype(dtype).kind != "O":
            options |= {"compression": "gzip", "shuffle": random.random() < 0.5}
            options["fletcher32"] = random.random() < 0.5
    dataset = group.create_dataset(name, shape, dtype, **options)
    fill_in(dataset, shape, make)
    return dataset


def fill_hdf5(group, depth):
    for holder in [
        group,
        *[hdf5_dataset(group, f"v{at}") for at in range(random.choice([2, 6, 20]))],
    ]:
        holder.attrs.update(attributes(ALL_TYPES, True))
    for at in range(random.randint(0, 2) if depth < 1 else 0):
        fill_hdf5(group.create_group(f"g{at}", track_order=random.random() < 0.5), depth + 1)


def read_hdf5(group):
    def attrs_of(holder):
        return {key: plain(value) for key, value in holder.attrs.items()}

    datasets = {name: own for name, own in group.items() if isinstance(own, h5py.Dataset)}
    variables = {
        name: described(np.asarray(own[()]), attrs_of(own)) for name, own in datasets.items()
    }
    own = {group.name.strip("/"): {"attrs": attrs_of(group), "variables": variables}}
    children = [child for name, child in group.items() if name not in datasets]
    return own | {k: v for child in children for k, v in read_hdf5(child).items()}


def by_h5py(path):
    options = {
        "libver": (random.choice(["earliest", "v108", "v110", "v114", "latest"]), "latest"),
        "userblock_size": random.choice([0, 0, 1024]),
        "track_order": random.random() < 0.5,
    }
    with h5py.File(path, "w", **options) as file:
        fill_hdf5(file, 0)
    with h5py.File(path) as file:
        return read_hdf5(file)


if __name__ == "__main__":
    folder, first, count = Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
    files = {}
    for seed in range(first, first + count):
        random.seed(seed)
        name = f"{seed}.h5" if seed % 2 else f"{seed}.nc"
        files[name] = (by_h5py if seed % 2 else by_netcdf4)(folder / name)
    print(json.dumps(files))
