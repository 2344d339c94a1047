"""sites.nc and grid.nc, by the CF conventions."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
import yaml

from dampheat.analysis.columns import QUANTITIES, TEXT_COLUMNS, percentile_columns, quantities
from dampheat.config import Config
from dampheat.config_loading import public_config
from dampheat.files import atomic_path
from dampheat.version import __version__

#: Of the result files together.
FORMAT_VERSION = 1

_ATTRIBUTES: dict[str, dict[str, str]] = {
    "site_id": {"long_name": "Site identifier"},
    "name": {"long_name": "Name of the site"},
    "country": {"long_name": "Country, as ISO 3166 alpha-3"},
    "source": {"long_name": "Source of the weather"},
    "quality": {"long_name": "Result of the weather checks"},
    "notes": {"long_name": "Repairs to the weather, and doubts about it"},
    "latitude": {"standard_name": "latitude", "units": "degrees_north"},
    "longitude": {"standard_name": "longitude", "units": "degrees_east"},
    "elevation_m": {"standard_name": "surface_altitude", "units": "m"},
    "percentile": {"long_name": "Percentile of the Monte Carlo draws", "units": "percent"},
    "year": {"long_name": "Calendar year of the weather", "units": "1"},
}


def write_sites_netcdf(path: Path, sites: pd.DataFrame, config: Config) -> None:
    """An entry along `site` for each row."""
    dataset = _with_axes(config, "by site", {})
    for name in filter(sites.__contains__, _ATTRIBUTES):
        values = sites[name].to_numpy(str if name in TEXT_COLUMNS else float)
        dataset[name] = ("site", values, _ATTRIBUTES[name])
    for name, extra, values, attributes in _variables(sites, config):
        dataset[name] = ((*extra, "site"), values, attributes)
    with atomic_path(path) as partial:
        dataset.set_coords(["site_id", "latitude", "longitude"]).to_netcdf(
            partial, engine="netcdf4"
        )


def write_grid_netcdf(
    path: Path, cells: pd.DataFrame, axes: dict[str, Sequence[float]], config: Config
) -> None:
    """Rows with a column for each of `axes` as arrays over them; NaN where there is no row."""
    places = tuple(np.searchsorted(axis, cells[name]) for name, axis in axes.items())
    with atomic_path(path) as partial:
        _with_axes(config, "on a grid", axes).to_netcdf(partial, engine="netcdf4")
        # One variable at a time, since a global grid's together would fill the memory.
        for name, extra, values, attributes in _variables(cells, config):
            full = np.full((*values.shape[:-1], *map(len, axes.values())), np.nan)
            full[(..., *places)] = values
            xr.Dataset({name: ((*extra, *axes), full, attributes)}).to_netcdf(
                partial, mode="a", engine="netcdf4", encoding={name: {"zlib": True, "complevel": 1}}
            )


def _with_axes(config: Config, layout: str, axes: dict[str, Sequence[float]]) -> xr.Dataset:
    axes = {**axes, "percentile": config.uncertainty.percentiles}
    coords = {
        name: xr.Variable(name, np.array(axis), _ATTRIBUTES[name], {"_FillValue": None})
        for name, axis in axes.items()
    }
    attributes = {
        "Conventions": "CF-1.11",
        "title": f"Damp heat test hours {layout}",
        "source": f"dampheat {__version__}",
        "history": f"Written by dampheat {__version__} from the attribute config",
        "references": config.kinetics.source or "The user's own kinetics",
        "dampheat_version": __version__,
        "format_version": FORMAT_VERSION,
        "config": yaml.safe_dump(public_config(config), sort_keys=False, allow_unicode=True),
    }
    return xr.Dataset(coords=coords, attrs=attributes)


def _variables(
    table: pd.DataFrame, config: Config
) -> Iterator[tuple[str, tuple[str, ...], Any, dict[str, str]]]:
    """Name, leading dimensions, values with the rows last, and attributes."""
    for name in quantities(config):
        label, units = QUANTITIES[name]
        yield name, (), table[name].to_numpy(float), {"long_name": label, "units": units}
        if columns := percentile_columns(name, config):
            attributes = {"long_name": f"{label}, by percentile", "units": units}
            yield (
                f"{name}_percentiles",
                ("percentile",),
                table[columns].to_numpy(float).T,
                attributes,
            )
