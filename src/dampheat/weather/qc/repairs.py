"""Repairing values: those out of range, those that others give, and gaps."""

from collections.abc import Collection

import numpy as np

from dampheat.io.text import counted
from dampheat.io.units import QUANTITIES
from dampheat.weather.calendar import runs
from dampheat.weather.findings import Finding
from dampheat.weather.rows import Floats, Values
from dampheat.weather.year import HOURS

COMPONENTS = ("dni_w_m2", "dhi_w_m2")
#: The longest gap that a straight line fills.
MAX_LINEAR_GAP_H = 6

#: What was done to each variable, kept apart because a variable may yet be left out.
Log = dict[str, list[Finding]]


def record(log: Log, name: str, code: str, text: str) -> None:
    """Note what was done to a variable."""
    log.setdefault(name, []).append(Finding(code, f"{QUANTITIES[name].label}: {text}"))


def screen(values: Values, log: Log) -> Values:
    """Make impossible values NaN, and move those just past a physical limit onto it."""
    return {
        name: _screened(name, column, log.setdefault(name, [])) for name, column in values.items()
    }


def _screened(name: str, column: Floats, log: list[Finding]) -> Floats:
    label, units, (lowest, highest), (low, high) = QUANTITIES[name]
    if low <= column.min() and column.max() <= high:
        return column
    impossible = (column < lowest) | (column > highest)
    if impossible.any():
        text = (
            f"{label}: {counted(int(impossible.sum()), 'value')} coded as missing or outside "
            f"{lowest:g} to {highest:g} {units[0].name} (the first is {column[impossible][0]:g})"
        )
        log.append(Finding("out_of_range", text))
        column = np.where(impossible, np.nan, column)
    for side, limit, past in (("below", low, column < low), ("above", high, column > high)):
        if past.any():
            count = counted(int(past.sum()), "value")
            log.append(Finding("clipped", f"{label}: {count} {side} {limit:g} set to {limit:g}"))
    return np.clip(column, low, high)


def substitute(values: Values, name: str, estimate: Floats, origin: str, log: Log) -> None:
    """Put `estimate` where the variable is missing."""
    column, taken = values.get(name), ~np.isnan(estimate)
    if column is not None:
        taken &= np.isnan(column)
    if count := int(np.count_nonzero(taken)):
        values[name] = estimate if column is None else np.where(taken, estimate, column)
        record(log, name, "derived", f"{counted(count, 'hour')} derived from {origin}")


def fill_gaps(name: str, column: Floats, log: Log) -> Floats:
    """Fill short gaps by a line, and long ones from the same hour of the days on either side."""
    missing = np.isnan(column)
    if not missing.any():
        return column
    long = np.zeros(HOURS, dtype=bool)
    for start, length in zip(*runs(missing), strict=True):
        if length > MAX_LINEAR_GAP_H:
            long[np.arange(start, start + length) % HOURS] = True
    filled = _interpolated(column, missing)
    by_hour = filled.reshape(-1, 24).T
    for hour, days in enumerate(long.reshape(-1, 24).T):
        if days.any():
            by_hour[hour] = _interpolated(by_hour[hour], days)
    for how, hours in (("linearly", missing & ~long), ("from the nearest days", long)):
        if hours.any():
            count = counted(int(hours.sum()), "missing hour")
            record(log, name, "gap_filled", f"{count} filled {how}")
    return filled


def _interpolated(column: Floats, missing: np.ndarray) -> Floats:
    """A copy with lines across what is missing; the end joins the start."""
    known = np.flatnonzero(~missing)
    known = np.concatenate([known[-1:] - len(column), known, known[:1] + len(column)])
    filled = column.copy()
    filled[missing] = np.interp(np.flatnonzero(missing), known, column.take(known, mode="wrap"))
    return filled


def reported(log: Log, names: Collection[str]) -> list[Finding]:
    """What was done to the variables in `names`. DNI and DHI do not change the status."""
    return [
        entry._replace(code="components_repaired") if name in COMPONENTS else entry
        for name, entries in log.items()
        if name in names
        for entry in entries
    ]
