"""The checked year: the one shape that every weather source is brought to."""

import hashlib
from dataclasses import dataclass
from math import nan

import numpy as np
from numpy.typing import NDArray

from dampheat.weather.findings import Status

HOURS = 8760
MONTH_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
MONTH_START_HOURS = tuple(24 * sum(MONTH_DAYS[:month]) for month in range(12))

#: Name and CF unit of each hourly variable. The two `module_` ones are measurements.
VARIABLES = {
    "air_temp_c": "degC",
    "air_rh_pct": "percent",
    "ghi_w_m2": "W m-2",
    "dni_w_m2": "W m-2",
    "dhi_w_m2": "W m-2",
    "wind_m_s": "m s-1",
    "module_temp_c": "degC",
    "module_rh_pct": "percent",
}


@dataclass(frozen=True)
class Site:
    """Where a year of weather belongs, and how its clock relates to the sun. NaN is unknown."""

    name: str = ""
    country: str = ""
    source: str = ""
    latitude: float = nan
    longitude: float = nan
    elevation_m: float = nan
    #: Hour 0 of the year starts at midnight on 1 January of a clock this far ahead of UTC.
    utc_offset_h: float = nan
    #: How far into each hour its irradiance applies: 0.5 for a mean over the hour.
    sun_offset_h: float = 0.5
    #: Wind is stored as measured at this height, and converted to 10 m where it is used.
    wind_height_m: float = 10.0


@dataclass(frozen=True)
class WeatherYear:
    """8,760 checked hours of one site.

    Attributes
    ----------
    site
        The place, its clock and the height of its wind speed.
    hourly
        Arrays with no gap, by the names in `VARIABLES`. What the source lacks is absent.
    status
        ``ok``, ``repaired`` or ``suspect``.
    notes, codes
        The text and the code of each quality finding, in the same order.
    year
        The year that tells this one from the others in its file; None if the file holds one.
    calendar_year
        The real year in which most of the weather fell; None for a typical year.
    """

    site: Site
    hourly: dict[str, NDArray[np.float32]]
    status: Status = "ok"
    notes: tuple[str, ...] = ()
    year: int | None = None
    codes: tuple[str, ...] = ()
    calendar_year: int | None = None

    def digest(self) -> str:
        """A hash of the hours and their place and clock: equal for one file saved in two ways."""
        site = self.site
        digest = hashlib.sha256(f"{site.latitude} {site.longitude} {site.utc_offset_h}".encode())
        if site.wind_height_m != 10:
            digest.update(f"{site.wind_height_m}".encode())
        for name in sorted(self.hourly):
            digest.update(name.encode())
            digest.update(np.ascontiguousarray(self.hourly[name]).data)
        return digest.hexdigest()
