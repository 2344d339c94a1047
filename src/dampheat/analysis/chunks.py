"""Analysing many years in chunks: the store's parts as dask tasks, or years in memory."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from importlib import import_module
from pathlib import Path

import pandas as pd

from dampheat.analysis.columns import mechanisms
from dampheat.analysis.sites import analyse_stress, site_numbers, summarise
from dampheat.analysis.stress import HourlyStress, needed_variables
from dampheat.config import Config
from dampheat.io.arrow import read_arrow, write_arrow
from dampheat.parallel import Workers, one_blas_thread
from dampheat.weather.store.parts import PART_SITES, as_arrays, read_arrays
from dampheat.weather.year import WeatherYear

#: Rows by part; None is all of them.
Selection = Mapping[str, list[int] | None]

PLACE = ["part", "row"]


def by_part(places: Iterable[tuple[str, int]]) -> dict[str, list[int] | None]:
    """Pairs of part and row as a `Selection`."""
    rows = defaultdict(list)
    for part, row in sorted(places):
        rows[part].append(row)
    return dict(rows)


def summary_files(
    cache: Path, part: str, rows: list[int] | None, config: Config
) -> dict[str, Path]:
    """Where each mechanism's summary of a part is kept. A part never changes under its name."""
    module = config.module.model_dump()
    files = {}
    for name, mechanism in mechanisms(config).items():
        key = json.dumps([part, rows, module, mechanism.summary_key]).encode()
        files[name] = cache / f"{name}-{hashlib.sha256(key).hexdigest()[:24]}.arrow"
    return files


def analyse_parts(
    store: Path, selection: Selection, config: Config, workers: Workers, cache: Path
) -> pd.DataFrame:
    """`site_numbers` of the selected years, with their `PLACE`, and a whole part's coordinates.

    Hours are read only for the summaries that `cache` lacks. The caller must name that folder by
    the code's version, and remove from it what `summary_files` no longer names.
    """
    # What the tasks would each import is loaded once, for forked workers to share.
    if config.module.irradiance != "ghi":
        import_module("pvlib")
    task = partial(_analyse_part, store=store.absolute(), config=config, cache=cache.absolute())
    tables = workers.map(task, list(selection.items()), "Summing the hours")
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=PLACE)


def _analyse_part(
    selected: tuple[str, list[int] | None], store: Path, config: Config, cache: Path
) -> pd.DataFrame:
    part, rows = selected
    files = summary_files(cache, part, rows, config)
    summaries = {name: read_arrow(path) for name, path in files.items() if path.is_file()}
    missing = {name: each for name, each in mechanisms(config).items() if name not in summaries}
    variables = needed_variables(config.module) if missing else ()
    weather = read_arrays(store / part, variables, rows) if missing or rows is None else {}
    if missing:
        stress = HourlyStress(weather, config.module)
        for name, mechanism in missing.items():
            summaries[name] = summarise(stress, mechanism)
            write_arrow(files[name], summaries[name])
    count = len(rows or weather["latitude"])
    where: dict[str, object] = {"part": part, "row": rows or range(count)}
    if rows is None:
        where |= {name: weather[name] for name in ("latitude", "longitude")}
    return pd.concat([pd.DataFrame(where), site_numbers(summaries, count, config)], axis=1)


def year_numbers(years: Sequence[WeatherYear], config: Config) -> pd.DataFrame:
    """`site_numbers` of years in memory, with the same values as a run gives them."""
    chunks = (years[start : start + PART_SITES] for start in range(0, len(years), PART_SITES))
    with one_blas_thread():
        tables = [analyse_stress(HourlyStress(as_arrays(c), config.module), config) for c in chunks]
    return pd.concat(tables, ignore_index=True)
