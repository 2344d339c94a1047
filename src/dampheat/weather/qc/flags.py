"""What is plausible but odd in a year. It is kept, and marked as suspect."""

import math
from collections.abc import Iterator

import numpy as np

from dampheat.io.units import QUANTITIES
from dampheat.physics.humidity import rh_from_dew_point
from dampheat.weather.calendar import date_of, runs
from dampheat.weather.countries import FAR_KM
from dampheat.weather.findings import Finding
from dampheat.weather.geography import distance_to_country_km
from dampheat.weather.rows import Floats, Values
from dampheat.weather.sun import POLAR_DEG
from dampheat.weather.year import HOURS, Site

#: Even in a strong wind, GHI above 500 W/m² warms a module by more than this on average.
_LEAST_RISE_K = 8
#: Days without any change that point to a stuck sensor.
_STUCK_DAYS = {
    "air_temp_c": 5,
    "air_rh_pct": 10,
    "ghi_w_m2": 10,
    "wind_m_s": 30,
    "module_temp_c": 5,
    "module_rh_pct": 30,
}


def check_place(site: Site) -> Iterator[Finding]:
    """Coordinates that are not in the stated country."""
    if site.country and math.isfinite(site.latitude + site.longitude):
        distance_km = distance_to_country_km(site.country, site.latitude, site.longitude)
        if distance_km > FAR_KM:
            yield Finding(
                "outside_country",
                f"the coordinates {site.latitude:g}, {site.longitude:g} are {distance_km:,.0f} km "
                f"from the stated country, {site.country}",
            )


def check_sensor(site: Site, hourly: Values, declared: frozenset[str]) -> Iterator[Finding]:
    """Sensors that are stuck, or that disagree. `declared` variables are known to be constant."""
    for name, limit_days in _STUCK_DAYS.items():
        if name in hourly and name not in declared:
            yield from _stuck(name, hourly[name], limit_days, site)
    if is_implausible(hourly):
        yield Finding(
            "implausible_air",
            "the air is hotter or more humid than in any known climate: is it in Fahrenheit?",
        )
    if "ghi_w_m2" in hourly and "ghi_w_m2" not in declared:
        mean = float(hourly["ghi_w_m2"].mean())
        if 0 < mean < 45 or mean > 350:
            yield Finding(
                "implausible_ghi",
                f"GHI averages {mean:.0f} W/m², which no known climate does: check its unit",
            )
    if "module_temp_c" in hourly and "air_temp_c" in hourly:
        coolest = float(np.percentile(hourly["module_temp_c"] - hourly["air_temp_c"], 25))
        if abs(coolest) > 12:
            yield Finding(
                "implausible_module_temp",
                f"even at night the module is {abs(coolest):.0f} °C from the air: check its unit",
            )
        elif (sunny := hourly.get("ghi_w_m2", np.zeros(HOURS)) > 500).any():
            rise = float(np.mean((hourly["module_temp_c"] - hourly["air_temp_c"])[sunny])) - coolest
            if rise < _LEAST_RISE_K:
                yield Finding(
                    "implausible_module_temp",
                    f"sunshine warms the module by only {rise:.0f} °C: is that column the "
                    "logger's own temperature?",
                )
            else:
                yield from _detached(
                    hourly["module_temp_c"] - hourly["air_temp_c"] - coolest, sunny
                )


def check_cell(site: Site, hourly: Values) -> Iterator[Finding]:
    """Weeks without change in a model's cell, as a file of zeros among the others leaves."""
    for name in ("air_temp_c", "ghi_w_m2", "wind_m_s"):
        if name in hourly:
            stuck = list(_stuck(name, hourly[name], _STUCK_DAYS[name] * 2 // 3, site))
            # A constant for the whole year was put there on purpose.
            yield from stuck if stuck and np.ptp(hourly[name]) > 0 else ()


def check_humidity(values: Values) -> Iterator[Finding]:
    """A relative humidity that is not the one that the dew point gives."""
    if {"air_temp_c", "dew_point_c", "air_rh_pct"} <= values.keys():
        air, dew, rh = (values[name][::23] for name in ("air_temp_c", "dew_point_c", "air_rh_pct"))
        if np.mean(np.abs(rh_from_dew_point(air, dew) - rh) > 20) > 0.5 and np.ptp(dew) != 0:
            yield Finding(
                "humidity_mismatch",
                "relative humidity and dew point disagree by over 20 points in most hours",
            )


def is_implausible(values: Values) -> bool:
    """Whether the air, read in °C, is often past 52 °C or has a dew point past 36 °C.

    Both are near the records, while a year in Fahrenheit passes one unless it never thaws.
    """
    air = values.get("air_temp_c", np.zeros(1))
    hot = (air > 36) & (air <= 70)
    if not hot.any():
        return False
    past = air[hot] > 52
    if "air_rh_pct" in values:
        rh = values["air_rh_pct"][hot]
        past |= (rh > rh_from_dew_point(air[hot], np.full(rh.size, 36.0))) & (rh <= 110)
    elif "dew_point_c" in values:
        past |= (values["dew_point_c"][hot] > 36) & (values["dew_point_c"][hot] <= 70)
    return bool(past.sum() > 0.01 * air.size and np.unique(air[hot][past]).size > 3)


def _detached(rise_k: Floats, sunny: np.ndarray) -> Iterator[Finding]:
    """A month in which sunshine does not warm the module's sensor."""
    hours = sunny.reshape(12, -1).sum(axis=1)
    sums_k = (rise_k * sunny).reshape(12, -1).sum(axis=1)
    if (cool := (hours >= 40) & (sums_k < _LEAST_RISE_K / 2 * hours)).any():
        yield Finding(
            "implausible_module_temp",
            f"sunshine hardly warms the module in the month from {date_of(cool.argmax() * 730)}: "
            "has its sensor come off?",
        )


def _stuck(name: str, column: Floats, limit_days: int, site: Site) -> Iterator[Finding]:
    label, unit = QUANTITIES[name].label, QUANTITIES[name].units[0].name
    # The usual case is found quickly: too few days in a row have the same value at 0:00 and 12:00.
    alike = (column[::24] == column[12::24]).tobytes()
    if b"\1" * limit_days not in 2 * alike:  # twice, since they may span the year's end
        return
    unchanged = np.append(column[1:] == column[:-1], True)
    if unchanged.all():
        yield Finding("stuck_sensor", f"{label} is constant at {column[0]:.3g} {unit} all year")
        return
    days = np.asarray(unchanged.reshape(-1, 24).all(axis=1))
    if np.count_nonzero(days) < limit_days:
        return
    starts, lengths = runs(days)
    start, length = 24 * starts[lengths.argmax()], lengths.max()
    polar_night = name == "ghi_w_m2" and column[start] < 1 and abs(site.latitude) > POLAR_DEG
    if length >= limit_days and not polar_night:
        yield Finding(
            "stuck_sensor",
            f"{label} is stuck at {column[start]:.3g} {unit} "
            f"for {length} days from {date_of(start)}",
        )
