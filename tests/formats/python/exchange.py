"""kerchunk's and xarray's side: exchange.py FOLDER references|compare. Prints JSON."""

import json
import sys
from pathlib import Path

import xarray as xr
from chosen_files import climate
from kerchunk.combine import MultiZarrToZarr
from kerchunk.df import refs_to_dataframe
from kerchunk.hdf import SingleHdf5ToZarr
from kerchunk.netCDF3 import NetCDF3ToZarr
from kerchunk.zarr import single_zarr


def references(folder):
    """Two years in two files, as references of each kind. Returns the values."""
    for name, format in [("classic", "NETCDF3_CLASSIC"), ("four", "NETCDF4")]:
        climate(folder / f"{name}.nc", format)
    first = (
        xr.open_dataset(folder / "four.nc", decode_times=False)[["air"]].drop_vars("name").load()
    )
    years = [first, (first * 2).assign_coords(time=first.time + 365)]
    singles = []
    for at, year in enumerate(years):
        encoding = {"air": {"zlib": True, "shuffle": True, "chunksizes": (2, 2, 4), "dtype": "f4"}}
        year.drop_encoding().to_netcdf(folder / f"{at}.nc", encoding=encoding)
        singles.append(SingleHdf5ToZarr(str(folder / f"{at}.nc"), inline_threshold=0).translate())
    joined = MultiZarrToZarr(singles, concat_dims=["time"], identical_dims=["x"]).translate()
    classic = NetCDF3ToZarr(str(folder / "classic.nc"), inline_threshold=0).translate()
    for name, refs in [("joined", joined), ("classic", classic)]:
        (folder / f"{name}.json").write_text(json.dumps(refs, default=bytes.decode))
    refs_to_dataframe(joined, str(folder / "joined.parq"), record_size=5)
    both = xr.concat(years, "time")
    return {"time": both.time.values.tolist(), "air": both.air.fillna(-1).values.ravel().tolist()}


def compare(folder):
    """lazarr has copied each NetCDF file to a Zarr store of format 2, which is read through references too."""
    names = []
    for store in sorted(folder.glob("*.zarr")):
        original = xr.open_dataset(store.with_suffix(".nc"))
        original = original.assign_coords(name=original.name.astype(str)).drop_vars("crs")
        refs = single_zarr(str(store))
        for copy in [xr.open_zarr(store), xr.open_dataset(refs, engine="kerchunk")]:
            xr.testing.assert_identical(copy.drop_vars("crs").load(), original)
        names.append(store.stem)
    return names


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[2]](Path(sys.argv[1]))))
