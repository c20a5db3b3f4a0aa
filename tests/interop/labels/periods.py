"""Prints random cases of resampling, each with the labels and sums that pandas or xarray gives."""

import json
import random
import sys

import cftime
import numpy as np
import pandas as pd

# xarray would import these optional packages, which takes longer than all the cases do.
sys.modules.update(dict.fromkeys(["sparse", "flox", "numbagg", "scipy"]))

import xarray as xr  # noqa: E402

UNITS = "minutes since 2000-01-01"
EPOCH = pd.Timestamp("2000-01-01", tz="UTC")
MINUTE = pd.Timedelta("1min")
DAY = 1440

SHORT = ["1h", "150min", "24h", "1D", "3D"]
WEEKS = ["1W", "2W", "W-SUN", "2W-WED"]
LONG = "MS 2MS ME 5ME QS QS-DEC 2QS-FEB QE 2QE-JAN YS YS-OCT 2YS-JUL YE YE-JUN".split()
CALENDARS = ["standard", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day"]
PLACES = [
    (None, "2012-03-01"),
    ("+05:30", "2012-01-01"),
    ("Europe/Oslo", "2021-03-28"),
    ("Europe/Oslo", "2021-10-31"),
]


def by_pandas(times, values, period, options, zone):
    index = (EPOCH + pd.to_timedelta(times, unit="min")).tz_convert(zone)
    if period in ("1W", "2W"):
        period, options = f"{period}-MON", {"label": "left", **options, "closed": "left"}
    sums = pd.Series(values, index).resample(period, **options).sum()
    labels = sums.index if zone else sums.index.tz_localize("UTC")
    return ((labels - EPOCH) / MINUTE).tolist(), sums.tolist()


def by_xarray(times, values, period, options, calendar):
    array = xr.DataArray(values, {"time": cftime.num2date(times, UNITS, calendar)})
    sums = array.resample(time=period, **options).sum().fillna(0)
    return cftime.date2num(sums.time.values, UNITS, calendar).tolist(), sums.values.tolist()


def case(rng, period, calendar):
    zone, near = (None, None) if calendar else rng.choice(PLACES)
    options = {
        name: rng.choice(["left", "right"]) for name in ("closed", "label") if rng.random() < 0.7
    }
    if period in SHORT and rng.random() < 0.6:
        options["offset"] = rng.choice(["6h", "-30min", "27h"])
    # These are where docs/api.md says that we differ.
    if period in ("1W", "2W"):
        options.pop("closed", None)
    if zone and period in ("1D", "3D"):
        options = {"label": options.get("label", "left")}
    if calendar:
        # The standard calendar leaves out ten days of this month.
        middle = int(
            cftime.date2num(cftime.datetime(1582, 10, 1, calendar=calendar), UNITS, calendar)
        )
    else:
        middle = (pd.Timestamp(near, tz=zone or "UTC") - EPOCH) // MINUTE
    stride = rng.choice([30, 180] if period in SHORT else [360, DAY, 20 * DAY])
    times = sorted(
        middle + stride * step for step in rng.sample(range(-12, 13), rng.randint(1, 12))
    )
    values = 2.0 ** np.arange(len(times))
    if calendar:
        labels, sums = by_xarray(times, values, period, options, calendar)
    else:
        labels, sums = by_pandas(times, values, period, options, zone)
    return {
        "period": period,
        "options": {**options, **({"timeZone": zone} if zone else {})},
        "attrs": {"units": UNITS, "calendar": calendar or "standard"},
        "times": times,
        "expected": {"labels": labels, "sums": sums},
    }


def main(seed, runs):
    rng = random.Random(seed)
    kinds = [(period, None) for period in 2 * SHORT + WEEKS + LONG]
    kinds += [(period, CALENDARS[at % 6]) for at, period in enumerate(SHORT + LONG)]
    print(json.dumps([case(rng, *kind) for kind in runs * kinds]))


main(*map(int, sys.argv[1:]))
