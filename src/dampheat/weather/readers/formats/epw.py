"""EnergyPlus weather files. Hours run from 1 to 24 and name the hour's end, in standard time."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, takewhile
from operator import eq
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from dampheat.errors import InputError
from dampheat.io.tables.content import check_line_length
from dampheat.io.tables.lines import split_line
from dampheat.weather.calendar import PLAIN_YEAR
from dampheat.weather.findings import Finding
from dampheat.weather.readers.base import Conventions, Format
from dampheat.weather.readers.heading import Heading
from dampheat.weather.readers.place import header_number, is_typical, site_from
from dampheat.weather.readers.scan import scan
from dampheat.weather.rows import Floats, Rows, Timestamps
from dampheat.weather.year import Site

if TYPE_CHECKING:
    from dampheat.io.tables.cells import Cells

_VARIABLES = {
    "air_temp_c": 6,
    "dew_point_c": 7,
    "air_rh_pct": 8,
    "ghi_w_m2": 13,
    "dni_w_m2": 14,
    "dhi_w_m2": 15,
    "wind_m_s": 21,
}
#: Year, month, day, hour and minute, then the variables.
_FIELDS = (0, 1, 2, 3, 4, *_VARIABLES.values())
_RH, _PRESSURE = 8, 9
#: Rows have all 35 fields, or the 32 of the format's first years.
_WIDTHS = (32, 35)
_PLAIN_DATES = np.array([PLAIN_YEAR.month, PLAIN_YEAR.day, PLAIN_YEAR.hour + 1], np.float32)

_HEAD_BYTES = 1 << 17
_LOCATION = re.compile(rb'^[ \t"]*LOCATION[ "]*([,;\t])(.*)', re.I | re.M)
_SECTION = re.compile(
    rb'^[ \t"]*(DESIGN CONDITIONS|DATA PERIODS|GROUND TEMP|COMMENTS)', re.I | re.M
)
_USED_LINE = re.compile(r'[ \t"]*(LOCATION|COMMENTS|DATA PERIODS)', re.I)
_DATA_ROW = re.compile(rb'\n(?:[ "]*\d+(?:\.0+)?[ "]*[,;\t]){4}')
_PVGIS_OFFSET = re.compile(r"Irradiance Time Offset \(h\): *(-?\d+[.,]?\d*)", re.I)

Header = Sequence[Sequence[str]]


def _is_epw(text: bytes) -> bool:
    """Whether a LOCATION line is near the top, as a table's column of that name is not."""
    location = _LOCATION.search(text, 0, _HEAD_BYTES // 16)
    if not location:
        return False
    if _SECTION.search(text, 0, _HEAD_BYTES):
        return True
    cells = split_line(location[2].decode(errors="replace"), location[1].decode())
    return (
        len(cells) >= 9 and np.isfinite([header_number(cell) for cell in cells[-4:]]).all().item()
    )


def _read_raw(text: bytes, rest: Iterator[bytes]) -> Rows | None:
    """A regular file is scanned; any other is split into cells."""
    if not _is_epw(text):
        return None
    check_line_length(text)
    location, first_row = _LOCATION.search(text), _DATA_ROW.search(text)
    if not location or not first_row or first_row.start() < location.start():
        raise InputError("it has an EPW header but no hourly rows below it. Download it again.")
    start, separator = first_row.start() + 1, first_row[0][-1:].decode()
    lines = text[location.start() : start].decode().split("\n")
    used = (line for line in lines[:100] if _USED_LINE.match(line))
    header = [split_line(line, location[1].decode()) for line in used]
    _refuse_shift(split_line(text[start : text.find(b"\n", start) + 1].decode(), separator))
    findings: list[Finding] = []
    site = _site(header, findings)
    more = next(rest, b"")
    if separator == "," and not more:
        scanned = scan(text, start, _FIELDS)
        if scanned is not None and not np.isnan(scanned[0]).any():
            return _rows(site, header, scanned, findings)
    from dampheat.io.tables.cells import split_cells

    parts, line = [], text.count(b"\n", 0, start) + 1
    for block in chain([text[start:], more], rest):
        if block.strip():
            parts.append(_columns(split_cells([block], separator, line)))
        line += block.count(b"\n")
    return _rows(site, header, np.concatenate(parts, axis=1), findings)


def read_epw_cells(cells: "Cells") -> Rows:
    """Read an EPW file that was saved as a workbook."""
    header = list(takewhile(lambda row: not row[0].isdigit(), cells.head(20)))
    if len(cells) <= len(header):
        raise InputError("it has an EPW header but no hourly rows below it. Download it again.")
    _refuse_shift(cells.row(len(header)))
    used = [row for row in header if _USED_LINE.match(row[0])]
    findings: list[Finding] = []
    columns = _columns(cells.select(slice(len(header), None)))
    return _rows(_site(used, findings), used, columns, findings)


def _refuse_shift(row: Sequence[str]) -> None:
    if len(row) <= _PRESSURE:
        return
    rh, pressure = header_number(row[_RH]), header_number(row[_PRESSURE])
    if (30_000 < rh < 120_000 and pressure < 30_000) or (len(row) > _WIDTHS[-1] and pressure < 300):
        raise InputError(
            "its columns are shifted: the tenth field of the first row is not the air pressure. "
            "A column was added or removed, or commas mark decimals too. Export it again."
        )


def _columns(cells: "Cells") -> Floats:
    from dampheat.io.tables.table import Table

    cells = cells.select(cells.matches(0, r"^\d") | (cells.filled > _FIELDS[-1]))
    if not len(cells) or np.median(cells.widths) <= _FIELDS[-1]:
        raise InputError(
            "its rows stop before the wind speed, which is field 22 of an EPW row. "
            "The file is cut short or has lost columns; download it again."
        )
    table = Table("", [str(field + 1) for field in range(_FIELDS[-1] + 1)], cells)
    parsed = (table.parse(str(field + 1))[0].clip(-1e30, 1e30) for field in _FIELDS)
    columns = np.stack([column.astype(np.float32) for column in parsed])
    columns[1, _shifted(cells)] = np.nan
    return columns


def _shifted(cells: "Cells") -> NDArray[np.bool_]:
    """The rows with a field too many or too few, whose values may be in the wrong places."""
    usual_width, usual_fill = cells.usual_widths()
    shifted = ~np.isin(cells.filled, [usual_fill, *_WIDTHS])
    # Among rows of one width, one that ends early may only lack its last values. The unused fields
    # tell, since most of them are the same as in the last usual row.
    unclear = shifted & (cells.widths == usual_width) & (cells.filled <= _WIDTHS[-1])
    if unclear.any():
        usual = cells.row(int(np.argmax(cells.filled == usual_fill)))
        for index, row in enumerate(cells.head(len(cells))):
            if len(row) == usual_fill:
                usual = row
            elif unclear[index]:
                ours, theirs = row[_FIELDS[-1] + 1 :], usual[_FIELDS[-1] + 1 :]
                in_place = sum(map(eq, ours, theirs))
                shifted[index] = sum(map(eq, reversed(ours), reversed(theirs))) > in_place
    return shifted


def _rows(site: Site, header: Header, columns: Floats, findings: list[Finding]) -> Rows:
    timestamps = _timestamps(columns[:5], header, findings)
    variables = dict(zip(_VARIABLES, columns[5:], strict=True))
    typical = is_typical(site.source)
    return Rows(site, timestamps, variables, findings, sun_offset_known=True, typical=typical)


def _timestamps(columns: Floats, header: Header, findings: list[Finding]) -> Timestamps:
    year, month, day, hour, minute = columns
    if np.array_equal(columns[1:4], _PLAIN_DATES):  # as in nearly every file; this saves 0.2 ms
        return replace(PLAIN_YEAR, year=year)
    if not (hour == 24).any() and (hour == 0).any():
        findings.append(
            Finding(
                "time_assumed", "hours run from 0 to 23, and are taken to name the hour's start"
            )
        )
        hour = hour + 1
    # Whatever its minute, a row belongs to the hour that it names. The minute, or else the
    # row's place, only tells the rows of one hour apart.
    per_hour = _rows_per_hour(header)
    sub_hourly = np.count_nonzero(hour[1:] == hour[:-1]) > 0.4 * hour.size
    within: Floats | float = 0.0
    if sub_hourly and np.unique(minute).size > 1:
        minute = np.nan_to_num(minute).clip(0, 60)
        within = (minute - (minute.min() > 0)).clip(0, 59.9) / 60
    elif sub_hourly:
        within = np.arange(hour.size) % per_hour / per_hour
    since_midnight = np.where((hour >= 1) & (hour <= 24), hour - 1 + within, np.nan)
    return Timestamps(year, month, day, since_midnight, "middle")


def _rows_per_hour(header: Header) -> int:
    stated = [row[2] for row in header if len(row) > 2 and row[0].upper() == "DATA PERIODS"]
    count = header_number(stated[0]) if stated else 1
    return int(count) if 1 <= count <= 60 else 1


def _site(header: Header, findings: list[Finding]) -> Site:
    location = list(header[0][1:])
    # Counted from the right, since commas in the city's name add fields on the left.
    while len(location) > 9 and np.isnan(header_number(location[-1])):
        location.pop()
    if len(location) == 8 and re.fullmatch(r"-?\d\d?[.,]\d+", location[4]):
        location.insert(4, "")  # it is the station's number that is left out, not the elevation
    location += [""] * (9 - len(location))
    *city, _state, country, source, _station, latitude, longitude, zone, elevation = location
    site = site_from(
        name=", ".join(filter(None, city)),
        country=country,
        source=source or "EPW",
        latitude=latitude,
        longitude=longitude,
        time_zone=zone,
        elevation_m=elevation,
    )
    comments = ",".join(
        ",".join(row) for row in header if row and row[0].upper().startswith("COMM")
    )
    offset = _PVGIS_OFFSET.search(comments)
    if not offset and not _is_from_pvgis(source, ", ".join(city)):
        return site
    findings.append(Finding("time_assumed", "times read as UTC, as PVGIS writes them"))
    # PVGIS counts its offset from the hour's end here, and from its start in its other formats.
    sun_offset_h = round(1 + header_number(offset[1]), 4) if offset else 0.0
    return replace(site, source="PVGIS", utc_offset_h=0.0, sun_offset_h=sun_offset_h)


def _is_from_pvgis(source: str, city: str) -> bool:
    return (source, city) == ("ECMWF/ERA", "unknown")


def _describe(heading: Heading) -> Conventions | None:
    """pvlib's table of an EPW file. Its index is the hour's start, and its `hour` the end."""
    if not heading.states("WMO_code", "data_type"):
        return None
    source = heading.fact("data_type") or "EPW"
    pvgis = _is_from_pvgis(source, heading.fact("city"))
    hourly = heading.has("hour") and np.mean(np.diff(heading.numbers("hour")) != 0) > 0.6
    return Conventions(
        "PVGIS" if pvgis else source,
        {"time_zone": "0"} if pvgis else {},
        {"minute": None} if hourly else {},
        time_marks="start",
        # pvlib drops the comment in which PVGIS gives its offset.
        sun_offset_h=math.nan if pvgis else 0.5,
        wind_height_m=10,
        typical=pvgis or is_typical(source),
        whole_years=True,
    )


FORMAT = Format("EPW", _describe, read_raw=_read_raw)
