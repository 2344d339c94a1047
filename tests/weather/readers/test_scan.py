import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dampheat.weather.readers import scan as module
from dampheat.weather.readers.scan import compiled_function, scan, scan_compiled, scan_with_arrow

needs_compiler = pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
SCANS = [pytest.param(scan_compiled, marks=needs_compiler), scan_with_arrow]

DECIMALS = st.one_of(
    st.integers(-(10**14), 10**14).map(str),
    st.integers(-800, 2200).map(lambda tenths: f"{tenths / 10:.1f}"),
    st.floats(-1e6, 1e6).map("{:.8f}".format),
    st.sampled_from(["", "-0.0", ".5", "5.", "007"]),
)
NUMBERS = st.one_of(DECIMALS, st.floats(-1e6, 1e6).map(repr), st.sampled_from([" 7", "1E-2", "+3"]))
LINE_ENDS = st.sampled_from(["\n", "\r\n", "\n\n"])
HEADER = b"a, header\n"


def columns_of(way, rows, end="\n", last_end=True):
    text = end.join(f"{'x' * (n % 70)},{a},{b},x,{c},x" for n, (a, b, c) in enumerate(rows))
    columns = way(HEADER + (text + end * last_end).encode(), len(HEADER), [1, 2, 4])
    return None if columns is None else columns.T


def as_python_reads(rows):
    return np.array([[float(cell or "nan") for cell in row] for row in rows], np.float32)


@pytest.mark.parametrize("way", SCANS)
@given(st.lists(st.tuples(DECIMALS, DECIMALS, DECIMALS), min_size=1), LINE_ENDS, st.booleans())
def test_decimals_are_those_that_python_reads(way, rows, end, last_end):
    assert columns_of(way, rows, end, last_end).tobytes() == as_python_reads(rows).tobytes()


@given(st.lists(st.tuples(NUMBERS, NUMBERS, NUMBERS), min_size=1))
def test_numbers_in_any_notation_are_those_that_python_reads(rows):
    np.testing.assert_array_equal(columns_of(scan, rows), as_python_reads(rows))


@pytest.mark.parametrize("way", SCANS)
def test_more_distinct_cells_than_the_cache_holds_are_told_apart(way):
    rows = [(str(n), f"{-n / 10:.1f}", f"{n / 1000:.3f}") for n in range(1, 20_000)] * 2
    np.testing.assert_array_equal(columns_of(way, rows), as_python_reads(rows))


def test_cells_of_every_length_are_read_whole():
    for length in range(1, 140):
        assert columns_of(scan, [(1, "7".zfill(length), 2)]).tolist() == [[1, 7, 2]]


@pytest.mark.parametrize("way", SCANS)
@pytest.mark.parametrize("cell", ["inf", "nan", "1e999", "1_0", "1-2", "1.2.3", "-", ".", "2,5"])
def test_a_cell_that_is_not_one_number_is_declined(way, cell):
    assert columns_of(way, [(1, 2, 3), (1, cell, 3)]) is None


@pytest.mark.parametrize("way", SCANS)
@pytest.mark.parametrize(
    "text", [b"", b"1,2\n", b"1,2,3,4\n1,2,3,\n", b"1,2,3,\r\n", b"1,2,3,4\n1,2,3,", b"," * 999]
)
def test_lines_that_are_short_or_padded_are_declined(way, text):
    assert way(text, 0, [0, 2]) is None


@needs_compiler
def test_a_library_built_from_other_source_is_not_used(tmp_path, monkeypatch):
    copy = shutil.copytree(Path(module.__file__).parent, tmp_path / "readers")
    monkeypatch.setattr(module, "__file__", str(copy / "scan.py"))
    assert compiled_function.__wrapped__(), "scan.c is not compiled; install dampheat again"
    (copy / "scan.c").write_text("/* edited */")
    assert compiled_function.__wrapped__() is None


def test_arrow_reads_everything_where_nothing_was_compiled(monkeypatch):
    monkeypatch.setattr(module, "compiled_function", lambda: None)
    assert columns_of(scan, [(1, -2.5, 3)]).tolist() == [[1, -2.5, 3]]
