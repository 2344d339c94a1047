"""A few columns of numbers from regular comma-separated text.

Arrow's CSV reader takes 6 ms over an EPW file, because it visits every field, and the loop in
scan.c takes 1. Arrow reads what that loop declines, and everything if it was not compiled.
"""

import ctypes
import zlib
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dampheat.parallel import keep_freed_memory

Columns = NDArray[np.float32]

keep_freed_memory()


def scan(text: bytes, start: int, fields: Sequence[int]) -> Columns | None:
    """The rising `fields` of the lines from position `start`, as fields × rows. Empty is NaN.

    None unless each of these cells is a number or empty, and the lines are equally wide. None too
    if a line ends in a comma, since a spreadsheet's padding would hide a field too many or too few.
    """
    columns = scan_compiled(text, start, fields)
    return scan_with_arrow(text, start, fields) if columns is None else columns


def scan_compiled(text: bytes, start: int, fields: Sequence[int]) -> Columns | None:
    """`scan` for plain decimals, such as -12.5, that are not last in their line."""
    if not (function := compiled_function()):
        return None
    # No more rows than this have room for their commas, and the memory of the rest is not touched.
    capacity = len(text) // (fields[-1] + 1)
    wanted, columns = np.array(fields, np.int32), np.empty((len(fields), capacity), np.float32)
    rows = function(
        text, start, len(text), wanted.ctypes.data, len(fields), columns.ctypes.data, capacity
    )
    return columns[:, :rows] if rows else None


def scan_with_arrow(text: bytes, start: int, fields: Sequence[int]) -> Columns | None:
    """`scan` for numbers in any notation."""
    import pyarrow as pa
    from pyarrow import csv

    last = text.count(b",", start, text.find(b"\n", start))
    types = {str(last): pa.binary()} | {str(field): pa.float64() for field in fields}
    try:
        table = csv.read_csv(
            pa.py_buffer(text).slice(start),
            csv.ReadOptions(use_threads=False, column_names=list(map(str, range(last + 1)))),
            csv.ParseOptions(quote_char=False),
            csv.ConvertOptions(
                column_types=types,
                include_columns=list(types),
                null_values=[""],
                strings_can_be_null=True,
            ),
        )
    except (pa.ArrowInvalid, pa.ArrowKeyError):
        return None
    columns = np.array([table[str(field)].to_numpy() for field in fields])
    empty = sum(table[str(field)].null_count for field in fields)
    # Arrow takes `nan` and `inf` for numbers.
    if table[str(last)].null_count or np.count_nonzero(~np.isfinite(columns)) > empty:
        return None
    return np.asarray(columns.clip(-1e30, 1e30), np.float32)


@cache
def compiled_function() -> Any:
    """`scan` of scan.c, or None. The library is named by its source, so no stale one is found."""
    source = Path(__file__).with_suffix(".c")
    library = source.with_name(f"scan-{zlib.crc32(source.read_bytes()):08x}.so")
    try:
        function = ctypes.CDLL(str(library)).scan
    except OSError:
        return None
    size, array = ctypes.c_ssize_t, ctypes.c_void_p
    function.argtypes = ctypes.c_char_p, size, size, array, size, array, size
    function.restype = size
    return function
