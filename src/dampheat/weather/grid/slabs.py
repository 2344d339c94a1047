"""The first pass: each chunk is unpacked once, and its values are laid down cell by cell.

Files are chunked along time, and the store along cells. Reading a year for each block of cells
would unpack every chunk once per block.
"""

import sys
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from math import prod
from mmap import ACCESS_READ, mmap
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from dampheat.errors import InputError
from dampheat.io.files import atomic_path, read_json, write_json
from dampheat.weather.findings import Finding
from dampheat.weather.grid import variables as names
from dampheat.weather.grid.deflated import read_deflated
from dampheat.weather.grid.layout import Integers
from dampheat.weather.grid.opening import failure_code
from dampheat.weather.grid.source import LARGEST_VALUE, Field, Source, Window
from dampheat.weather.grid.tiles import Tile
from dampheat.weather.grid.variables import Conversion

#: A slab holds as many whole chunks as fit in this many values, or else one chunk.
SLAB_VALUES = 2**23
#: A chunk with more values than this is read in several slabs.
LARGEST_SLAB_VALUES = 2**24


@dataclass(frozen=True, eq=False)
class Piece:
    """A scratch file: ascending cell numbers, and then each of those cells' values."""

    path: str
    quantity: str
    #: Where its times stand among the year's timestamps.
    positions: Integers
    packed_range: float

    def cells(self) -> Integers:
        """The cells that have any value in it, each as row × columns + column."""
        # Mapped, a search among millions of cells touches only a few pages.
        with Path(self.path).open("rb", buffering=0) as file:
            mapped = mmap(file.fileno(), 0, access=ACCESS_READ)
        return np.frombuffer(mapped, np.int64, int.from_bytes(mapped[:8], sys.byteorder), 8)

    def read(self, first: int, last: int) -> tuple[Integers, NDArray[np.float32]]:
        """Its cells from `first` to `last`, and their values as cells × times."""
        cells, times = self.cells(), len(self.positions)
        start, stop = np.searchsorted(cells, [first, last + 1]).tolist()
        offset = 8 * (len(cells) + 1) + 4 * start * times
        values = np.fromfile(self.path, np.float32, (stop - start) * times, offset=offset)
        return np.array(cells[start:stop]), values.reshape(-1, times)


def write_listing(path: Path, pieces: Sequence[Piece]) -> None:
    """List pieces in a file, since thousands of tasks would each carry thousands of them."""
    write_json(path, [(p.path, p.quantity, p.positions.tolist(), p.packed_range) for p in pieces])


def read_listing(path: Path) -> list[Piece]:
    """The pieces that `write_listing` listed."""
    return [Piece(file, name, np.array(times), span) for file, name, times, span in read_json(path)]


@dataclass(frozen=True, eq=False)
class Area:
    """A range of a file's rows and columns, and the cells that are wanted from it."""

    window: tuple[slice, slice]
    #: The number of each row's first cell, and each column's distance from it.
    row_starts: Integers
    columns: Integers
    #: Rows × columns of flags, compressed since a cluster's scheduler holds every task at once.
    wanted: bytes
    first_cell: int
    last_cell: int


@dataclass(frozen=True, eq=False)
class Slab:
    """One task: a window of one variable, or of both components of the wind."""

    file: int
    fields: tuple[Field, ...]
    times: slice
    #: Which of those times belong to the year.
    in_year: NDArray[np.bool_]
    area: Area
    piece: Piece


def plan_slabs(tile: Tile, wanted: NDArray[np.bool_], scratch: Path) -> list[Slab]:
    """The slabs that cover the `wanted` cells for the tile's year."""
    slabs: list[Slab] = []
    wanted_rows = np.flatnonzero(wanted.any(axis=1))
    paired = all(map(_has_paired_wind, tile.sources))
    for source in tile.sources if len(wanted_rows) else ():
        positions = tile.period.positions(source.timestamps)
        rows = source.layout.rows
        spans = [
            _span(positions >= 0),
            _span(np.isin(rows, wanted_rows)),
            range(len(source.layout.columns)),
        ]
        areas: dict[tuple[int, ...], list[Area]] = {}
        for quantity, fields in _by_quantity(source, paired):
            field = fields[0]
            size = _slab_size(field.chunks, spans)
            times, *across = map(_cut, spans, size, field.chunks)
            key = (*size[1:], *field.chunks[1:])
            if key not in areas:
                areas[key] = list(_areas(source, wanted, *across))
            for window in times:
                in_year = positions[window] >= 0
                places = positions[window][in_year]
                for area in areas[key] if len(places) else ():
                    path = str(scratch / f"{len(slabs)}.slab")
                    piece = Piece(path, quantity, places, field.packed_range)
                    slabs.append(Slab(source.file, fields, window, in_year, area, piece))
    return slabs


def _has_paired_wind(source: Source) -> bool:
    """Whether any wind in it is two components in m/s, which need no check for wrapped integers."""
    winds = [field for field in source.fields if field.quantity in names.WINDS]
    return not winds or (
        sorted(field.quantity for field in winds) == [names.WIND_EAST, names.WIND_NORTH]
        and winds[0].chunks == winds[1].chunks
        and all(field.conversion == Conversion() and not field.packed_range for field in winds)
    )


def _by_quantity(source: Source, paired: bool) -> Iterator[tuple[str, tuple[Field, ...]]]:
    """Joining the wind's components here saves a fifth of the scratch files."""
    pair = tuple(field for field in source.fields if paired and field.quantity in names.WINDS)
    yield from ((field.quantity, (field,)) for field in source.fields if field not in pair)
    if pair:
        yield names.WIND, pair


def _span(needed: NDArray[np.bool_]) -> range:
    indices = np.flatnonzero(needed)
    return range(indices[0], indices[-1] + 1) if len(indices) else range(0)


def _slab_size(chunks: Sequence[int], spans: Sequence[range]) -> list[int]:
    """Whole chunks, first along time: the longer the slabs, the fewer files each cell is in."""
    size = list(chunks)

    def values() -> int:
        return prod(min(length, len(span)) for length, span in zip(size, spans, strict=True))

    for axis in (1, 2, 0):
        while values() > LARGEST_SLAB_VALUES and size[axis] > 1:
            size[axis] = -(-size[axis] // 2)
    for axis in (0, 2, 1):
        size[axis] *= max(1, SLAB_VALUES // values())
    return size


def _cut(span: range, size: int, chunk: int) -> list[slice]:
    """Slices of `size` that cover `span`, with their edges on those of the chunks."""
    starts = range(span.start - span.start % min(chunk, size), span.stop, size)
    return [slice(max(start, span.start), min(start + size, span.stop)) for start in starts]


def _areas(
    source: Source, wanted: NDArray[np.bool_], down: Sequence[slice], across: Sequence[slice]
) -> Iterator[Area]:
    width = wanted.shape[1]
    for window in product(down, across):
        rows, columns = source.layout.rows[window[0]], source.layout.columns[window[1]]
        taken = wanted[np.ix_(rows, columns)] & (rows >= 0)[:, None] & (columns >= 0)
        if taken.any():
            used = rows[taken.any(axis=1)]
            first, last = int(used.min()) * width, (int(used.max()) + 1) * width - 1
            yield Area(window, rows * width, columns, zlib.compress(taken.tobytes()), first, last)


def write_slab(slab: Slab) -> Finding | None:
    """Write the slab's piece, without its empty cells, and say if any could not be read."""
    area = slab.area
    field, *others = slab.fields
    values, damage = _read(field, (slab.times, *area.window))
    for other in others:
        component, its_damage = _read(other, (slab.times, *area.window))
        values, damage = names.wind_speed(values, component), damage or its_damage
    values = values.reshape(len(values), -1)
    if not slab.in_year.all():
        values = values[slab.in_year]
    cells = (area.row_starts[:, None] + area.columns).ravel()
    wanted = np.frombuffer(zlib.decompress(area.wanted), dtype=bool)
    kept = np.flatnonzero(wanted & (np.fmin.reduce(values) < LARGEST_VALUE))
    kept = kept[np.argsort(cells[kept])]
    try:
        with atomic_path(slab.piece.path) as partial, partial.open("wb") as file:
            file.write(np.append(len(kept), cells[kept]).astype(np.int64).tobytes())
            # A few cells at a time stay in the processor's cache while they are turned.
            for start in range(0, len(kept), 128):
                turned = np.ascontiguousarray(values.T[kept[start : start + 128]])
                file.write(field.convert(turned).data)
    except OSError as error:
        raise InputError(
            f"{Path(slab.piece.path).parent} cannot be written: {error.strerror}. "
            "A grid needs about 320 kB per cell there; make room, or choose another `output`."
        ) from error
    return damage


def _read(field: Field, window: Window) -> tuple[NDArray[np.float32], Finding | None]:
    if field.deflated:
        with suppress(Exception):  # The usual way deals with what is absent or damaged.
            return read_deflated(field.file.path, field.name, window), None
    try:
        with field.file.opened() as dataset:
            return field.read(dataset, window), None
    except MemoryError:
        raise
    except Exception as error:  # Each codec has an error of its own for a damaged chunk.
        code = failure_code(error, field.file.path)
        values = np.full([axis.stop - axis.start for axis in window], np.nan, dtype=np.float32)
    with suppress(OSError), field.file.opened() as dataset:
        _salvage(field, dataset, window, values)
    text = "some of its values cannot be read, and count as missing. Download it again."
    return values, Finding(code, text)


def _salvage(
    field: Field, dataset: xr.Dataset, window: Window, values: NDArray[np.float32]
) -> None:
    """Lose just the damaged chunks, so that what is lost does not depend on the shards."""
    spans = [range(axis.start, axis.stop) for axis in window]
    for time, rows, columns in product(*map(_cut, spans, field.chunks, field.chunks)):
        inside = tuple(
            slice(chunk.start - whole.start, chunk.stop - whole.start)
            for chunk, whole in zip((time, rows, columns), window, strict=True)
        )
        with suppress(Exception):
            values[inside] = field.read(dataset, (time, rows, columns))
