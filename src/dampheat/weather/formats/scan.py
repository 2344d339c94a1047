"""A few columns of short numbers from a regular comma-separated text, in NumPy.

On an EPW file pyarrow's CSV reader takes 9 ms and polars' 6 ms, on one thread, where this takes
under 3. They turn every field into a value or an offset; here only the wanted fields are touched,
each as one 64-bit word whose eight digits are added up in three multiplications.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Words = NDArray[np.uint64]

_EACH_BYTE = 0x0101010101010101
_MINUS, _POINT = ord("-") ^ ord("0"), ord(".") ^ ord("0")
#: By the number of bits before the point; 0 and 64 are a leading point and none.
_DIVISORS = np.append(10.0 ** (7 - np.arange(64) // 8), 1)
#: Past this, the comma positions would take more memory than the tolerant reader does.
_MAX_BYTES = 1 << 26


def scan_columns(
    text: bytes, start: int, fields: Sequence[int]
) -> list[NDArray[np.float64]] | None:
    """The numbers in `fields` of the lines from `start`, which is just after a line's end.

    None unless all lines have as many commas as the first, a first field as wide as its, and
    numbers or nothing in `fields`, of which none may be a line's last.
    """
    first_line = text[start : text.find(b"\n", start)]
    per_line, lead = first_line.count(b","), first_line.find(b",")
    if per_line <= max(fields) or len(text) > _MAX_BYTES:
        return None
    # Padding is needed only if a word could reach past the end.
    text = text if per_line > max(fields) + 8 else text + bytes(8)
    characters = np.frombuffer(text, np.uint8, offset=start - 1)
    commas = np.flatnonzero(characters == ord(","))
    if commas.size % per_line:
        return None
    commas = commas.reshape(-1, per_line)
    line_ends = commas[:, 0] - (lead + 1)
    if not (characters.take(line_ends) == ord("\n")).all():
        return None
    # The word at each position holds the eight bytes after it.
    words = np.ndarray(len(text) - start - 7, "<u8", text, start, (1,))
    needed = sorted({edge for field in fields for edge in (field - 1, field) if edge >= 0})
    edges = {-1: line_ends, **dict(zip(needed, commas.T[needed], strict=True))}
    columns = []
    for field in fields:
        before, after = edges[field - 1], edges[field]
        values, odd = _decimals(words[before], (after - before - 1).view(np.uint64))
        try:
            values[odd] = [_number(text[start + before[i] : start + after[i] - 1]) for i in odd]
        except ValueError:
            return None
        columns.append(values)
    return columns


def _number(cell: bytes) -> float:
    if b"_" in cell:  # which Python takes for a mark between thousands
        raise ValueError(cell)
    return float(cell) if cell.strip() else np.nan


def _decimals(words: Words, lengths: Words) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """Each word's first bytes as a number like -12.5, and the rows where they are none."""
    words ^= ord("0") * _EACH_BYTE
    first = words.astype(np.uint8)
    words <<= 64 - 8 * lengths  # the digits are now last, behind zeros
    odd = lengths - 1 > 7
    divisors = None
    if np.bitwise_or.reduce(words) & (0x10 * _EACH_BYTE):  # only a sign or a point sets that bit
        negative = first == _MINUS
        words ^= (negative * np.uint64(_MINUS)) << (64 - 8 * lengths)
        point = (words >> 4) & _EACH_BYTE
        words ^= point * _POINT
        before_point = point - 1
        has_point = point != 0
        odd |= ((point & before_point) | (words & (point * 0xFF))) != 0
        odd |= lengths <= negative.view(np.uint8) + has_point
        divisors = _DIVISORS.take(np.bitwise_count(before_point))
        np.negative(divisors, out=divisors, where=negative)
        words += (words & before_point) * has_point * 0xFF  # moves those digits over the point
    odd |= ((words + 0x76 * _EACH_BYTE) | words) & (0x80 * _EACH_BYTE) != 0
    for bits, factor, mask in ((8, 10, 0x00FF00FF00FF00FF), (16, 100, 0x0000FFFF0000FFFF)):
        words *= (factor << bits) + 1
        words >>= bits
        words &= mask
    words *= (10000 << 32) + 1
    words >>= 32
    values = words.view(np.int64).astype(np.float64)
    return values if divisors is None else values / divisors, np.flatnonzero(odd)
