"""The last lines of a run: what came out, what did not, and where to look."""

from collections.abc import Iterator
from pathlib import Path

from dampheat.config import Config
from dampheat.files import read_json
from dampheat.pipeline.paths import Paths, folder_of
from dampheat.text import counted

_SAMPLE_ADVICE = (
    "These are the sample sites. For your own weather, name its files or folders under",
    "weather.sources in the config (`dampheat init` writes one). For the whole world, set",
    "`sources: [energyplus]`, or run `make world` in a checkout.",
)


def closing_lines(config: Config, paths: Paths) -> list[str]:
    """Empty until the main tables exist."""
    if not paths.receipt("tables").is_file():
        return []
    facts = read_json(paths.receipt("tables"))
    done = [counted(facts[key], key[:-1]) for key in ("sites", "cells") if facts[key]]
    lines = [f"Results for {' and '.join(done)} are in {paths.output}/"]
    lines += [f"  {name:<13} {meaning}" for name, meaning in _results(paths)]
    for name in (None, *config.scenarios):
        lines += [f"{name}: {line}" if name else line for line in _remarks(paths, name)]
    for folder in sorted(paths.result("scenarios").glob("*/")):
        if folder.name not in config.scenarios:
            lines.append(f"{folder} is from another config, and was not updated.")
    statuses, quality = facts["statuses"], paths.result("quality.csv")
    tally = ", ".join(f"{statuses.get(s, 0):,} {s}" for s in ("rejected", "suspect", "repaired"))
    lines.append(f"Of {counted(sum(statuses.values()), 'weather file')}: {tally}. See {quality}.")
    if config.weather.sources == ("sample",):
        lines += ["", *_SAMPLE_ADVICE]
    return lines


def _results(paths: Paths) -> Iterator[tuple[str, str]]:
    def shown(meaning: str, made: Path, *inputs: Path) -> str:
        newest = max(path.stat().st_mtime_ns for path in inputs if path.exists())
        current = made.exists() and made.stat().st_mtime_ns >= newest
        return meaning if current else "OUT OF DATE: run again without a target"

    numbers = paths.work / "numbers"
    meanings = {
        "report.html": shown(
            "open this in a browser", paths.result("report.html"), paths.receipt("tables")
        ),
        "sites.csv": "test hours and bounds by site; also sites.geojson and sites.nc",
        "grid.nc": "the same by grid cell",
        "regions.csv": "their spread by region",
        "scenarios.csv": "the scenarios side by side; each has a folder under scenarios/",
        "figures/": shown(
            "maps and charts", paths.receipt("figures"), paths.stamp("figures"), *numbers.glob("*")
        ),
    }
    return ((name, meaning) for name, meaning in meanings.items() if paths.result(name).exists())


def _remarks(paths: Paths, scenario: str | None) -> Iterator[str]:
    tables, figures = (paths.receipt(stage, folder_of(scenario)) for stage in ("tables", "figures"))
    if scenario is None and figures.is_file():
        yield from read_json(figures)["lines"]
    if tables.is_file():
        facts = read_json(tables)
        yield from (f"Note: {line}." for line in facts["cautions"])
        if lacking := facts["without_numbers"]:
            yield f"No numbers for {counted(lacking, 'site')}; the column notes says why."
