"""A few columns of short numbers from regular comma-separated text, in NumPy.

On one thread, pyarrow's CSV reader takes 9 ms over an EPW file and polars' 6 ms; this takes 2.
They visit every field. Here all lines step from comma to comma together on a map of one bit a
byte, and only the wanted cells are fetched, each as a 64-bit word that is looked up in a table.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dampheat.parallel import keep_freed_memory

Words = NDArray[np.uint64]
Positions = NDArray[np.int64]
Steps = NDArray[np.uint8]


def as_words(cells: Iterable[str]) -> Words:
    """Cells of up to eight characters, as `Span.words` holds them."""
    return np.frombuffer("".join([cell.rjust(8, "\0") for cell in cells]).encode(), "<u8")


#: Small enough to stay in the processor's cache.
_BLOCK_BYTES = 1 << 18
#: Nearly every cell of a real file is one of these. Others are read too, only more slowly.
_USUAL = [*map(str, range(2101)), *(f"{tenths / 10:.1f}" for tenths in range(-700, 1101)), "9999"]
_USUAL_WORDS = as_words(_USUAL)
#: Found by trial to give each usual cell a slot of its own. Any other would only be slower.
_HASH_FACTOR = np.uint64(0x053E9ED4A766F45D)


def _slots(words: Words) -> Positions:
    slots = words * _HASH_FACTOR
    slots >>= 48
    return slots.view(np.int64)


#: An unused slot holds a word that belongs in another, so that no cell matches it.
_WORD_BY_SLOT = np.full(1 << 16, _USUAL_WORDS[0])
_WORD_BY_SLOT[_slots(_USUAL_WORDS)] = _USUAL_WORDS
_VALUE_BY_SLOT = np.zeros(1 << 16, np.float32)
_VALUE_BY_SLOT[_slots(_USUAL_WORDS)] = np.array([float(cell) for cell in _USUAL])

keep_freed_memory()


@dataclass(frozen=True)
class Span:
    """The same field, or run of fields, in every line."""

    text: bytes
    starts: Positions
    #: Each cell's length with the comma after it.
    steps: Steps
    #: Each cell as one number; 0 if it is empty or longer than eight bytes.
    words: Words

    def numbers(self) -> NDArray[np.float32]:
        """Each cell's value, NaN if it is empty. Raises ValueError for text."""
        words, slots = self.words, _slots(self.words)
        values = _VALUE_BY_SLOT.take(slots)
        others = (_WORD_BY_SLOT.take(slots) != words).nonzero()[0]
        if others.size:
            # Each spelling is parsed once. Cells that fit no word get small keys of their own.
            keys = np.where(words[others] == 0, others.view(np.uint64), words[others])
            _, first, spelling = np.unique(keys, return_index=True, return_inverse=True)
            starts, steps = (each[others[first]].tolist() for each in (self.starts, self.steps))
            cells = (self.text[a : a + n - 1] for a, n in zip(starts, steps, strict=True))
            values[others] = np.clip(list(map(_number, cells)), -1e30, 1e30)[spelling]
        return values


def scan(text: bytes, start: int, runs: Sequence[tuple[int, int]]) -> list[Span] | None:
    """Each run of fields, given by its first and last, in the lines after position `start`.

    The runs rise, and none has a line's last field. None unless all lines have equally many commas.
    """
    commas, ends = _bit_maps(text, b",\n")
    position, per_line = _lines(text, start, commas, ends)
    if per_line <= runs[-1][1]:
        return None
    if text.count(b",", -8) >= per_line - runs[-1][1]:
        text += bytes(8)  # or a word would reach past the end
    cursor = _Cursor(commas, position)
    found, field = [], 0
    for first, last in runs:
        if first > field and cursor.advance(first - field) is None:
            return None
        starts, steps = cursor.position(), cursor.advance(last + 1 - first)
        if steps is None:
            return None
        found.append((starts, steps))
        field = last + 1
    # Shifting pushes out what follows a cell, and all of a cell that is too long for a word.
    word_at = np.ndarray(len(text) - 7, "<u8", text, strides=(1,))
    return [
        Span(text, starts, steps, word_at[starts] << (72 - 8 * np.minimum(steps, 10)))
        for starts, steps in found
    ]


class _Cursor:
    """A position in every line, within a window of 64 bytes whose commas are the bits of a word."""

    def __init__(self, comma_words: Words, position: Positions) -> None:
        self._comma_words = comma_words
        self._look_from(position)

    def position(self) -> Positions:
        return self._window + self._offset

    def advance(self, commas: int) -> Steps | None:
        """Move past some commas, and give the distance; None if it is over 64 bytes."""
        if (distance := self._within_window(commas)) is None:
            self._look_from(self.position())
            return self._within_window(commas)
        return distance

    def _look_from(self, position: Positions) -> None:
        word, shift = position >> 6, (position & 63).view(np.uint64)
        self._ahead = self._comma_words.take(word) >> shift
        self._ahead |= self._comma_words[1:].take(word) << (64 - shift)
        self._window, self._offset = position, np.zeros(len(position), np.uint8)

    def _within_window(self, commas: int) -> Steps | None:
        bits = self._ahead
        for _ in range(commas - 1):
            bits = bits & (bits - 1)  # clears the lowest bit
        if np.count_nonzero(bits) < bits.size:
            return None
        below, before = bits - 1, self._offset
        self._ahead, self._offset = bits & below, np.bitwise_count(bits ^ below)
        return np.asarray(self._offset - before)


def _lines(text: bytes, start: int, commas: Words, ends: Words) -> tuple[Positions, int]:
    """Where each line starts, and how many commas each has; 0 if they differ."""
    ends[: start >> 6] = 0
    ends[start >> 6] &= ~np.uint64((1 << (start & 63)) - 1)
    # Only a word's first line end is seen, so a blank line becomes part of the next first field.
    word = (ends != 0).nonzero()[0]
    bits = ends.take(word)
    through_end = bits ^ (bits - 1)
    position = (word << 6) + np.bitwise_count(through_end)
    running = np.bitwise_count(commas).astype(np.int32).cumsum(dtype=np.int32)
    before = running.take(word) - np.bitwise_count(commas.take(word) & ~through_end)
    counts, last = before[1:] - before[:-1], int(running[-1] - before[-1])
    if counts.size and not text[position[-1] :].strip():
        position, last = position[:-1], int(counts[-1])
    return position, last if (counts == last).all() else 0


def _bit_maps(text: bytes, wanted: bytes) -> Words:
    """For each wanted character, one bit a byte that is set where it is, and a word to spare."""
    characters = np.frombuffer(text, np.uint8)
    maps = np.zeros((len(wanted), 8 * (len(text) // 64 + 2)), np.uint8)
    for start in range(0, len(text), _BLOCK_BYTES):
        block = characters[start : start + _BLOCK_BYTES]
        for bits, character in zip(maps, wanted, strict=True):
            packed = np.packbits(block == character, bitorder="little")
            bits[start // 8 : start // 8 + packed.size] = packed
    return maps.view("<u8")


def _number(cell: bytes) -> float:
    if cell.translate(None, b"0123456789+-.eE "):  # Python would also take `inf` and `1_0`
        raise ValueError(cell)
    return float(cell) if cell.strip() else np.nan
