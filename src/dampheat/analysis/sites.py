"""The site table: each mechanism's results for each year of hourly stress."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from dampheat.analysis.columns import (
    IDENTITY,
    mechanisms,
    number_columns,
    percentile_columns,
    rounded,
)
from dampheat.analysis.stations import station_ids, with_year_spread
from dampheat.analysis.stress import HourlyStress
from dampheat.config import Config
from dampheat.mechanisms.base import Columns, Mechanism
from dampheat.weather.store.records import StoredYear
from dampheat.weather.year import WeatherYear

#: What `site_numbers` gives beside the table's columns: see `DampHeat`, and `Mechanism.warnings`.
DETAILS = ("rate_series", "month_shares", "total_median", "warnings")

NO_NUMBERS = (
    "no numbers: the configured module model needs a location, a time zone or a weather "
    "variable that this file lacks"
)


def summarise(stress: HourlyStress, mechanism: Mechanism[Any]) -> pd.DataFrame:
    """The mechanism's summary of each site that has the stress it needs, with its `position`."""
    known = np.isfinite([stress[name].sum(axis=1) for name in mechanism.requires]).all(axis=0)
    if not known.any():
        return pd.DataFrame({"position": np.empty(0, int)})
    sites = np.flatnonzero(known)
    summary = mechanism.summarise(stress if known.all() else stress.at(sites))
    return pd.DataFrame({"position": sites} | {n: list(values) for n, values in summary.items()})


def site_numbers(summaries: Mapping[str, pd.DataFrame], count: int, config: Config) -> pd.DataFrame:
    """The computed columns and `DETAILS` of `count` sites, from each mechanism's summaries."""
    columns: dict[str, Any] = {name: np.full(count, np.nan) for name in number_columns(config)}
    details: dict[str, list[Any]] = {name: [[] for _ in range(count)] for name in DETAILS}
    for name, mechanism in mechanisms(config).items():
        summary, sites = summaries[name], summaries[name]["position"].to_numpy()
        if name != "damp_heat":  # whose gaps get NO_NUMBERS
            for site in set(range(count)) - set(sites):
                details["warnings"][site].append(
                    f"{name}: no numbers, because it needs {' and '.join(mechanism.requires)} "
                    "by the hour, which this site's weather does not give"
                )
        if summary.empty:
            continue
        results = mechanism.results({key: summary[key].to_numpy() for key in summary})
        for column, values in _output_columns(results, mechanism, config).items():
            columns[column][sites] = list(map(rounded, np.asarray(values, float).tolist()))
        for detail in filter(results.__contains__, DETAILS):
            for site, values in zip(sites, results[detail], strict=True):
                details[detail][site] = values
        for note, applies in mechanism.warnings(results).items():
            for site in sites[applies]:
                details["warnings"][site].append(note)
    return pd.DataFrame(columns | details)


def _output_columns(results: Columns, mechanism: Mechanism[Any], config: Config) -> dict[str, Any]:
    columns = {}
    for name, output in mechanism.outputs.items():
        if output.has_estimate:
            columns[name] = results[name]
        if output.has_percentiles:
            by_percentile = np.stack(results[f"{name}_percentiles"], axis=1)
            columns.update(zip(percentile_columns(name, config), by_percentile, strict=True))
    return columns


def analyse_stress(stress: HourlyStress, config: Config) -> pd.DataFrame:
    """`site_numbers` for each site; NaN where its stress is unknown."""
    summaries = {name: summarise(stress, each) for name, each in mechanisms(config).items()}
    return site_numbers(summaries, stress.shape[0], config)


def site_table(
    site_ids: Sequence[str],
    years: Sequence[WeatherYear | StoredYear],
    numbers: pd.DataFrame,
    config: Config,
) -> pd.DataFrame:
    """Put each site's identity and notes beside its row of `numbers`, and sort by `site_id`."""
    rows = [
        {**vars(year.site), "site_id": site_id, "quality": year.status}
        for site_id, year in zip(site_ids, years, strict=True)
    ]
    stations = pd.Series(station_ids(site_ids, years), dtype=str)
    numbers = with_year_spread(numbers.reset_index(drop=True), stations, config)
    identity = pd.DataFrame(rows, columns=list(IDENTITY))
    table = pd.concat([identity, numbers[number_columns(config)].astype(float)], axis=1)
    table["station_id"] = stations
    table["year"] = pd.array([year.calendar_year for year in years], "Int64")
    table["quality_codes"] = [list(dict.fromkeys(year.codes)) for year in years]
    table["notes"] = [
        [*year.notes, *[NO_NUMBERS] * unknown, *warnings]
        for year, unknown, warnings in zip(
            years, table["test_hours"].isna(), numbers["warnings"], strict=True
        )
    ]
    return table.sort_values("site_id", ignore_index=True)
