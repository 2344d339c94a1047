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
    steps: Words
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
    if text.count(b",", -16) >= per_line - runs[-1][1]:
        text += bytes(16)  # or a word would reach past the end
    cursor = _Cursor(commas, position)
    found, field = [], 0
    for first, last in runs:
        if first > field and cursor.advance(first - field) is None:
            return None
        starts, steps = cursor.position, cursor.advance(last + 1 - first)
        if steps is None:
            return None
        found.append((starts, steps))
        field = last + 1
    # Fetched one after another, neighbouring cells are still in the cache.
    aligned = np.frombuffer(text, "<u8", len(text) // 8)
    return [
        Span(text, starts, steps, _bits_at(aligned, starts << 3) << (72 - (steps << 3)))
        for starts, steps in found
    ]


class _Cursor:
    """A position in every line, and the commas in up to 64 bytes ahead of it."""

    def __init__(self, comma_words: Words, position: Positions) -> None:
        self.position = position
        self._comma_words = comma_words
        self._ahead = self._look()

    def advance(self, commas: int) -> Words | None:
        """Move past some commas, and give the distance; None if it is over 64 bytes."""
        distance = self._distance(commas)
        if distance is None:
            self._ahead = self._look()
            distance = self._distance(commas)
        if distance is not None:
            self._ahead >>= distance
            self.position = self.position + distance.view(np.int64)
        return distance

    def _look(self) -> Words:
        return _bits_at(self._comma_words, self.position)

    def _distance(self, commas: int) -> Words | None:
        bits = self._ahead
        for _ in range(commas - 1):
            bits = bits & (bits - 1)  # clears the lowest bit
        if np.count_nonzero(bits) < bits.size:
            return None
        return np.asarray(np.bitwise_count(bits ^ (bits - 1)), np.uint64)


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
    counts = np.diff(before, append=running[-1])
    if counts.size > 1 and not text[position[-1] :].strip():
        position, counts = position[:-1], counts[:-1]
    return position, int(counts[0]) if (counts == counts[0]).all() else 0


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


def _bits_at(words: Words, first_bit: Positions) -> Words:
    """The 64 bits from each of those given. Two aligned reads are faster than an unaligned one."""
    word, shift = first_bit >> 6, (first_bit & 63).view(np.uint64)
    low, high = words.take(word), words[1:].take(word)
    low >>= shift
    high <<= 64 - shift
    low |= high
    return low


def _number(cell: bytes) -> float:
    if cell.translate(None, b"0123456789+-.eE "):  # Python would also take `inf` and `1_0`
        raise ValueError(cell)
    return float(cell) if cell.strip() else np.nan
