"""Which sites and cells lie in a region, and the spread of their hours."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from dampheat.analysis.columns import rounded
from dampheat.config import Region
from dampheat.physics.constants import Array

if TYPE_CHECKING:
    import xarray as xr

_STATISTICS = {"min": 0.0, "median": 0.5, "p90": 0.9, "max": 1.0}


def in_region(region: Region, table: pd.DataFrame) -> NDArray[np.bool_]:
    """Which rows, with `country`, `latitude` and `longitude`, belong to the region."""
    inside = np.ones(len(table), dtype=bool)
    if region.countries:
        inside &= table["country"].isin(region.countries).to_numpy()
    if region.bbox:
        west, south, east, north = region.bbox
        latitude, longitude = (table[name].to_numpy(float) for name in ("latitude", "longitude"))
        width = (east - west) % 360 or 360
        inside &= (south <= latitude) & (latitude <= north) & ((longitude - west) % 360 <= width)
    return inside


def quantile(values: ArrayLike, q: float, weights: ArrayLike | None = None) -> float:
    """Of the values that are not NaN: interpolated, or with weights the one that reaches `q`."""
    numbers = np.asarray(values, dtype=float)
    known = ~np.isnan(numbers)
    if not known.any():
        return float("nan")
    if weights is None:
        return float(np.quantile(numbers[known], q))
    shares = np.asarray(weights, dtype=float)[known]
    return float(np.quantile(numbers[known], q, weights=shares, method="inverted_cdf"))


def grid_cells(grid: "xr.Dataset") -> pd.DataFrame:
    """The grid's cells that have numbers, as rows with their `country` and area `weight`."""
    from dampheat.analysis.grid_years import mean_year
    from dampheat.weather.geography import country_at

    grid = mean_year(grid).drop_dims("percentile", errors="ignore")
    rows, columns = np.nonzero(grid["test_hours"].notnull().values)
    latitude, longitude = grid["latitude"].values, grid["longitude"].values
    cells = pd.DataFrame({"latitude": latitude[rows], "longitude": longitude[columns]})
    cells["country"] = country_at(latitude[rows], longitude[columns])
    half = _widths_deg(latitude) / 2
    north, south = (np.radians(np.clip(latitude + edge, -90, 90)) for edge in (half, -half))
    cells["weight"] = (np.sin(north) - np.sin(south))[rows] * _widths_deg(longitude)[columns]
    return cells.assign(**{str(name): grid[name].values[rows, columns] for name in grid.data_vars})


def _widths_deg(axis: Array) -> Array:
    """Each cell's step to its nearer neighbour, so that a gap in the axis counts for nothing."""
    if len(axis) < 2:
        return np.ones(len(axis))
    steps = np.diff(axis)
    return np.minimum(np.append(steps, steps[-1]), np.append(steps[0], steps))


def region_table(
    regions: Mapping[str, Region], sites: pd.DataFrame, cells: pd.DataFrame | None
) -> pd.DataFrame:
    """`test_hours` by region.

    Where a region has grid cells the figures are theirs, weighted by area: stations cluster where
    people live, and cannot be mixed in.
    """
    sites = sites[sites["test_hours"].notna()]
    rows = []
    for name, region in regions.items():
        hours, weights = sites["test_hours"].to_numpy(float)[in_region(region, sites)], None
        row: dict[str, str | float] = {"region": name, "sites": len(hours)}
        covered = None if cells is None else cells[in_region(region, cells)]
        if covered is not None and len(covered):
            hours, weights = covered["test_hours"], covered["weight"]
        row |= {key: rounded(quantile(hours, q, weights)) for key, q in _STATISTICS.items()}
        if covered is not None:
            row["cells"] = len(covered)
        rows.append(row)
    columns = ["region", "sites", *_STATISTICS, *([] if cells is None else ["cells"])]
    return pd.DataFrame(rows, columns=columns)
