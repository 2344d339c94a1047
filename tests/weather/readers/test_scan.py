import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dampheat.weather.readers.scan import scan

#: Real rows are longer than a 64-bit word of the map of line ends.
FILLER = "x" * 33
CELLS = st.one_of(
    st.just(""),
    st.integers(-(10**10), 10**10).map(str),
    st.integers(-800, 2200).map(lambda tenths: f"{tenths / 10:.1f}"),
    st.floats(-1e6, 1e6).map(repr),
    st.sampled_from(["-0.0", ".5", " 7", "007", "1E-2", "+3"]),
)


def text_of(rows, end="\n"):
    lines = (f"{FILLER},{a},{b},{FILLER},{c},{end}" for a, b, c in rows)
    return ("a, header\n" + "".join(lines)).encode()


def columns_of(text):
    spans = scan(text, text.index(b"\n"), [(1, 1), (2, 2), (4, 4)])
    return spans and np.array([span.numbers() for span in spans]).T


@given(st.lists(st.tuples(CELLS, CELLS, CELLS), min_size=1), st.sampled_from(["\n", "\r\n"]))
def test_numbers_are_those_that_python_reads(rows, end):
    expected = np.array([[float(cell or "nan") for cell in row] for row in rows], np.float32)
    np.testing.assert_array_equal(columns_of(text_of(rows, end)), expected)
    np.testing.assert_array_equal(columns_of(text_of(rows, end).rstrip()), expected)


def test_cells_of_every_length_are_read_whole():
    rows = [(1, "7".zfill(length), "2".ljust(length, " ")) for length in range(1, 63)]
    np.testing.assert_array_equal(columns_of(text_of(rows)), [[1, 7, 2]] * len(rows))


def test_lines_of_unequal_width_are_not_scanned():
    assert columns_of(text_of([(1, 2, 3), (1, "2,5", 3)])) is None


def test_a_field_longer_than_the_look_ahead_is_not_scanned():
    assert columns_of(text_of([(1, "2" * 70, 3)])) is None


@pytest.mark.parametrize("cell", ["inf", "1_0", "1-2", "n/a"])
def test_text_is_no_number(cell):
    with pytest.raises(ValueError, match=cell):
        columns_of(text_of([(1, cell, 3)]))
