import gzip
import io
import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import openpyxl
import pvlib
import pytest

from weather_files import (
    assert_rejected,
    assert_same_weather,
    epw_parts,
    joined,
    only_year,
    read,
    sample_text,
    sample_year,
)

CITY = "Chicago Ohare Intl Ap"


def rewritten(change_row):
    header, rows = epw_parts()
    return joined(header + [change_row(row) for row in rows])


def with_semicolons(text):
    return re.sub(r"(\d)\.(\d)", r"\1,\2", text.replace(",", ";"))


def with_leap_day(year):
    header, rows = epw_parts()
    leap_day = [[year, "2", "29", *row[3:]] for row in rows[4008:4032]]
    return joined(header + rows[: 59 * 24] + leap_day + rows[59 * 24 :])


FORMS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "blank rows": lambda text: text.replace("\n", "\n\n"),
    "rows of commas": lambda text: text + ("," * 34 + "\n") * 3,
    "trailing commas": lambda text: text.replace("\n", ",,,\n"),
    "semicolons and decimal commas": with_semicolons,
    "tabs": lambda text: text.replace(",", "\t"),
    "all quoted": lambda text: '"' + text.replace(",", '","').replace("\n", '"\n"')[:-1],
    "spaces": lambda text: text.replace(",", ", "),
    "32 fields": lambda _: rewritten(lambda row: row[:32]),
    "32 and 35 fields": lambda _: rewritten(lambda row: row[: 32 if row[3] == "5" else 35]),
    "empty last fields": lambda _: rewritten(
        lambda row: [*row[: 35 - int(row[3]) // 20], *[""] * (int(row[3]) // 20)]
    ),
    "exponents": lambda _: rewritten(lambda row: [*row[:6], f"{float(row[6]):e}", *row[7:]]),
    "22 fields": lambda _: rewritten(lambda row: row[:22]),
    "extra comment": lambda text: text.replace(
        "DATA PERIODS", 'COMMENTS 3,5" of rain\nDATA PERIODS'
    ),
    "comment first": lambda text: "# from our archive\n" + text,
    "comment among rows": lambda text: re.sub(r"\n(\d+,7,1,1,)", r"\n! July\n\1", text),
    "minute 0": lambda _: rewritten(lambda row: [*row[:4], "0", *row[5:]]),
    "minute 30": lambda _: rewritten(lambda row: [*row[:4], "30", *row[5:]]),
    "minute 60": lambda _: rewritten(lambda row: [*row[:4], "60", *row[5:]]),
    "padded dates": lambda _: rewritten(lambda row: [*(x.zfill(2) for x in row[:5]), *row[5:]]),
    "hours from 0": lambda _: rewritten(lambda row: [*row[:3], str(int(row[3]) - 1), *row[4:]]),
    "leap year that the header denies": lambda _: with_leap_day("1988"),
    "leap day in a common year": lambda _: with_leap_day("1977"),
    "leap year that the header invents": lambda text: text.replace("SAVINGS,No", "SAVINGS,Yes"),
    "daylight saving": lambda text: text.replace("DAYLIGHT SAVINGS", "DAYLIGHT SAVING"),
    "spreadsheet's data period": lambda text: text.replace(" 1/ 1,12/31", "1-Jan,31-Dec"),
    "empty country": lambda text: text.replace(",USA,", ",,", 1),
    "spelled-out country": lambda text: text.replace(",USA,", ",United States,", 1),
    "two-letter country": lambda text: text.replace(",USA,", ",us,", 1),
    "unknown country": lambda text: text.replace(",USA,", ",Vereinigte Staaten,", 1),
    "no station number": lambda text: text.replace(",725300,", ",", 1),
    "longitude to 360": lambda text: text.replace("-87.92", "272.08", 1),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_saved_form_gives_the_clean_year(tmp_path, form):
    content = FORMS[form](sample_text())
    assert form == "minute 0" or content != sample_text()
    reading = read(tmp_path, content, "site.EPW")
    year, clean = reading.years["site"], sample_year()
    assert reading.status == "ok", reading.message
    assert replace(year.site, longitude=round(year.site.longitude, 6)) == clean.site
    for name, values in clean.hourly.items():
        np.testing.assert_array_equal(year.hourly[name], values)


def test_values_and_site_are_those_that_pvlib_reads():
    data, meta = pvlib.iotools.read_epw(io.StringIO(sample_text()))
    year = sample_year()
    columns = ("temp_air", "relative_humidity", "ghi", "dni", "dhi", "wind_speed")
    for values, column in zip(year.hourly.values(), columns, strict=True):
        np.testing.assert_array_equal(values, data[column].to_numpy("float32"))
    site = year.site
    place = (site.latitude, site.longitude, site.utc_offset_h, site.elevation_m)
    assert place == (meta["latitude"], meta["longitude"], meta["TZ"], meta["altitude"])


@pytest.mark.parametrize(
    ("written", "encoding", "name"),
    [
        ("São Paulo", "latin-1", "São Paulo"),
        ("L’Haÿ – Œuf", "cp1252", "L’Haÿ – Œuf"),
        ("北京", "utf-16", "北京"),
        ("Chicago, O'Hare", "utf-8", "Chicago, O'Hare"),
        ('"Chicago, O\'Hare"', "utf-8", "Chicago, O'Hare"),
    ],
)
def test_a_name_keeps_its_accents_and_commas(tmp_path, written, encoding, name):
    year = only_year(read(tmp_path, sample_text().replace(CITY, written).encode(encoding)))
    assert year.site == replace(sample_year().site, name=name)


@pytest.mark.parametrize(("zone", "longitude"), [(5.5, 80.6), (12.75, -170.7)])
def test_a_time_zone_need_not_be_whole(tmp_path, zone, longitude):
    text = sample_text().replace("USA,", ",", 1).replace("-87.92,-6.0", f"{longitude},{zone}")
    year = only_year(read(tmp_path, text))
    assert (year.site.utc_offset_h, year.status) == (zone, "ok")


@pytest.mark.parametrize(
    ("name", "origin"), [("USA_x.epw", "file's name"), ("FRA_x.epw", "coordinates")]
)
def test_a_missing_country_comes_from_the_name_if_the_coordinates_agree(tmp_path, name, origin):
    reading = read(tmp_path, sample_text().replace(",USA,", ",,", 1), name)
    assert (only_year(reading).site.country, reading.codes) == ("USA", ("country_inferred",))
    assert origin in reading.message


@pytest.mark.parametrize("state", ["IL", "US"])
def test_a_state_is_no_country(tmp_path, state):
    year = only_year(read(tmp_path, sample_text().replace(",USA,", f",{state},", 1)))
    assert (year.site.country, year.status) == ("USA", "ok")


@pytest.mark.parametrize("encode", [str.encode, lambda text: text.encode("utf-16"), "gzip"])
def test_a_file_of_many_blocks_is_read_as_one(tmp_path, monkeypatch, encode):
    monkeypatch.setattr("dampheat.io.tables.content._BLOCK_BYTES", 200_001)
    text = sample_text().replace("\n", "\r\n")
    content = gzip.compress(text.encode(), 1) if encode == "gzip" else encode(text)
    assert only_year(read(tmp_path, content)).digest() == sample_year().digest()


def test_a_workbook_of_an_epw_is_read(tmp_path):
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    header, rows = epw_parts()
    for row in header:
        sheet.append(row)
    for row in rows:
        needed = (0, 1, 2, 3, 6, 8, 13, 21)
        sheet.append([float(row[field]) if field in needed else None for field in range(22)])
    book.save(saved := io.BytesIO())
    year = only_year(read(tmp_path, saved.getvalue()))
    assert year.site == sample_year().site
    assert_same_weather(year)


@pytest.mark.parametrize("minutes", [(30, 60), (0, 30), (0, 0)])
def test_rows_within_an_hour_are_averaged(tmp_path, minutes):
    header, rows = epw_parts()
    header[7][2] = "2"
    halves = [
        [*row[:4], str(minute), row[5], f"{float(row[6]) + step:.1f}", *row[7:]]
        for row in rows
        for minute, step in zip(minutes, (-1, 1), strict=True)
    ]
    reading = read(tmp_path, joined(header + halves))
    assert reading.codes == ("averaged_to_hours",)
    assert only_year(reading).site.sun_offset_h == 0.5
    assert_same_weather(only_year(reading), atol=1e-5)


def test_several_years_give_one_each(tmp_path):
    header, rows = epw_parts()
    years = [[year, *row[1:]] for year in ("2018", "2019") for row in rows]
    assert list(read(tmp_path, joined(header + years), "a.b.epw").years) == ["a.b-2018", "a.b-2019"]


@pytest.mark.parametrize(
    "damage", [lambda row: row[:10] + row[11:], lambda row: [*row[:7], "5", *row[7:]]]
)
def test_a_row_with_a_field_too_few_or_too_many_is_a_gap(tmp_path, damage):
    header, rows = epw_parts()
    rows[4020] = damage(rows[4020])
    reading = read(tmp_path, joined(header + rows))
    assert "rows_dropped" in reading.codes
    ghi = only_year(reading).hourly["ghi_w_m2"]
    assert ghi[4020] == (ghi[4019] + ghi[4021]) / 2


@pytest.mark.parametrize(
    ("width", "damage"),
    [
        (50, lambda row: [*row[:7], "5", *row[7:]]),
        (50, lambda row: row[:6] + row[7:]),
        (35, lambda row: row[:6] + row[7:]),
        (35, lambda row: row[:12] + row[14:]),
    ],
)
def test_a_shifted_row_is_a_gap_among_rows_that_a_spreadsheet_padded(tmp_path, width, damage):
    header, rows = epw_parts()
    rows[4020] = damage(rows[4020])
    reading = read(tmp_path, joined(header + [(row + [""] * width)[:width] for row in rows]))
    assert "rows_dropped" in reading.codes
    for values in only_year(reading).hourly.values():
        assert values[4020] == pytest.approx((values[4019] + values[4021]) / 2)


def test_a_last_row_cut_within_a_number_is_not_believed(tmp_path):
    header, rows = epw_parts()
    text = joined(header + rows[:-1]) + ",".join([*rows[-1][:21], "8"])
    wind = only_year(read(tmp_path, text)).hourly["wind_m_s"]
    assert wind[-1] == pytest.approx((wind[-2] + wind[0]) / 2)


BAD = {
    "cut in half": (lambda text: text[: len(text) // 2], "cut short"),
    "cut within the last week": (lambda text: text[: -150 * 180], "cut short"),
    "header alone": (lambda _: joined(epw_parts()[0]), "no hourly rows"),
    "empty": (lambda _: "", "empty"),
    "html": (lambda _: "<html><body>404</body></html>", "HTML"),
    "no summer": (lambda text: re.sub(r"\n\d+,[678],.*", "", text), "gap from 1 Jun to 31 Aug"),
    "column removed": (lambda _: rewritten(lambda row: row[:5] + row[6:]), "shifted"),
    "decimal commas among commas": (
        lambda _: rewritten(lambda r: [x.replace(".", ",") for x in r]),
        "shifted",
    ),
    "columns cut off": (lambda _: rewritten(lambda row: row[:16]), "before the wind speed"),
    "latitude": (lambda text: text.replace("41.98", "419.8", 1), "'419.8' as the latitude"),
    "time zone": (lambda text: text.replace("-87.92,-6.0", "-87.92,-60"), "time zone"),
}


@pytest.mark.parametrize("case", BAD)
def test_a_bad_file_is_rejected_with_its_cause(tmp_path, case):
    damage, cause = BAD[case]
    assert_rejected(read(tmp_path, damage(sample_text())), cause)


@pytest.mark.parametrize("text", [sample_text, lambda: with_leap_day("1988")])
def test_a_regular_file_needs_no_heavy_library(tmp_path, text):
    (tmp_path / "site.epw").write_text(text())
    program = (
        "import sys; from dampheat.weather.read import read_weather; read_weather(sys.argv[1]);"
        "print([name for name in ('pandas', 'pvlib', 'pyarrow') if name in sys.modules])"
    )
    run = [sys.executable, "-c", program, str(tmp_path / "site.epw")]
    assert subprocess.check_output(run, text=True) == "[]\n"
