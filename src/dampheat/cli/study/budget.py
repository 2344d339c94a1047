"""`dampheat study budget`."""

from collections import defaultdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dampheat.cli.console import say, say_json, say_table, warn
from dampheat.cli.study.common import figure_path, study_config, study_options, warn_of_module
from dampheat.io.text import readable

if TYPE_CHECKING:
    import pandas as pd


@click.command("budget")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@study_options
def command(files: tuple[str, ...], plot: Path | None, as_json: bool, **options: Any) -> None:
    """Rank what moves a site's test hours.

    The estimate is repeated with one change at a time: the kinetics, the mount, the tilt, the
    humidity model, and errors of temperature and RH. Several years of one station are joined, and
    each of them is compared with their mean.
    """
    from dampheat.analysis.budget import budget, budget_notes
    from dampheat.analysis.stations import station_ids
    from dampheat.cli.weather_file import read_years
    from dampheat.output import captions

    config = study_config(**options)
    years = read_years(files, config)
    stations = defaultdict(list)
    for station, year in zip(
        station_ids(list(years), list(years.values())), years.values(), strict=True
    ):
        stations[station].append(year)
    for station, own in stations.items():
        table = budget(own, config)
        if path := figure_path(plot, station, len(stations)):
            from dampheat.output.plots.budget_chart import draw_budget

            draw_budget(table, own[0].site.name if len(own) == 1 else station, config, path)
        if as_json:
            for row in table.to_dict("records"):
                say_json({**row, "station_id": station})
        else:
            say(f"{station}\n{captions.equivalence(config)}, with one change at a time\n")
            _print(table)
        for note in budget_notes(table, own).values():
            warn(f"Note: {note}.")
    warn_of_module(config)


def _print(table: "pd.DataFrame") -> None:
    first = table.assign(factor=table["factor"].mask(table["factor"].duplicated(), ""))
    say_table(
        ("Factor", "Choice", "Test hours", "Ratio"),
        [(r.factor, r.label, readable(r.test_hours), f"{r.ratio:.2f}") for r in first.itertuples()],
        left=2,
    )
    say()
