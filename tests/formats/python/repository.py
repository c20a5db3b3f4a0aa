"""Python's side of an Icechunk repository: repository.py FOLDER. Prints what it finds, then appends a day."""

import json
import sys

import icechunk
import xarray as xr

icechunk.set_logs_filter("error")
repository = icechunk.Repository.open(icechunk.local_filesystem_storage(sys.argv[1]))
session = repository.writable_session("main")
found = xr.open_zarr(session.store, consolidated=False).load()
last = found.isel(time=[-1])
(last * 0).assign_coords(time=last.time + (found.time[1] - found.time[0]).values).to_zarr(
    session.store, append_dim="time", consolidated=False
)
session.commit("by Python")
times = found.time.dt.strftime("%F").values.tolist()
print(
    json.dumps({"values": found.v.values.ravel().tolist(), "time": times, "attrs": found.v.attrs})
)
