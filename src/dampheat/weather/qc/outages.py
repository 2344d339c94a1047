"""Numbers that are no weather: outages written as zeros, stuck sensors and wrapped integers.

The limits were chosen on 2,261 typical years of the EnergyPlus collection, read as a logger's.
"""

import numpy as np
from numpy.typing import NDArray

from dampheat.io.text import counted
from dampheat.io.units import QUANTITIES
from dampheat.weather.calendar import MAX_MISSING, date_of, runs
from dampheat.weather.findings import WeatherError
from dampheat.weather.qc.repairs import Log, record
from dampheat.weather.rows import Floats, Values
from dampheat.weather.sun import POLAR_DEG
from dampheat.weather.year import HOURS

Flags = NDArray[np.bool_]

_TEMPERATURES = ("air_temp_c", "dew_point_c", "module_temp_c")
#: A step to or from exactly zero that is larger than this, in kelvin, is no weather.
_JUMP_K = 8
#: A step to any one value and back that is larger than this, in K or m/s, is no weather either.
_SPIKE = {"air_temp_c": 20, "dew_point_c": 20, "module_temp_c": 40, "wind_m_s": 30}
#: Hours without any change after which a logger's sensor is taken to be stuck.
_STUCK_HOURS = {
    "air_temp_c": 48,
    "air_rh_pct": 48,
    "ghi_w_m2": 48,
    "wind_m_s": 96,
    "module_temp_c": 24,
}
#: A dead sensor's noise stays below these, so changes there do not count.
_NOISE = {"air_rh_pct": 1.5, "ghi_w_m2": 3, "wind_m_s": 0.1}
#: The hours for a logger that repeats its last row.
_FROZEN_HOURS = 15
#: The same for a sensor while another one is stuck.
_STUCK_TOGETHER_HOURS = 8
#: A sensor that repeats its value in fewer of the hours than this is stuck after half the time.
_SELDOM = 0.25
#: Such a pyranometer is stuck once it repeats a value of daylight, in W/m², for these hours.
_DAYLIGHT, _STUCK_DAYLIGHT_HOURS = 20, 4
#: The air does not stay the same for this long if some of the hours have sunshine, in W/m².
_STUCK_IN_SUNSHINE_HOURS, _SUNNY_HOURS, _SUNSHINE = 28, 5, 500


def without_outages(values: Values, log: Log, *, curated: bool, spikes: bool = True) -> Values:
    """With NaN for the zeros, or other codes, that a logger writes while it is down.

    A `curated` source, such as a typical year, is changed only on the clearest evidence.
    Without `spikes`, leaps to other values than zero are left for the caller to judge.
    """
    down = np.zeros(len(next(iter(values.values()))), bool)
    dead: dict[str, Flags] = {}
    for humidity, temperature in (("air_rh_pct", "air_temp_c"), ("module_rh_pct", "module_temp_c")):
        dry = values[humidity] == 0 if humidity in values else down[:0]
        # A column of nothing but zeros is one that the source does not have.
        if dry.any() and (values[humidity] > 0).any():
            if temperature in values:
                # Zero kelvin is out of range, and so is missing already.
                down |= dry & (_is_zero(values[temperature]) | np.isnan(values[temperature]))
                # A probe that is unplugged reads the foot of both of its ranges.
                dead[temperature] = dry & (values[temperature] < -39) & (not curated)
            if humidity == "air_rh_pct" and (not curated or dry.mean() > 0.001):
                dead[humidity] = dry
    for name in () if curated else _TEMPERATURES:
        if name in values:
            dead[name] = _dropouts(values[name]) | dead.get(name, False)
    for name in _SPIKE.keys() & values.keys() if spikes and not curated else ():
        known = dead.get(name, False)
        dead[name] = known | _spikes(np.where(known | down, np.nan, values[name]), _SPIKE[name])
    if "air_temp_c" in dead and not curated:
        for name in values.keys() & {"dew_point_c", "specific_humidity_g_kg", "air_rh_pct"}:
            down |= dead["air_temp_c"] & (_is_zero(values[name]) | np.isnan(values[name]))
    if not down.any() and not any(flags.any() for flags in dead.values()):
        return values
    cleaned = {}
    for name, column in values.items():
        zero = _is_zero(column) if name in _TEMPERATURES else column == 0
        missing = (down & zero) | dead.get(name, False)
        cleaned[name] = np.where(missing, np.nan, column)
        if missing.any():
            count = counted(int(missing.sum()), "value" if (missing & ~zero).any() else "zero")
            record(log, name, "outage", f"{count} taken as an outage")
    return cleaned


def without_stuck_hours(hourly: Values, latitude: float, log: Log) -> Values:
    """With NaN where a logger's value does not change, if that leaves enough of the year."""
    levels = {n: np.maximum(hourly[n], _NOISE.get(n, -np.inf)) for n in _STUCK_HOURS if n in hourly}
    same = {name: level == np.roll(level, 1) for name, level in levels.items()}
    alone = {name: _stuck(name, hourly, unchanged, latitude) for name, unchanged in same.items()}
    frozen, failing = np.zeros((2, HOURS), bool)
    if len(same) > 2:
        frozen = _in_long_runs(np.logical_and.reduce(list(same.values())), _FROZEN_HOURS)
    for stuck in alone.values():
        failing |= stuck & (not stuck.all())
    cleaned = dict(hourly)
    for name, unchanged in same.items():
        column, stuck = hourly[name], frozen | alone[name]
        if name != "ghi_w_m2":  # which stands still every night
            stuck |= _in_long_runs(unchanged & failing, _STUCK_TOGETHER_HOURS)
        if stuck.any() and not stuck.all():
            usable = np.mean(stuck | np.isnan(column)) <= MAX_MISSING
            first = int(stuck.argmax())
            text = (
                f"stuck for {stuck.sum():,} hours in all, first at {column[first]:.3g} "
                f"{QUANTITIES[name].units[0].name} on {date_of(first)}, and "
            )
            record(log, name, "stuck_sensor", text + ("taken as missing" if usable else "kept"))
            cleaned[name] = np.where(stuck & usable, np.nan, column)
    return cleaned


#: The share of its range that makes a step large, and how many large steps a wrapped variable has
#: at most for each leap. Sound weather has more, since the larger a step, the rarer it is.
_WRAP_LIMITS = {
    "air_temp_c": (0.3, 1.3),
    "dew_point_c": (0.3, 1.3),
    "air_rh_pct": (0.5, 1.5),
    "ghi_w_m2": (0.55, 2.0),
}


def refuse_wrapped(hourly: Values) -> None:
    """Refuse a variable that is smooth but for leaps from one end of its range to the other."""
    for name, (large, most) in _WRAP_LIMITS.items():
        if (column := hourly.get(name)) is None:
            continue
        steps = np.abs(column[1:] - column[:-1])
        span = np.fmax.reduce(column) - np.fmin.reduce(column)
        (leaps,) = (steps > 0.69 * span).nonzero()
        # Noise has steps of every size, and spikes to a code for missing go to one value.
        if leaps.size <= 5 or np.count_nonzero(steps > large * span) >= most * leaps.size:
            continue
        ends = np.sort([column[leaps], column[leaps + 1]], axis=0)
        if min(np.unique(end).size for end in ends) > 5:
            raise WeatherError(
                f"its {QUANTITIES[name].label} leaps {leaps.size:,} times from one end of its "
                f"range to the other within an hour, first on {date_of(leaps[0])}. Packed integers "
                "have wrapped round, as when NetCDF files are joined under one `scale_factor`. "
                "Use the original files, or call `drop_encoding()` before saving them with xarray.",
                "wrapped_values",
            )


def _stuck(name: str, hourly: Values, unchanged: Flags, latitude: float) -> Flags:
    """The hours in which one sensor repeats its value for longer than the weather does."""
    column, limit_h = hourly[name], _STUCK_HOURS[name]
    stuck, usual = np.zeros(HOURS, bool), unchanged
    if name in ("air_temp_c", "air_rh_pct") and "ghi_w_m2" in hourly and not unchanged.all():
        starts, lengths = runs(_in_long_runs(unchanged, _STUCK_IN_SUNSHINE_HOURS))
        sunny = np.cumsum(np.tile(hourly["ghi_w_m2"] > _SUNSHINE, 2))
        chosen = sunny[starts + lengths - 1] - sunny[starts] >= _SUNNY_HOURS
        stuck = _flags_of(starts[chosen], lengths[chosen], HOURS)
    if name == "air_rh_pct":  # fog may last for a week
        usual = unchanged = unchanged & (column < 97)
    elif name == "wind_m_s" and np.mean(column == 0) < _SELDOM / 2:  # calms are rare here
        stuck = _in_long_runs(unchanged & (column == 0), limit_h // 2)
    elif name == "ghi_w_m2":
        usual = unchanged[column > _DAYLIGHT]
        unchanged = unchanged & (column > (_NOISE[name] if abs(latitude) > POLAR_DEG else -1))
    if name != "module_temp_c" and np.count_nonzero(usual) < _SELDOM * usual.size:
        limit_h = limit_h // 2 - 1  # the first hour of a run is no repeat
        if name == "ghi_w_m2":
            stuck = _in_long_runs(unchanged & (column > _DAYLIGHT), _STUCK_DAYLIGHT_HOURS)
    return stuck | _in_long_runs(unchanged, limit_h)


def _spikes(column: Floats, least: float) -> Flags:
    """Runs of one value that a column leaps to and then back from."""
    steps = np.diff(column)
    if not (np.abs(steps) > least).any():
        return np.zeros(column.size, bool)
    changes = np.flatnonzero(steps)
    into, out = steps[changes[:-1]], steps[changes[1:]]
    chosen = (np.minimum(np.abs(into), np.abs(out)) > least) & (into * out < 0)
    # A true value between two false ones leaps too, but lies nearer to the usual values.
    apart = np.abs(column - np.nanmedian(column))
    chosen &= apart[changes[1:]] > apart[changes[:-1]]
    return _flags_of(changes[:-1][chosen] + 1, np.diff(changes)[chosen], column.size)


def _is_zero(temp_c: Floats) -> Flags:
    """Zero as it was written, in °C or in °F."""
    return np.asarray((temp_c == 0) | (np.abs(temp_c + 160 / 9) < 1e-4))


def _dropouts(temp_c: Floats) -> Flags:
    """Runs of zeros that the temperature jumps into and out of."""
    zero = _is_zero(temp_c)
    if not zero.any() or zero.all():
        return np.zeros(zero.size, bool)
    starts, lengths = runs(zero)
    before, after = (
        np.abs(temp_c.take(at, mode="wrap") - temp_c[starts])
        for at in (starts - 1, starts + lengths)
    )
    lesser_k = np.where(lengths >= 3, _JUMP_K / 2, _JUMP_K)
    chosen = (np.maximum(before, after) > _JUMP_K) & (np.minimum(before, after) > lesser_k)
    return _flags_of(starts[chosen], lengths[chosen], zero.size)


def _in_long_runs(flags: Flags, length: int) -> Flags:
    starts, lengths = runs(flags)
    return _flags_of(starts[lengths >= length], lengths[lengths >= length], flags.size)


def _flags_of(starts: NDArray[np.int64], lengths: NDArray[np.int64], size: int) -> Flags:
    flags = np.zeros(size, bool)
    for start, length in zip(starts, lengths, strict=True):
        flags[np.arange(start, start + length) % size] = True
    return flags
