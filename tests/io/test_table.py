import gzip

import numpy as np
import openpyxl
import pytest

from dampheat.errors import InputError
from dampheat.io.tables import cells, content
from dampheat.io.tables.table import read_table

CLEAN = "material,temperature_c,hours\nPÉT – A,85.5,1200\nPC,-5,\nRPA,95,24.25\n"


def table_of(tmp_path, text, **options):
    path = tmp_path / "table.csv"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_table(path, **options)


def test_a_first_row_with_unicode_minus_signs_is_no_row_of_units(tmp_path):
    assert len(table_of(tmp_path, "name,lat,lon\nA,−23.55,−46.64\nB,25.8,-80.3\n")) == 2


FORMS = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "gzip": gzip.compress(CLEAN.encode()),
    **{f"line end {end!r}": CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", ",,\n")},
    "blank rows": "\n" + CLEAN.replace("\n", "\n\n,,\n"),
    "tabs": CLEAN.replace(",", "\t"),
    "padded": CLEAN.replace(",", " , "),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "quoted decimal commas": CLEAN.replace("85.5", '"85,5"').replace("24.25", '"24,25"'),
    "thousands": CLEAN.replace("1200", '"1,200"'),
    "german thousands": CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "spaced thousands": CLEAN.replace("1200", "1\u202f200").replace("-5", "−5"),
    "title": "Chamber 3, exported 2024\nrun,7\n\n" + CLEAN,
    "comments": "# by hand\n" + CLEAN + "# PC,1,2\nSource: lab book\n",
    "header again": CLEAN.replace("RPA", "material,temperature_c,hours\nRPA"),
    "not available": CLEAN.replace("-5,", "-5,#N/A"),
    "short row": CLEAN.replace("-5,", "-5").rstrip(),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_saved_form_gives_the_clean_table(tmp_path, form):
    table = table_of(tmp_path, FORMS[form], expect=["material", "hours"])
    assert table.columns == ["material", "temperature_c", "hours"]
    assert table.texts("material") == ["PÉT – A", "PC", "RPA"]
    np.testing.assert_array_equal(table.numbers("temperature_c"), [85.5, -5, 95])
    np.testing.assert_array_equal(table.numbers("hours"), [1200, np.nan, 24.25])


def test_the_header_is_found_below_a_title_without_help(tmp_path):
    table = table_of(tmp_path, "Results\n\n" + CLEAN)
    assert table.find("nothing", "Temperature (C)") == "temperature_c"
    assert table.find("nothing") is None
    assert list(table.lines) == [4, 5, 6]


def test_a_row_of_units_joins_the_names(tmp_path):
    assert table_of(tmp_path, "T,time\n°F,days\n1,2\n").columns == ["T (°F)", "time (days)"]


def test_columns_may_be_aligned_by_spaces(tmp_path):
    assert list(table_of(tmp_path, "nm   share\n400  0.5\n 410 0.75\n").numbers("share")) == [
        0.5,
        0.75,
    ]


def test_a_workbook_gives_its_table_sheet_with_percentages_as_shown(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the run"])
    sheet = book.create_sheet()
    for row in (["Title"], [], ["rh", "hours", "text"], [0.85, 1.234, "1,5"]):
        sheet.append(row)
    sheet["A4"].number_format = "0%"
    book.save(tmp_path / "book.dat")
    table = read_table(tmp_path / "book.dat", expect=["rh", "hours"])
    assert [table.numbers(column)[0] for column in table.columns] == [85, 1.234, 1.5]
    assert list(table.lines) == [4]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b\n1,2\n3,about 4\n", "line 3, column b: 'about 4' is not a number"),
        ("a,b\n1,inf\n", "'inf' is not a number"),
        ('a,b\n1,"1,234"\n', "line 2, column b: the comma in '1,234' may mark decimals or"),
        ("a,b\n1,2\n3,4,5\n6,7\n8,9\n", "line 3 has 3 cells"),
        ("a,b,b\n1,2,3\n", "more than one column is named 'b'"),
        ('a,b\n1,"2\n' + "3,4\n" * 30, "line 2 has a quotation mark that is never closed"),
        ("a,b\n", "no rows of data"),
        (" \n", "empty"),
        ("<!DOCTYPE html><p>Not found", "HTML"),
        (b"\xd0\xcf\x11\xe0 and so on", "Excel"),
        (b"PK\x03\x04 and no more", "not a whole .xlsx"),
        (gzip.compress(CLEAN.encode())[:-9], "cut short"),
        ("a,b\n" + "1" * 1_000_001, "line 2 is longer than the limit"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else None,
)
def test_a_bad_table_is_refused_with_its_file_and_cause(tmp_path, text, cause):
    with pytest.raises(InputError) as error:
        table_of(tmp_path, text).numbers("b")
    assert str(error.value).startswith(f"{tmp_path / 'table.csv'}: ")
    assert cause in str(error.value)


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(content.MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 2 GB"):
        read_table(tmp_path / "huge.csv")


def test_gzip_is_limited_by_its_unpacked_size(tmp_path, monkeypatch):
    monkeypatch.setattr(content, "_BLOCK_BYTES", 16)
    monkeypatch.setattr(content, "MAX_BYTES", 1000)
    assert len(table_of(tmp_path, gzip.compress(CLEAN.encode()))) == 3
    with pytest.raises(InputError, match="limit"):
        table_of(tmp_path, gzip.compress(CLEAN.encode() * 100))


@pytest.mark.parametrize("cell", ["0", '"0"', '"0,5"'])
def test_lines_are_counted_across_blocks(tmp_path, monkeypatch, cell):
    monkeypatch.setattr(cells, "_BLOCK_BYTES", 30)
    monkeypatch.setattr(cells, "_BLOCK_ROWS", 7)
    rows = "".join(f"{line},{cell}\n\n" for line in range(2, 100, 2))
    table = table_of(tmp_path, "line,zero\n" + rows)
    assert list(table.lines) == list(table.numbers("line")) == list(range(2, 100, 2))
