"""The weather store: checked years in NetCDF parts of site × hour, each part one dask chunk.

Parts are never changed. A new or edited weather file goes into a new part, so the others are
neither parsed nor written again.
"""

import threading
import uuid
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import netCDF4
import numpy as np

from dampheat.errors import InputError
from dampheat.io.files import atomic_path
from dampheat.weather.year import HOURS, VARIABLES, WeatherYear

if TYPE_CHECKING:
    import xarray as xr

#: The most site-years in a part, which keeps a task's arrays under 50 MB.
PART_SITES = 64

#: The fields of `Site` that place the sun, stored along `site` beside the hours.
POSITION = ("latitude", "longitude", "utc_offset_h", "sun_offset_h")
#: All that is stored along `site`.
SITE_FIELDS = (*POSITION, "wind_height_m")

#: HDF5 is not thread-safe, and a dask cluster's workers run tasks in threads.
NETCDF_LOCK = threading.RLock()


def as_arrays(years: Sequence[WeatherYear]) -> dict[str, Any]:
    """Years as site × hour, and `SITE_FIELDS`. A variable that a year lacks is NaN for it."""
    absent = np.full(HOURS, np.nan, dtype=np.float32)
    hourly = {
        name: np.stack([year.hourly.get(name, absent) for year in years])
        for name in VARIABLES
        if any(name in year.hourly for year in years)
    }
    sites = {name: np.array([getattr(y.site, name) for y in years], float) for name in SITE_FIELDS}
    return {**hourly, **sites}


def as_dataset(years: Sequence[WeatherYear]) -> "xr.Dataset":
    """`as_arrays` as a dataset."""
    return _dataset(as_arrays(years))


def _dataset(arrays: dict[str, Any]) -> "xr.Dataset":
    import xarray as xr

    coordinates = {name: ("site", arrays.pop(name)) for name in SITE_FIELDS}
    hourly = {n: (("site", "hour"), v, {"units": VARIABLES[n]}) for n, v in arrays.items()}
    return xr.Dataset(hourly, coordinates)


def write_part(folder: Path, years: Sequence[WeatherYear]) -> str:
    """Store up to `PART_SITES` years in `folder`, in order, and return the new file's name."""
    name = f"part-{uuid.uuid4().hex}.nc"
    with NETCDF_LOCK, atomic_path(folder / name) as path, netCDF4.Dataset(path, "w") as part:
        part.set_fill_off()
        part.createDimension("site", len(years))
        part.createDimension("hour", HOURS)
        for key, values in as_arrays(years).items():
            stored = part.createVariable(key, values.dtype, ("site", "hour")[: values.ndim])
            stored.setncatts({"units": VARIABLES[key]} if key in VARIABLES else {})
            stored[:] = values
    return name


def read_part(
    path: Path, variables: Sequence[str] = tuple(VARIABLES), rows: Sequence[int] | None = None
) -> "xr.Dataset":
    """A part, or some of its rows, as `as_dataset` gave it, with the `variables` that it has."""
    return _dataset(read_arrays(path, variables, rows))


def read_arrays(path: Path, variables: Sequence[str], rows: Sequence[int] | None) -> dict[str, Any]:
    """The same as plain arrays, since xarray costs a job 0.6 s of imports."""
    try:
        with NETCDF_LOCK, netCDF4.Dataset(path) as part:
            part.set_auto_mask(False)
            whole = rows is None or list(rows) == list(range(part.dimensions["site"].size))
            wanted = slice(None) if whole else np.array(rows)
            names = [name for name in (*variables, *POSITION) if name in part.variables]
            arrays = {name: part[name][wanted] for name in names}
            # Older parts have no height, and their wind was taken to be at 10 m.
            heights = part.variables.get("wind_height_m", np.full(len(part["latitude"]), 10.0))
            return arrays | {"wind_height_m": heights[wanted]}
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. Delete the folder `store` in the output; "
            "the next run makes it again."
        ) from error
