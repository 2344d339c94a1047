"""A scenario's weather and numbers, as the jobs after the catalogue see them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from dampheat.analysis.chunks import PLACE, Selection, by_part
from dampheat.analysis.columns import number_columns
from dampheat.analysis.regions import grid_cells, region_table
from dampheat.analysis.sites import DETAILS, site_table
from dampheat.analysis.stations import with_year_spread
from dampheat.config import Config
from dampheat.io.arrow import read_arrow
from dampheat.pipeline.job import Job
from dampheat.pipeline.paths import Paths, folder_of
from dampheat.weather.store.catalog import Catalog, load_catalog

if TYPE_CHECKING:
    import xarray as xr


def config_of(job: Job) -> Config:
    """The config as it was when the run started, as far as the job depends on it."""
    values = job.settings["config"]
    if "regions" in values:
        values = values | {"regions": {k: entry for k, entry in values["regions"].items() if entry}}
    return Config.model_validate(values)


@dataclass(frozen=True)
class Results:
    """Each table is read when it is first used."""

    paths: Paths
    folder: str
    config: Config
    catalog: Catalog
    shards: int

    @classmethod
    def of(cls, job: Job) -> "Results":
        catalog = load_catalog(job.paths.store)
        return cls(job.paths, job.folder, config_of(job), catalog, job.settings["shards"])

    def scenarios(self) -> Iterator[tuple[str | None, "Results"]]:
        """The main config, named None, and then each scenario."""
        for name in (None, *self.config.scenarios):
            yield name, replace(self, folder=folder_of(name), config=self.config.for_scenario(name))

    @cached_property
    def parts(self) -> Selection:
        """The store's parts, each with its rows that are in use."""
        return by_part(self.site_places) | dict.fromkeys(self.catalog.cell_parts)

    @cached_property
    def _rows(self) -> pd.DataFrame:
        files = (self.paths.data(f"{self.folder}analyse-{shard}") for shard in range(self.shards))
        return pd.concat(filter(len, map(read_arrow, files)), ignore_index=True)

    @cached_property
    def site_places(self) -> list[tuple[str, int]]:
        """The part and row of each row of `sites`."""
        return [(year.part, year.row) for year in self.catalog.years]

    @cached_property
    def site_numbers(self) -> pd.DataFrame:
        """The numbers of each row of `sites`, with their `DETAILS`."""
        columns = [*number_columns(self.config), *DETAILS]
        if not self.site_places:
            return pd.DataFrame(columns=columns)
        return self._rows.set_index(PLACE).loc[self.site_places, columns].reset_index(drop=True)

    @cached_property
    def sites(self) -> pd.DataFrame:
        """The site table."""
        years = self.catalog.years
        return site_table([year.site_id for year in years], years, self.site_numbers, self.config)

    @cached_property
    def cells(self) -> pd.DataFrame:
        """A row for each grid cell and year. `year` is NaN where the grid has but one."""
        cells = self._rows[self._rows["part"].isin(self.catalog.cell_parts)]
        cells = with_year_spread(cells, [cells["latitude"], cells["longitude"]], self.config)
        return cells.assign(year=cells["part"].map(self.catalog.cell_parts).astype(float))

    @cached_property
    def grid(self) -> "xr.Dataset | None":
        """grid.nc, read lazily."""
        if not self.catalog.cell_parts:
            return None
        import xarray as xr

        return xr.open_dataset(self.paths.result("grid.nc", self.folder), engine="netcdf4")

    @cached_property
    def regions(self) -> pd.DataFrame:
        """The rows of regions.csv."""
        cells = None if self.grid is None else grid_cells(self.grid[["test_hours"]])
        return region_table(self.config.regions, self.sites, cells)
