"""What each program in examples/ should give, from the same stores."""

from functools import cache

from peers import curves, grid, indices, np, pd, percentile_doy, series, xr


@cache
def data(name):
    return xr.load_dataset(f"examples/data/{name}.zarr", engine="zarr", consolidated=False)


@cache
def percentiles():
    baseline = data("stations").tasmax.sel(time=slice("2012", "2014"))
    return percentile_doy(baseline, window=5, per=90).sel(percentiles=90, drop=True)


def threshold():
    return percentiles().rename(dayofyear="dayOfYear").transpose("dayOfYear", ...)


def climate_indices():
    ds = data("stations")
    # xarray's interpolation between equal values is off in the last bit, which would count ties as above.
    limits = percentiles().copy(data=percentiles().values + 1e-12)
    found = {
        "tx90p": indices.tx90p(ds.tasmax, limits),
        "dryDays": indices.maximum_consecutive_dry_days(ds.pr),
        "heatWaves": indices.heat_wave_frequency(ds.tasmin, ds.tasmax, "15 degC", "30 degC"),
    }
    return xr.Dataset(found).transpose("time", ...)


def nino_anomaly():
    sst = data("nino").sst
    climatology = sst.sel(time=slice("1971", "2000")).groupby("time.month").mean()
    return (sst.groupby("time.month") - climatology).drop_vars("month")


def nino_trend():
    anomaly = nino_anomaly()
    by_year = anomaly.assign_coords(time=anomaly.time.dt.decimal_year.values)
    return 10 * by_year.polyfit("time", 1).polyfit_coefficients.sel(degree=1)


def nino_index():
    anomaly = nino_anomaly()
    line = xr.polyval(anomaly.time, anomaly.polyfit("time", 1).polyfit_coefficients)
    return (anomaly - line).rolling(time=3, center=True).mean()


def nino_peaks():
    return nino_index().resample(time="10YS").map(lambda x: x.idxmax("time"))


def quantile_mapping():
    tasmax = data("stations").tasmax
    later = tasmax.sel(station="Seattle", drop=True).sel(time="2015")
    seasons = tasmax.sel(time=slice("2012", "2014")).groupby("time.season")
    quantiles = seasons.quantile(np.arange(21) / 20).sel(season=later.time.dt.season)
    source, target = (quantiles.sel(station=name, drop=True) for name in ("Seattle", "New York"))
    return curves(later, source, target, "quantile").drop_vars("season")


def regridded():
    target = grid(lat=np.arange(-87, 90, 6), lon=np.arange(-176.25, 180, 7.5))
    return data("coads").sst.regrid.conservative(target)


def area_integral():
    sst = data("coads").sst.astype(float)
    band = 2 * np.cos(np.radians(sst.lat)) * np.sin(np.radians(1))
    return sst.weighted(band * np.radians(2)).sum()


def composite():
    ds = data("sentinel")
    ndvi = ((ds.nir - ds.red) / (ds.nir + ds.red)).where(ds.scl.isin([4, 5, 6]))
    best = ds[["red", "nir"]].assign(ndvi=ndvi).isel(time=ndvi.argmax("time")).drop_vars("time")
    return best.assign(date=ndvi.idxmax("time"), clearDays=ndvi.count("time"))


def outliers():
    # xarray has no windows by time.
    def median(x):
        return series(lambda s: s.rolling("6h", center=True).median(), x)

    readings = data("buoy").temperature
    distance = abs(readings - median(readings))
    return (distance > median(distance) * 1.4826 * 3) & (distance > 0.5)


def cleaned():
    # xarray's resample takes many seconds for so many periods.
    even = data("buoy").temperature.where(~outliers()).to_series().resample("30min").mean()
    return even.to_xarray().interpolate_na("time", max_gap=pd.Timedelta("3h"))
