"""Weather files named on the command line."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from dampheat.api import read_sources
from dampheat.cli.console import warn
from dampheat.config import Config
from dampheat.weather.year import WeatherYear


def read_years(files: Iterable[str | Path], config: Config) -> dict[str, WeatherYear]:
    """The files' checked years by site_id. Every finding and assumption goes to standard error."""
    years = read_sources(files, config, warn)
    alike = defaultdict(list)
    for site_id, year in years.items():
        if year.notes:
            alike[year.status, "; ".join(year.notes)].append(site_id)
    for (status, notes), site_ids in alike.items():
        verdict = "" if status == "ok" else f" {'are' if site_ids[1:] else 'is'} {status}"
        warn(f"Note: {', '.join(site_ids)}{verdict}: {notes}.")
    return years
