"""From one weather file, in any format, to checked years or the reason why there are none."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from dampheat.errors import InputError
from dampheat.weather.archives import Member, member_content, members
from dampheat.weather.calendar import YearRows, arrange, hourly_means
from dampheat.weather.countries import with_country
from dampheat.weather.formats.detect import read_rows
from dampheat.weather.layout import TableLayout
from dampheat.weather.quality import mend_year
from dampheat.weather.repairs import Log, screen
from dampheat.weather.rows import Findings, Rows
from dampheat.weather.slips import refuse_unit_slips
from dampheat.weather.year import Status, WeatherYear

_BY_WEIGHT: tuple[Status, ...] = ("ok", "repaired", "suspect")
_MAX_YEARS_NAMED = 5


@dataclass(frozen=True)
class Reading:
    """What one file gave."""

    status: Status
    #: The doubts and repairs, or why the file was rejected. It does not name the file.
    message: str
    #: Of the unpacked bytes; empty if they could not be had.
    sha256: str = ""
    #: By site_id.
    years: dict[str, WeatherYear] = field(default_factory=dict)


def read_member(member: Member, layouts: Sequence[TableLayout] = ()) -> Reading:
    """Read and check one file. Bad content gives the status `rejected`, never an error."""
    sha256 = ""
    try:
        content = member_content(member)
        sha256 = hashlib.sha256(content).hexdigest()
        layout = next((each for each in layouts if each.describes(member.file_name)), None)
        years, left_out = _checked_years(read_rows(content, layout), member)
    except InputError as error:
        return Reading("rejected", str(error), sha256)
    notes = [
        "; ".join(year.notes) if year.year is None else f"{year.year}: {'; '.join(year.notes)}"
        for year in years
        if year.notes
    ]
    statuses: list[Status] = [year.status for year in years]
    status = max([*statuses, "repaired" if left_out else "ok"], key=_BY_WEIGHT.index)
    suffixed = {member.stem + ("" if y.year is None else f"-{y.year:04}"): y for y in years}
    return Reading(status, "; ".join(left_out + notes), sha256, suffixed)


def read_weather(path: str | Path, layouts: Sequence[TableLayout] = ()) -> dict[str, WeatherYear]:
    """The checked years in a weather file or a zip of them, by site_id.

    Raises `InputError` if none is usable. Copies within a zip count once.
    """
    years: dict[str, WeatherYear] = {}
    seen, causes = set(), []
    for member in members(Path(path).expanduser()):
        reading = read_member(member, layouts)
        if not reading.years:
            causes.append(f"{path}{f' ({member.name})' if member.name else ''}: {reading.message}")
        elif reading.sha256 not in seen:
            seen.add(reading.sha256)
            for site_id, year in reading.years.items():
                years[f"{site_id}-{reading.sha256[:8]}" if site_id in years else site_id] = year
    if not years:
        raise InputError("\n".join(causes))
    return years


def _checked_years(rows: Rows, member: Member) -> tuple[list[WeatherYear], list[str]]:
    """The years that pass, and a note on each that does not."""
    calendar = arrange(rows)
    refuse_unit_slips(rows.values, rows.assumed_units)
    findings = rows.findings + calendar.findings
    site = with_country(rows.site, member.file_name, findings)
    if not rows.sun_is_placed:
        site = replace(site, sun_offset_h=calendar.sun_offset_h)
    rows = replace(rows, site=replace(site, name=site.name or member.stem), findings=findings)
    years, left_out = [], []
    for part in calendar.years:
        try:
            years.append(_checked_year(rows, part))
        except InputError as error:
            if part.year is None:
                raise
            left_out.append(f"{part.year} left out: {str(error).partition('. ')[0]}")
    if not years:
        named = "; ".join(left_out[:_MAX_YEARS_NAMED])
        raise InputError(f"none of its {len(left_out)} years is usable. {named}. Use a whole year.")
    return years, left_out


def _checked_year(rows: Rows, part: YearRows) -> WeatherYear:
    if part.fault:
        damage = "".join(f" Besides: {note}." for note in rows.findings.repairs)
        raise InputError(part.fault + damage)
    log: Log = {}
    values = screen({name: column[part.rows] for name, column in rows.values.items()}, log)
    if part.hours is not None:
        values = hourly_means(values, part.hours)
    year = mend_year(rows.site, values, log, rows.findings + Findings(), constants=rows.constants)
    return replace(year, year=part.year)
