"""The second pass: a block of cells gathers its year from the pieces, and goes into the store."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from dampheat.errors import InputError
from dampheat.io.files import start_writeback
from dampheat.weather.countries import with_country
from dampheat.weather.findings import Finding, WeatherError, code_of
from dampheat.weather.grid import variables as names
from dampheat.weather.grid.hourly import Series, YearMaker
from dampheat.weather.grid.layout import Integers
from dampheat.weather.grid.periods import Period
from dampheat.weather.grid.report import Outcome
from dampheat.weather.grid.slabs import Piece, Slab, read_listing, write_listing
from dampheat.weather.grid.tiles import Tile
from dampheat.weather.store.parts import PART_SITES, write_part
from dampheat.weather.year import Site, WeatherYear

#: Of one variable in one task: 512 cells of an hourly year.
BLOCK_VALUES = 512 * 8784
# More than any packing explains, in K, %, m/s or W/m².
_DISAGREEMENT = 1.0
_COAST = Finding(
    "coastal_cell", "at least half of the cell is water, so it has the weather over water"
)


@dataclass(frozen=True, eq=False)
class Block:
    """One task: some cells of one tile, for one year."""

    period: Period
    wind_height_m: float
    assumptions: tuple[Finding, ...]
    #: Ascending, each as row × columns + column.
    cells: Integers
    coastal: NDArray[np.bool_]
    #: For sites, what the file says of them; for a grid, each cell's latitude and longitude.
    sites: tuple[Site, ...] | NDArray[np.float64]
    #: Of the pieces in the bands of rows that these cells lie in.
    listings: tuple[Path, ...]


@dataclass(frozen=True)
class StoredBlock:
    """What became of a block's cells."""

    #: Each part's name, and its cells in order with their years, less the hours.
    parts: dict[str, list[tuple[int, WeatherYear]]]
    sizes: dict[str, int]
    outcome: Outcome


def plan_blocks(
    tile: Tile, wanted: NDArray[np.bool_], slabs: Sequence[Slab], scratch: Path
) -> list[Block]:
    """Blocks of the cells that have weather. A site without any is kept, to be rejected by name."""
    places = tile.places
    occupied = wanted.ravel() & bool(places.sites)
    by_rows: dict[tuple[int, int], list[Piece]] = {}
    for slab in slabs:
        by_rows.setdefault((slab.area.first_cell, slab.area.last_cell), []).append(slab.piece)
        if slab.piece.quantity == names.AIR:
            occupied[slab.piece.cells()] = True
    bands = {(low, high): scratch / f"{low}-{high}.json" for low, high in by_rows}
    for span, pieces in by_rows.items():
        write_listing(bands[span], pieces)
    cells = np.flatnonzero(occupied)
    size = max(1, min(512, BLOCK_VALUES // len(tile.period.timestamps)))
    latitude, longitude = np.array(places.latitude), np.array(places.longitude)
    shared = (tile.period, tile.wind_height_m, tile.assumptions)
    blocks = []
    for start in range(0, len(cells), size):
        chosen = cells[start : start + size]
        rows, columns = np.divmod(chosen, places.shape[1])
        sites = (
            tuple(places.sites[row] for row in rows)
            if places.sites
            else np.column_stack([latitude[rows], longitude[columns]])
        )
        near = [p for (low, high), p in bands.items() if low <= chosen[-1] and chosen[0] <= high]
        blocks.append(Block(*shared, chosen, tile.is_coast(chosen), sites, tuple(near)))
    return blocks


def checked_years(block: Block) -> Iterator[tuple[int, Site, WeatherYear | InputError]]:
    """Each cell with its year, checked as a station's is, or with the cause of its rejection."""
    gathered, ranges, disputed = _gather(block)
    station = isinstance(block.sites, tuple) and block.period.product == "NetCDF"
    make_year = YearMaker(block.period, ranges, station)
    for index, (cell, site) in enumerate(zip(block.cells.tolist(), _sites(block), strict=True)):
        series = {name: values[index] for name, values in gathered.items()}
        findings = [*block.assumptions, *([_COAST] if block.coastal[index] else [])]
        try:
            if disputed[index]:
                raise WeatherError(
                    "two files give different weather for the same hours. Take one of them out.",
                    "grid_mismatch",
                )
            yield cell, site, make_year(site, series, findings)
        except InputError as error:
            yield cell, site, error


def store_block(block: Block, store: Path) -> StoredBlock:
    """Write the usable years of a block into the folder `store`."""
    named = isinstance(block.sites, tuple)
    outcome = Outcome()

    def usable() -> Iterator[tuple[int, WeatherYear]]:
        for cell, site, year in checked_years(block):
            if isinstance(year, InputError):
                outcome.count(cell, _place(site), "rejected", [Finding(code_of(year), str(year))])
            else:
                outcome.count(cell, _place(site), year.status, map(Finding, year.codes, year.notes))
                yield cell, year

    parts, sizes, years = {}, {}, usable()
    while chosen := list(islice(years, PART_SITES)):
        name = write_part(store, [year for _, year in chosen])
        start_writeback(store / name)
        sizes[name] = len(chosen)
        parts[name] = [(cell, replace(year, hourly={})) for cell, year in chosen if named]
    return StoredBlock(parts, sizes, outcome)


def _sites(block: Block) -> Iterator[Site]:
    if isinstance(block.sites, tuple):
        sites = [with_country(site, "", []) for site in block.sites]
    else:
        sites = [Site(latitude=north, longitude=east) for north, east in block.sites.tolist()]
    for site in sites:
        yield replace(
            site,
            source=block.period.product,
            utc_offset_h=0.0,
            sun_offset_h=block.period.sun_offset_h,
            wind_height_m=block.wind_height_m,
        )


def _place(site: Site) -> str:
    north, east = site.latitude, site.longitude
    position = f"{abs(north):g}°{'SN'[north >= 0]} {abs(east):g}°{'WE'[east >= 0]}"
    return site.name or ("the site" if np.isnan(north) else position)


def _gather(block: Block) -> tuple[Series, Series, NDArray[np.bool_]]:
    """Each quantity as cells × timestamps, its packed ranges, and the cells that files dispute."""
    shape = (len(block.cells), len(block.period.timestamps))
    gathered: Series = {}
    ranges: Series = {}
    met: dict[str, NDArray[np.bool_]] = {}
    disputed = np.zeros(shape[0], dtype=bool)
    for piece in (piece for listing in block.listings for piece in read_listing(listing)):
        cells, values = piece.read(int(block.cells[0]), int(block.cells[-1]))
        rows = np.searchsorted(block.cells, cells)
        ours = block.cells[rows] == cells
        if not ours.any():
            continue
        if piece.quantity not in gathered:
            gathered[piece.quantity] = np.full(shape, np.nan, dtype=np.float32)
            met[piece.quantity] = np.zeros(shape[1], dtype=bool)
        rows, times = rows[ours], piece.positions
        values = values if ours.all() else values[ours]
        if piece.packed_range:
            unpacked = np.full(shape[1], np.nan, dtype=np.float32)
            ranges.setdefault(piece.quantity, unpacked)[times] = piece.packed_range
        # A slice is several times as fast as a list of positions.
        in_a_row = (np.diff(times) == 1).all()
        where = (rows, slice(times[0], times[-1] + 1)) if in_a_row else np.ix_(rows, times)
        if met[piece.quantity][times].any():
            earlier = gathered[piece.quantity][where]
            disputed[rows] |= (np.abs(earlier - values) > _DISAGREEMENT).any(axis=1)
            values = np.where(np.isnan(earlier), values, earlier)
        met[piece.quantity][times] = True
        gathered[piece.quantity][where] = values
    return gathered, ranges, disputed
