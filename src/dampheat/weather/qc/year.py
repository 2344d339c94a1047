"""The rules that make 8,760 hours of values a checked year."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from dampheat.io.units import QUANTITIES
from dampheat.physics.humidity import rh_from_dew_point, saturation_pressure_pa
from dampheat.weather import sun
from dampheat.weather.calendar import MAX_MISSING, date_of, runs
from dampheat.weather.findings import Finding, WeatherError, worst, worst_first
from dampheat.weather.qc import flags
from dampheat.weather.qc.clock import check_clock, with_clock
from dampheat.weather.qc.outages import refuse_wrapped, without_outages, without_stuck_hours
from dampheat.weather.qc.repairs import COMPONENTS, Log, fill_gaps, reported, screen, substitute
from dampheat.weather.qc.unit_errors import check_units
from dampheat.weather.rows import Floats, Values
from dampheat.weather.year import HOURS, VARIABLES, Site, WeatherYear

_ABSENT = np.full(HOURS, np.nan, np.float32)
#: How far the year's DNI and DHI together may be from its GHI.
_MAX_CLOSURE_ERROR = 0.15
_INSTEAD = {
    "air_rh_pct": "no humidity: neither relative humidity nor dew point",
    "ghi_w_m2": "no irradiance: neither GHI, nor DNI and DHI with a location",
}


@dataclass(frozen=True)
class Origin:
    """What the checks need to know of where some hours come from."""

    #: A model's cell is no station: it has no country, and its humidity is always derived.
    station: bool
    #: Whether a publisher has checked them, as for a typical year. They are then changed less.
    curated: bool
    #: As in `Rows`.
    label_assumed: bool = False
    constants: frozenset[str] = frozenset()


def check_year(
    site: Site,
    hourly: Mapping[str, Floats],
    findings: Sequence[Finding] = (),
    *,
    station: bool = True,
) -> WeatherYear:
    """Check and repair 8,760 hours, in which NaN is missing, or raise `InputError` with the cause.

    `hourly` has names of `VARIABLES`, and may have `dew_point_c`, `specific_humidity_g_kg` and
    `pressure_hpa`. `findings` are those made so far. For `station`, see `Origin`.
    """
    values = dict(hourly)
    check_units(values)
    log: Log = {}
    values = without_outages(screen(values, log), log, curated=not station)
    return repair_year(site, values, log, findings, Origin(station, curated=not station))


def repair_year(
    site: Site, values: Values, log: Log, earlier: Sequence[Finding], origin: Origin
) -> WeatherYear:
    """`check_year` for values that are screened already."""
    values = {name: column.astype(np.float32, copy=False) for name, column in values.items()}
    refuse_wrapped(values)
    findings = [*earlier, *(flags.check_humidity(values) if origin.station else ())]
    if not origin.curated:
        values = without_stuck_hours(values, site.latitude, log)
    _derive_humidity(values, log if origin.station or "air_rh_pct" in values else {})
    if "specific_humidity_g_kg" in values and "air_temp_c" in values:
        rh = _rh_from_specific_humidity(site, values, findings)
        substitute(values, "air_rh_pct", rh, "specific humidity", log if origin.station else {})
    site = with_clock(site, values, origin.label_assumed, findings)
    _use_components(site, values, log, findings)
    hourly = _without_gaps(values, log, findings)
    findings += reported(log, hourly)
    if site.wind_height_m != 10 and "wind_m_s" in hourly:
        text = f"wind speed at {site.wind_height_m:g} m is converted to 10 m by a power law"
        findings.append(Finding("wind_height", text))
    if "ghi_w_m2" in hourly and "ghi_w_m2" not in origin.constants:
        findings.extend(check_clock(site, hourly["ghi_w_m2"], origin.curated))
    if origin.station:
        stuck = {name for name in log if any(each.code == "stuck_sensor" for each in log[name])}
        findings.extend(flags.check_sensor(site, hourly, origin.constants | stuck))
        findings.extend(flags.check_place(site))
    else:
        findings.extend(flags.check_cell(site, hourly))
    # Adding zero turns the -0.0 that some sources write into 0.0.
    stored = {name: np.add(column, 0, dtype=np.float32) for name, column in hourly.items()}
    findings = worst_first(findings)
    codes, notes = tuple(each.code for each in findings), tuple(each.text for each in findings)
    return WeatherYear(site, stored, worst(codes), notes, codes=codes)


def _derive_humidity(values: Values, log: Log) -> None:
    rh = values.get("air_rh_pct")
    if rh is not None and not rh.max() > 0 and not (rh > 0).any():
        # Some programs write zeros for a column that they do not have.
        del values["air_rh_pct"]
        rh = None
    air, dew = values.get("air_temp_c"), values.get("dew_point_c")
    if air is None or dew is None or (rh is not None and not np.isnan(rh).any()):
        return
    if not (np.abs(dew) > 0).any():
        return
    if np.count_nonzero(dew > air + 3) > MAX_MISSING * HOURS:
        if rh is None or np.isnan(rh).mean() > MAX_MISSING:
            raise WeatherError(
                "its humidity would come from the dew point, but that is often above the air "
                "temperature. Check the unit and the order of both columns.",
                "wrong_unit",
            )
        return
    substitute(values, "air_rh_pct", rh_from_dew_point(air, dew), "the dew point", log)


def _rh_from_specific_humidity(site: Site, values: Values, findings: list[Finding]) -> Floats:
    pressure_hpa = values.get("pressure_hpa", _ABSENT)
    elevation_m = site.elevation_m if math.isfinite(site.elevation_m) else 0
    standard_hpa = 1013.25 * (1 - 2.25577e-5 * elevation_m) ** 5.25588
    # A pressure that was reduced to sea level is not that of the air at a high site.
    at_sea_level = np.mean(pressure_hpa > 1.04 * standard_hpa) > 0.5 and elevation_m > 300
    if at_sea_level or np.isnan(pressure_hpa).mean() > MAX_MISSING:
        pressure_hpa = np.full(HOURS, standard_hpa, np.float32)
        text = f"air pressure taken to be {standard_hpa:.0f} hPa, the standard at {elevation_m:g} m"
        findings.append(Finding("pressure_assumed", text))
    share = values["specific_humidity_g_kg"] / 1000
    # 0.622 is the molar mass of water over that of dry air.
    vapour_pa = 100 * pressure_hpa * share / (0.622 + 0.378 * share)
    rh = 100 * vapour_pa / saturation_pressure_pa(values["air_temp_c"])
    if np.mean(rh > 115) > MAX_MISSING:
        raise WeatherError(
            "its specific humidity is often more than the air can hold. Check whether that column "
            "is a dew point, a vapour pressure or in g/m³, and check the air temperature's unit.",
            "wrong_unit",
        )
    return np.asarray(np.minimum(rh, 100))


def _use_components(site: Site, values: Values, log: Log, findings: list[Finding]) -> None:
    """Repair GHI from DNI and DHI, or take those two out if they cannot be trusted."""
    dni, dhi = (values.get(name) for name in COMPONENTS)
    if dni is not None and dhi is not None and sun.is_placed(site):
        total = dni * sun.cos_zenith(site) + dhi
        ghi = values.get("ghi_w_m2", _ABSENT)
        total_sum, ghi_sum = total.sum(), ghi.sum()
        if gaps := math.isnan(total_sum + ghi_sum):
            both = ~np.isnan(total + ghi)
            total_sum, ghi_sum = total[both].sum(), ghi[both].sum()
        if abs(total_sum - ghi_sum) <= _MAX_CLOSURE_ERROR * ghi_sum and (total > 0).any():
            if not gaps:
                return
            total[total > QUANTITIES["ghi_w_m2"].valid[1]] = np.nan
            substitute(values, "ghi_w_m2", total, "DNI and DHI", log)
            if max(map(_count_missing, (dni, dhi))) <= MAX_MISSING * HOURS:
                return
            findings.append(Finding("variable_left_out", "DNI and DHI left out: over 5% missing"))
        elif ghi_sum > 0:
            share = total_sum / ghi_sum
            findings.append(
                Finding(
                    "variable_left_out", f"DNI and DHI left out: they add up to {share:.0%} of GHI"
                )
            )
    for name in COMPONENTS:
        values.pop(name, None)


def _without_gaps(values: Values, log: Log, findings: list[Finding]) -> Values:
    needed = (
        ["module_temp_c"] if "module_temp_c" in values else ["air_temp_c", "ghi_w_m2", "wind_m_s"]
    )
    needed.insert(1, "module_rh_pct" if "module_rh_pct" in values else "air_rh_pct")
    hourly = {}
    for name in VARIABLES:
        count = _count_missing(values[name]) if name in values else HOURS
        if count <= MAX_MISSING * HOURS:
            hourly[name] = fill_gaps(name, values[name], log) if count else values[name]
        elif name in needed:
            raise WeatherError(
                _too_many_gaps(name, np.isnan(values.get(name, _ABSENT)), log.get(name, [])),
                "too_many_gaps",
            )
        elif name in values:
            findings.append(
                Finding("variable_left_out", f"{QUANTITIES[name].label} left out: over 5% missing")
            )
    return hourly


def _count_missing(column: Floats) -> int:
    return int(np.count_nonzero(np.isnan(column)))


def _too_many_gaps(name: str, missing: np.ndarray, log: Sequence[Finding]) -> str:
    label = QUANTITIES[name].label
    causes = [each.text.removeprefix(f"{label}: ") for each in log if each.code != "clipped"]
    detail = f" ({'; '.join(causes[:2])})" if causes else ""
    remedy = "Use a more complete file."
    if name.startswith("module_"):
        remedy = f"To model it instead, set `columns: {{{name}: null}}` in weather.tables."
    if missing.all():
        return f"it has {_INSTEAD.get(name, f'no {label}')}{detail}. {remedy}"
    starts, lengths = runs(missing)
    return (
        f"{label} is missing in {missing.sum():,} of 8,760 hours, over the limit of 5%{detail}; "
        f"the longest gap is {lengths.max():,} h from {date_of(starts[lengths.argmax()])}. {remedy}"
    )
