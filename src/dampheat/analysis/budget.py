"""What moves a site's test hours: the estimate under each other choice of model or input."""

from collections.abc import Iterator, Sequence
from functools import partial
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd

from dampheat.analysis.choices import CHOICES, choice_hours
from dampheat.analysis.chunks import PLACE, Selection, year_numbers
from dampheat.analysis.sites import NO_NUMBERS
from dampheat.analysis.stress import HourlyStress, needed_variables
from dampheat.config import Config
from dampheat.errors import InputError
from dampheat.parallel import Workers, one_blas_thread
from dampheat.weather.store.parts import PART_SITES, as_arrays, read_arrays
from dampheat.weather.year import VARIABLES, WeatherYear

KINETICS, YEAR = "Ea and n", "Year"

#: The choices that usually set the ends of their bars, apart from the planes, which cost as much
#: as all the others together. Runs of more than `_MAX_SITES_IN_FULL` sites compute only these.
_QUICK = [
    *("king_glass_polymer", "faiman", "close_roof", "insulated_back"),
    *("window_96h", "kempe_front", "kempe_front_with_ingress"),
    *("module_-2K", "module_+2K", "rh_-5pt", "rh_+5pt"),
]
_MAX_SITES_IN_FULL = 320


def budget(years: Sequence[WeatherYear], config: Config) -> pd.DataFrame:
    """A row for the default and for each choice, with the widest factor first.

    The columns are `choice`, `factor`, `label`, `test_hours` and `ratio`. The hours are the mean
    over one station's `years`. Choices are left out if the weather lacks what they need, or if a
    measurement takes the place of the model that they change.
    """
    with one_blas_thread():
        stress = HourlyStress(as_arrays(years), config.module)
        hours = choice_hours(stress, config, list(_applicable(years)))
    if hours["default"].isna().any():
        raise InputError(
            f"{years[0].site.name or 'The site'} has {NO_NUMBERS}. See weather.tables."
        )
    means = hours.mean(skipna=False).dropna()
    rows = [(n, CHOICES[n].factor, CHOICES[n].label, means[n]) for n in means.index[1:]]

    rows += _kinetics_rows(years, config)
    if len(years) > 1:
        for year, own in zip(years, hours["default"], strict=True):
            rows.append((f"year_{year.calendar_year}", YEAR, str(year.calendar_year), own))

    columns = ["choice", "factor", "label", "test_hours"]
    table = pd.DataFrame(
        [("default", "", "as configured", means["default"]), *rows], columns=columns
    )
    table["ratio"] = table["test_hours"] / means["default"]
    ratios = table.groupby("factor")["ratio"]
    width = ratios.transform("max").clip(lower=1) / ratios.transform("min").clip(upper=1)
    order = table.assign(narrow=-width.where(table["choice"] != "default", np.inf))
    return table.loc[order.sort_values(["narrow", "factor", "ratio"]).index].reset_index(drop=True)


def _kinetics_rows(
    years: Sequence[WeatherYear], config: Config
) -> Iterator[tuple[str, str, str, float]]:
    # Without intervals, a ratio of 1 would say that the kinetics do not matter.
    if not (config.kinetics.activation_energy_ci95 or config.kinetics.humidity_exponent_ci95):
        return
    uncertainty = config.uncertainty.model_copy(update={"percentiles": (5.0, 95.0)})
    damp_heat_alone = {"uncertainty": uncertainty, "mechanisms": Config().mechanisms}
    bounds = year_numbers(years, config.model_copy(update=damp_heat_alone))
    for percent in (5, 95):
        bound = bounds[f"test_hours_p{percent:02}"].mean()
        yield f"kinetics_p{percent:02}", KINETICS, f"{percent}th percentile", bound


def _applicable(years: Sequence[WeatherYear]) -> Iterator[str]:
    measured = set.intersection(*(set(year.hourly) for year in years))
    for name, choice in CHOICES.items():
        changed = "module_rh_pct" if choice.concerns_humidity else "module_temp_c"
        if not choice.module or changed not in measured:
            yield name


def budget_notes(table: pd.DataFrame, years: Sequence[WeatherYear]) -> dict[str, str]:
    """What to know when reading a `budget`, by code."""
    notes = {}
    if (table["choice"] == "kempe_front_with_ingress").any():
        notes["ingress"] = (
            "of the encapsulant rows, only the one with ingress counts the time that a module "
            "takes to fill with water in the chamber. Kinetics belong with the humidity model that "
            "they were fitted with, which for Kimball's is the air's RH over 96 h"
        )
    if not table["choice"].isin(["tracker", "poa_latitude_tilt"]).any():
        measured = "module_temp_c" in years[0].hourly
        notes["no_tilt"] = (
            "the module's temperature is measured, so mount and tilt are not varied"
            if measured
            else "tilt is not varied, because the site's location or time zone is not known"
        )
    if KINETICS not in table["factor"].values:
        notes["no_kinetics"] = "Ea and n have no interval, so they are not varied"
    if len(years) == 1:
        notes["one_year"] = "give several years of this station to add the spread between them"
    return notes


def budget_of_parts(
    store: Path, selection: Selection, config: Config, workers: Workers
) -> pd.DataFrame:
    """`PLACE`, and the ratio of each choice's test hours to the default's, for stored years."""
    sites = sum(PART_SITES if rows is None else len(rows) for rows in selection.values())
    names = list(CHOICES) if sites <= _MAX_SITES_IN_FULL else _QUICK
    if names != _QUICK:
        import_module("pvlib")  # once, for forked workers to share
    task = partial(_budget_of_part, store=store.absolute(), config=config, names=names)
    tables = workers.map(task, list(selection.items()), "Comparing the models")
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=PLACE)


def _budget_of_part(
    selected: tuple[str, list[int] | None], store: Path, config: Config, names: Sequence[str]
) -> pd.DataFrame:
    part, rows = selected
    variables = needed_variables(config.module) if names == _QUICK else tuple(VARIABLES)
    stress = HourlyStress(read_arrays(store / part, variables, rows), config.module)
    hours = choice_hours(stress, config, names)
    ratios = hours.drop(columns="default").div(hours["default"], axis=0)
    return ratios.assign(part=part, row=rows or range(len(ratios)))
