"""From one cell's values at a year's timestamps to a checked year."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from dampheat.weather.calendar import hourly_means
from dampheat.weather.findings import Finding, WeatherError
from dampheat.weather.grid import variables as names
from dampheat.weather.grid.packing import count_wraps
from dampheat.weather.grid.periods import Period
from dampheat.weather.grid.radiation import Deaccumulator
from dampheat.weather.qc.repairs import Log, screen
from dampheat.weather.qc.unit_errors import check_units
from dampheat.weather.qc.year import check_year
from dampheat.weather.rows import Values
from dampheat.weather.year import HOURS, Site, WeatherYear

Series = dict[str, NDArray[np.float32]]


class YearMaker:
    """Holds what the cells of one period share. `ranges` has each packed quantity's range."""

    def __init__(self, period: Period, ranges: Series, station: bool) -> None:
        self._ranges, self._station = ranges, station
        self._calendar_year = period.calendar_year
        self._deaccumulate = Deaccumulator(period.timestamps)
        hours = period.hours
        in_year = np.argsort(hours, kind="stable")[np.count_nonzero(hours < 0) :]
        self._hours = hours[in_year]
        # Copying a few unbroken runs is several times as fast as picking each value.
        runs = np.split(in_year, np.flatnonzero(np.diff(in_year) != 1) + 1)
        self._runs = [slice(run[0], run[-1] + 1) for run in runs]
        self._hourly = np.array_equal(self._hours, np.arange(HOURS))

    def __call__(self, site: Site, series: Series, findings: list[Finding]) -> WeatherYear:
        """The checked year, or InputError with the cause."""
        # What only the block's other cells have must not change this one.
        series = {name: values for name, values in series.items() if _has_any(values)}
        self._refuse_wraps(series)
        if names.SSRD in series:
            irradiance, restart = self._deaccumulate(series.pop(names.SSRD))
            _supply(series, names.GHI, irradiance)
            if restart:
                site = _on_local_time(site, restart, findings)
        east, north = series.pop(names.WIND_EAST, None), series.pop(names.WIND_NORTH, None)
        if east is not None and north is not None:
            _supply(series, names.WIND, names.wind_speed(east, north))
        if not series:
            raise WeatherError("it has no values. Take it out of the file.", "missing_variable")
        if names.GHI in series and not (series[names.GHI] > 0).any():
            message = "it has no sunlight all year. Check the variable and its fill value."
            raise WeatherError(message, "missing_variable")
        year = check_year(site, self._by_hour(series, findings), findings, station=self._station)
        return replace(year, calendar_year=self._calendar_year)

    def _refuse_wraps(self, series: Series) -> None:
        for name, ranges in self._ranges.items():
            if name in series and (wraps := count_wraps(series[name], ranges)):
                raise WeatherError(
                    f"its packed integers wrap around: {name} jumps by their whole range in "
                    f"{wraps:,} steps. This happens when files are merged under one file's "
                    "scale_factor. List the original files, or merge them again and call "
                    "`.drop_encoding()` before saving.",
                    "wrapped_values",
                )

    def _by_hour(self, series: Series, findings: list[Finding]) -> Values:
        values: Values = {
            name: np.concatenate([column[run] for run in self._runs])
            for name, column in series.items()
        }
        if self._hourly:
            return values
        check_units(values)
        log: Log = {}
        # A code for a missing value must go before it is averaged with good ones.
        values = hourly_means(screen(values, log), self._hours)
        findings += [finding for each in log.values() for finding in each]
        return values


def _has_any(values: NDArray[np.float32]) -> bool:
    """The first value nearly always tells. Looking at all of them is 5% of a cell's checks."""
    return not (math.isnan(values[0]) and np.isnan(values).all())


def _supply(series: Series, name: str, values: NDArray[np.float32]) -> None:
    own = series.get(name)
    series[name] = values if own is None else np.where(np.isnan(own), values, own)


def _on_local_time(site: Site, restart: int, findings: list[Finding]) -> Site:
    """ERA5-Land's sums restart at 00 UTC, which tells how far the timestamps were moved."""
    offset_h = restart - 24 if restart > 14 or (restart > 11 and site.longitude < 0) else restart
    text = f"the daily sums of ssrd show that the times are local, about UTC{offset_h:+}"
    findings.append(Finding("time_zone_inferred", text))
    return replace(site, utc_offset_h=float(offset_h))
