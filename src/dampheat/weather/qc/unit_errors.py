"""Values in another unit than they are taken to be in. They are refused, never guessed at."""

from collections.abc import Collection, Iterator, Mapping

import numpy as np

from dampheat.io.units import QUANTITIES
from dampheat.physics.humidity import saturation_pressure_pa
from dampheat.weather.findings import Settings, WeatherError
from dampheat.weather.qc.flags import is_implausible
from dampheat.weather.rows import Floats, Values

#: Enough values to judge a unit by. Their spacing is odd, so that all hours of the day come up.
_SAMPLE = 1000
#: Of a year's hours, 1% have more GHI than this, in W/m², at a typical site and at any.
_USUAL_PEAK, _LEAST_PEAK = 850, 400
#: No climate keeps its RH below this; the driest of 2,261 typical years reaches 64% in 1% of hours.
_LEAST_PEAK_RH = 45

_Error = tuple[str, Settings]


def check_units(values: Values) -> None:
    """Refuse values that are plainly not in the store's units."""
    if errors := unit_errors(values, (), {}, 1, False):
        text = " Also, ".join(map(str, errors))
        raise WeatherError(f"{text} Convert the values.", "wrong_unit")


def unit_errors(
    values: Values,
    assumed: Collection[str],
    columns: Mapping[str, str],
    step_h: float,
    whole_year: bool,
) -> list[WeatherError]:
    """Each variable that is in another unit. Less evidence will do if its unit is `assumed`."""
    if not values:
        return []
    step = 24 * (len(next(iter(values.values()))) // (24 * _SAMPLE)) + 7
    sample = {name: column[::step] for name, column in values.items()}
    found = {
        **dict(_temperature_errors(sample, assumed)),
        **dict(_humidity_errors(sample, columns)),
        **dict(_irradiance_errors(sample, assumed, step_h, whole_year)),
    }
    errors = []
    if "ghi_w_m2" in values and _is_running_total(values["ghi_w_m2"]):
        found.pop("ghi_w_m2", None)
        text = (
            "its GHI only rises until it is reset, so it is a running total, as in ERA5-Land. "
            "Subtract the row before from each row, except after a reset."
        )
        errors.append(WeatherError(text, "wrong_unit"))
    for name, (unit, settings) in found.items():
        label, units, *_ = QUANTITIES[name]
        known = sample[name][~np.isin(np.abs(sample[name]), (999, 9999)) & ~np.isnan(sample[name])]
        span = f" (about {known.min():.4g} to {known.max():.4g})" if known.size else ""
        text = f"its {label}{span} looks like {unit}, not {units[0].name}."
        errors.append(WeatherError(text, "wrong_unit", settings))
    return errors


def _temperature_errors(sample: Values, assumed: Collection[str]) -> Iterator[tuple[str, _Error]]:
    unit = ""
    for name in ("air_temp_c", "dew_point_c", "module_temp_c"):
        if (column := sample.get(name)) is None:
            continue
        if name != "air_temp_c" and unit and name in assumed and _like_air(name, sample):
            pass  # one logger has one unit
        elif not (column > 35).any():
            continue
        elif _is_common(column[(column > 180) & (column < 400)], column, 0.5):
            unit = "kelvin" * (not ((column > 0) & (column < 150)).any())
        elif name == "air_temp_c":
            unit = "Fahrenheit" * _air_in_fahrenheit(sample, name in assumed)
        elif name == "dew_point_c":
            unit = "Fahrenheit" * (name in assumed and _dew_point_in_fahrenheit(sample))
        else:
            unit = "Fahrenheit" * (name in assumed and _module_in_fahrenheit(sample))
        if unit:
            yield name, (unit, {f"units.{name}": (unit[0].upper(), "")})


def _like_air(name: str, sample: Values) -> bool:
    """Whether a temperature often comes near the air's, as it does in one unit."""
    gaps = np.abs(sample[name] - sample.get("air_temp_c", np.nan))
    return bool(np.mean(gaps < 12) > 0.1)


def _dew_point_in_fahrenheit(sample: Values) -> bool:
    if "air_rh_pct" in sample or "air_temp_c" not in sample:
        return False
    air, dew = sample["air_temp_c"], sample["dew_point_c"]
    return bool(np.mean(dew > air + 3) > 0.3 and np.mean((dew - 32) / 1.8 > air + 3) < 0.02)


def _humidity_errors(sample: Values, columns: Mapping[str, str]) -> Iterator[tuple[str, _Error]]:
    for name in ("air_rh_pct", "module_rh_pct"):
        if (column := sample.get(name)) is None or _is_common_rh(column):
            continue
        fraction = _is_small(column, 1.5, 110)
        if name == "air_rh_pct" and _is_absolute_humidity(sample, 100 if fraction else 1):
            yield name, _other_humidity(sample, columns.get(name), fraction)
        elif fraction:
            yield name, ("a fraction", {f"units.{name}": ("fraction", "")})


def _other_humidity(sample: Values, column: str | None, fraction: bool) -> _Error:
    """Specific humidity, or else a dew point, which would be too much water as g/kg."""
    values, air = sample["air_rh_pct"], sample["air_temp_c"].clip(-70, 70)
    saturated_g_kg = saturation_pressure_pa(air) * 622 / 101_325
    impossible = ((values < 0) & (values > -70)) | ((values > 1.6 * saturated_g_kg) & (values < 70))
    touches_air = np.mean(np.abs(values - air) < 1.5) > 0.02 and np.mean(values > air + 2) < 0.01
    if not fraction and (impossible.mean() > 0.02 or touches_air):
        label, key, unit = "a dew point", "dew_point_c", "°C"
    else:
        label, key, unit = "specific humidity", "specific_humidity_g_kg", "g/kg"
    settings: Settings = {
        "columns.air_rh_pct": (None, ""),
        f"columns.{key}": (column, "check this against the file's documentation"),
        f"units.{key}": ("kg/kg" if fraction else unit, ""),
    }
    return label, settings


def _is_common_rh(column: Floats) -> bool:
    return bool(np.count_nonzero((column > _LEAST_PEAK_RH) & (column <= 110)) > 0.05 * column.size)


def _is_absolute_humidity(sample: Values, scale: float) -> bool:
    """Whether RH is always low, and does not fall as the air warms, as a true one does."""
    rh, air = sample["air_rh_pct"] * scale, sample.get("air_temp_c")
    if air is None:
        return False
    both = (rh > 0) & (rh <= 110) & (air > -70) & (air < 400) & (air != 99.9)
    rh, air = rh[both], air[both]
    if np.unique(rh).size <= 5 or np.ptp(air) == 0 or np.mean(rh > _LEAST_PEAK_RH) > 0.01:
        return False
    return bool(np.corrcoef(rh, air)[0, 1] > -0.2)


def _irradiance_errors(
    sample: Values, assumed: Collection[str], step_h: float, whole_year: bool
) -> Iterator[tuple[str, _Error]]:
    name = "ghi_w_m2" if "ghi_w_m2" in sample or "dni_w_m2" not in assumed else "dni_w_m2"
    if (column := sample.get(name)) is None:
        return
    if _is_small(column, 6, 990):
        looks = "kW/m² or MJ/m²"
    elif _is_common(column[column > 1400], column, 0.05):
        looks = "J/m² or kJ/m²"
    elif whole_year and name in assumed and _is_dim(column, step_h):
        looks = "a sum over each row"
    else:
        return
    peak = np.percentile(column[(column >= 0) & ~np.isin(column, (999, 9999))], 99)
    scales = {unit.scale(step_h): unit.name for unit in reversed(QUANTITIES[name].units)}
    misfit = {
        unit: abs(np.log(peak * scale / _USUAL_PEAK + 1e-9)) for scale, unit in scales.items()
    }
    fitting = [unit for unit in sorted(misfit, key=misfit.__getitem__) if misfit[unit] < 0.5]
    choice = (
        (fitting[0], ", ".join(f"or {unit}" for unit in fitting[1:])) if fitting else ("UNIT", "")
    )
    alike = [
        each for each in ("ghi_w_m2", "dni_w_m2", "dhi_w_m2") if each in assumed or each == name
    ]
    yield name, (looks, {f"units.{each}": choice for each in alike})


def _is_running_total(column: Floats) -> bool:
    """Whether it rises in far more rows than it falls in, and keeps its value overnight."""
    part = column[:20_000]
    steps = part[1:] - part[:-1]
    falls = np.count_nonzero(steps < 0)
    if not 10 < 5 * falls < np.count_nonzero(steps > 0):
        return False
    return bool(np.count_nonzero((steps == 0) & (part[1:] > 0)) > 2 * falls)


def _is_dim(column: Floats, step_h: float) -> bool:
    # The sum over half an hour of the brightest sunshine passes `_LEAST_PEAK`.
    peak, share = (600, 0.002) if step_h == 0.5 else (_LEAST_PEAK, 0.005)
    bright = np.count_nonzero((column > peak) & (column < 990))
    return bool(bright < share * column.size and np.unique(column[column > 0]).size > 50)


def _is_small(column: Floats, limit: float, codes_from: float) -> bool:
    small = np.count_nonzero((column > 0) & (column <= limit))
    return bool(small > 20 * np.count_nonzero((column > limit) & (column < codes_from)))


def _is_common(found: Floats, column: Floats, share: float) -> bool:
    """Whether `found` is over a share of the column, and more than a few codes for missing."""
    return found.size > share * column.size and np.unique(found).size > 5


def _air_in_fahrenheit(sample: Values, assumed: bool) -> bool:
    air = sample["air_temp_c"]
    if _is_common(air[(air > 45) & (air < 135)], air, 0.3):
        return True
    # A failing sensor jumps to its wild values; a year in Fahrenheit passes through all of them.
    steps = (air[(air > low) & (air <= low + 10)] for low in (40, 50, 60))
    if all(_is_common(step, air, 0.01) for step in steps):
        return True
    return assumed and np.unique(air).size > 5 and is_implausible(sample)


def _module_in_fahrenheit(sample: Values) -> bool:
    module = sample["module_temp_c"]
    air = sample.get("air_temp_c", np.full(module.size, np.nan))
    both = (np.abs(air) <= 70) & (np.abs(module) < 250)
    if both.mean() < 0.5:
        # Half the hours are night, when a module is no warmer than the air.
        return _is_common(module[(module > 38) & (module < 250)], module, 0.45)
    module, air = module[both], air[both]
    as_celsius = np.percentile(np.abs(module - air), 40)
    as_fahrenheit = np.percentile(np.abs((module - 32) / 1.8 - air), 40)
    return bool(as_celsius > 10 and as_fahrenheit < 3 and module.std() > 1.4 * air.std())
