"""From one weather file, in any format, to checked years or the reason why there are none."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from dampheat.errors import InputError
from dampheat.io.tables.content import is_transient
from dampheat.weather.archives import Member, members
from dampheat.weather.calendar import YearRows, arrange, hourly_means
from dampheat.weather.countries import with_country
from dampheat.weather.findings import Status, WeatherError, code_of, worst
from dampheat.weather.grid.detect import gridded_files, is_gridded
from dampheat.weather.layout import TableLayout
from dampheat.weather.qc.outages import without_outages
from dampheat.weather.qc.repairs import Log, screen
from dampheat.weather.qc.unit_errors import check_units
from dampheat.weather.qc.year import Origin, repair_year
from dampheat.weather.readers.detect import read_rows
from dampheat.weather.readers.request import Request
from dampheat.weather.rows import Rows
from dampheat.weather.year import WeatherYear

UNFORESEEN = "it could not be read, for a reason that dampheat does not know"

_NO_MEMORY = "there was not enough memory to read it. Use fewer cores, or split it by year."
_MAX_YEARS_NAMED = 5


@dataclass(frozen=True)
class Reading:
    """What one file gave."""

    status: Status
    #: The findings, or why the file was rejected. It does not name the file.
    message: str
    #: By site_id.
    years: dict[str, WeatherYear] = field(default_factory=dict)
    codes: tuple[str, ...] = ()


def read_member(member: Member, layouts: Sequence[TableLayout] = ()) -> Reading:
    """Read and check one file. Bad content gives the status `rejected`, never an error."""
    try:
        years, left_out = _any_years(member, layouts)
    except InputError as error:
        code = "not_read" if is_transient(error) else code_of(error)
        return Reading("rejected", str(error), codes=(code,))
    except MemoryError:
        return Reading("rejected", _NO_MEMORY, codes=("not_read",))
    except Exception as error:  # one file must not stop a run over thousands
        message = f"{UNFORESEEN} ({error!r:.200}). Please report it."
        return Reading("rejected", message, codes=("not_read",))
    codes = ["left_out" for _ in left_out] + [c for year in years.values() for c in year.codes]
    message = "; ".join(left_out + _notes(list(years.values())))
    return Reading(worst(codes), message, years, tuple(dict.fromkeys(codes)))


def read_weather(path: str | Path, layouts: Sequence[TableLayout] = ()) -> dict[str, WeatherYear]:
    """The checked years in a weather file or a zip of them, by site_id.

    Parameters
    ----------
    path
        A file in any of the known formats, plain, gzipped or zipped; or gridded weather for a few
        points, which may be a folder.
    layouts
        The config's ``weather.tables``, which describe what a table does not say about itself.

    Returns
    -------
    dict
        A `WeatherYear` for each usable year. Its notes name the years and files left out.

    Raises
    ------
    InputError
        If no year is usable. The message gives the cause and the remedy.
    """
    expanded = Path(path).expanduser()
    if gridded := gridded_files(expanded):
        from dampheat.weather.grid.points import read_points

        return read_points(gridded, Path(path), layouts)
    years: dict[str, WeatherYear] = {}
    left_out: list[str] = []
    for member in members(expanded):
        try:
            found, incomplete = _member_years(member, layouts)
        except InputError as error:
            left_out.append(f"{path}{f'/{member.name}' if member.name else ''}: {error}")
            continue
        left_out += incomplete
        add_years(years, found)
    if not years:
        raise InputError("\n".join(left_out))
    return with_notes(years, left_out)


def add_years(years: dict[str, WeatherYear], found: dict[str, WeatherYear]) -> None:
    """Add `found` to `years`. A copy counts once, and other weather of that name is told apart."""
    for site_id, year in found.items():
        if site_id not in years:
            years[site_id] = year
        elif year.digest() != years[site_id].digest():
            years[f"{site_id}~{year.digest()[:8]}"] = year


def with_notes(years: dict[str, WeatherYear], left_out: Sequence[str]) -> dict[str, WeatherYear]:
    """The years, each with the notes on what was left out beside them."""
    codes = ("left_out",) * len(left_out)
    return {
        key: replace(year, notes=(*year.notes, *left_out), codes=year.codes + codes)
        for key, year in years.items()
    }


def _notes(years: Sequence[WeatherYear]) -> list[str]:
    """What holds for every year, once, and then the rest under its year."""
    shared = [note for note in years[0].notes if all(note in year.notes for year in years)]
    own = (f"{year.year}: {note}" for year in years for note in year.notes if note not in shared)
    return [*shared, *own]


def _any_years(
    member: Member, layouts: Sequence[TableLayout]
) -> tuple[dict[str, WeatherYear], list[str]]:
    """Asking first whether each file is gridded would add 2% to a run's reading."""
    try:
        return _member_years(member, layouts)
    except InputError:
        if member.name or not is_gridded(member.path):  # which only a download is, in a run
            raise
    return read_weather(member.path, layouts), []


def _member_years(
    member: Member, layouts: Sequence[TableLayout]
) -> tuple[dict[str, WeatherYear], list[str]]:
    rows = read_rows(member, Request.of(member.file_name, layouts))
    return checked_years(rows, member.stem, member.file_name)


def checked_years(
    rows: Rows, stem: str, file_name: str = ""
) -> tuple[dict[str, WeatherYear], list[str]]:
    """The years that pass, by a site_id made from `stem`, and a note on each that does not."""
    calendar = arrange(rows)
    check_units(rows.values)
    site = with_country(rows.site, file_name, rows.findings)
    if not rows.sun_offset_known:
        site = replace(site, sun_offset_h=calendar.sun_offset_h)
    rows = replace(rows, site=replace(site, name=site.name or stem))
    years, left_out, codes = {}, [], []
    for part in calendar.years:
        try:
            suffix = "" if part.year is None else f"-{part.year:04}"
            years[stem + suffix] = _checked_year(rows, part)
        except InputError as error:
            if part.year is None:
                damage = (f.text for f in rows.findings if worst([f.code]) == "repaired")
                besides = "".join(f" Besides, {text}." for text in damage)
                raise WeatherError(f"{error}{besides}", code_of(error)) from error
            left_out.append(f"{part.year} left out: {str(error).partition('. ')[0]}")
            codes.append(code_of(error))
    if not years:
        named = "; ".join(left_out[:_MAX_YEARS_NAMED])
        message = f"none of its {len(left_out)} years is usable. {named}. Use a whole year."
        raise WeatherError(message, max(codes, key=codes.count, default="part_of_year"))
    return years, left_out


def _checked_year(rows: Rows, part: YearRows) -> WeatherYear:
    if part.fault:
        raise WeatherError(part.fault, "part_of_year")
    log: Log = {}
    values = screen({name: column[part.rows] for name, column in rows.values.items()}, log)
    values = without_outages(values, log, curated=rows.typical)
    if part.hours is not None:
        values = hourly_means(values, part.hours)
    origin = Origin(True, rows.typical, rows.label_assumed, rows.constants)
    year = repair_year(rows.site, values, log, rows.findings, origin)
    return replace(year, year=part.year, calendar_year=None if rows.typical else part.calendar_year)
