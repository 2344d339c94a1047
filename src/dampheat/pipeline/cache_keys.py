"""The jobs of a run, each with its cache key: all the settings and code that its results rest on.

The weather files are listed in the keys too. As Snakemake inputs, thousands would slow every start.
"""

import hashlib
import json
import os
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from dampheat.atlas.coverage import coverage_gap
from dampheat.config import Config
from dampheat.config.loading import public_config
from dampheat.io.files import fingerprint, read_record
from dampheat.output.plots.names import figure_names
from dampheat.pipeline.code_digest import code_digest
from dampheat.pipeline.credentials import conceal
from dampheat.pipeline.job import job_module, shard_of
from dampheat.pipeline.paths import ATLAS_FILES, COMPARISONS, TABLES, Paths, folder_of
from dampheat.weather.download.addresses import is_remote
from dampheat.weather.grid.detect import is_gridded
from dampheat.weather.settings import Weather
from dampheat.weather.sources import find_files, label_of

_OUTLINES = "data/outlines/*.npz"
_ATLAS = "data/atlas/*"
#: For each rule, the files of the package that it reads besides its code.
PACKAGE_DATA = {
    "download": [],
    "read_stations": [_OUTLINES, "weather/readers/*.c"],
    "read_grids": [_OUTLINES],
    "catalog": [],
    "analyse": ["data/*.yaml", "data/*.csv"],
    "write_grid": [],
    "write_tables": [_OUTLINES],
    "write_atlas": [_OUTLINES, _ATLAS, "data/*.yaml"],
    "draw_figures": [_OUTLINES, _ATLAS],
    "write_comparison": [_OUTLINES],
    "draw_comparison": [],
    "write_report": [_OUTLINES, _ATLAS, "output/report/*.html", "output/report/[!_]*/*"],
}
_READERS = ("read_stations", "read_grids")


@dataclass(frozen=True)
class PlannedJob:
    """A job that the run needs, unless its results still hold."""

    rule: str
    settings: dict[str, Any]
    #: Every result that it may write, below its folder.
    results: Iterable[str] = ()
    folder: str = ""
    shard: int | None = None

    @property
    def name(self) -> str:
        return self.folder + self.rule + ("" if self.shard is None else f"-{self.shard}")

    @property
    def key(self) -> dict[str, Any]:
        code = rule_digest(self.rule)
        return {"rule": self.rule, "folder": self.folder, "code": code, "settings": self.settings}


@cache
def rule_digest(rule: str) -> str:
    """Changes with the code and the data of the package that a rule uses."""
    return code_digest(job_module(rule), PACKAGE_DATA[rule])


def list_sources(config: Config, paths: Paths) -> list[Path]:
    """The local weather files."""
    local = [source for source in config.weather.sources if not is_remote(source)]
    return find_files(local, skip=[paths.output, Path(config.weather.cache).expanduser()])


def plan_jobs(config: Config, paths: Paths, files: Iterable[Path]) -> list[PlannedJob]:
    """Every job, after those whose results it reads."""
    jobs = list(_weather_jobs(config, paths, files))
    grids = any(job.rule == "read_grids" for job in jobs)
    for name in (None, *config.scenarios):
        jobs += _scenario_jobs(config.for_scenario(name) if name else config, name, grids)
    settings = {"config": public_config(config), "shards": config.compute.shards}
    if config.scenarios:
        jobs.append(PlannedJob("write_comparison", settings, COMPARISONS))
        jobs.append(PlannedJob("draw_comparison", settings, ["figures/scenarios.png"]))
    return [*jobs, PlannedJob("write_report", settings, ["report.html"])]


def _without(values: dict[str, Any], *keys: str) -> dict[str, Any]:
    return {key: value for key, value in values.items() if key not in keys}


def _scenario_jobs(config: Config, scenario: str | None, grids: bool) -> Iterator[PlannedJob]:
    folder, shards, whole = folder_of(scenario), config.compute.shards, public_config(config)
    # Keys are left out by name, so that a new one counts from the start.
    drawn = _without(whole, "output", "weather", "scenarios", "compute")
    summed = _without(drawn, "regions", "atlas")
    common = {"shards": shards, "summaries": rule_digest("analyse")[:16]}
    for shard in range(shards):
        yield PlannedJob("analyse", common | {"config": summed, "shard": shard}, (), folder, shard)
    if grids:
        settings = common | {"config": public_config(config.for_scenario(None))}
        yield PlannedJob("write_grid", settings, ["grid.nc"], folder)
    unused = [] if grids else ["write_grid"]
    unused += [] if config.scenarios else ["write_comparison", "draw_comparison"]
    settings = common | {"config": whole, "unused_rules": unused}
    yield PlannedJob("write_tables", settings, (*TABLES, "stations.csv"), folder)
    covered = config.atlas and not coverage_gap(config)
    yield PlannedJob("write_atlas", {"config": whole}, ATLAS_FILES if covered else (), folder)
    figures = [f"figures/{name}" for name in figure_names(config)]
    yield PlannedJob("draw_figures", common | {"config": drawn}, figures, folder)


def _weather_jobs(config: Config, paths: Paths, files: Iterable[Path]) -> Iterator[PlannedJob]:
    shards, listed = config.compute.shards, _files_by_reader(paths, files)
    if downloads := any(map(is_remote, config.weather.sources)):
        yield PlannedJob("download", _download_settings(config.weather))
    layouts = [table.model_dump(mode="json") for table in config.weather.tables]
    shares: list[dict[str, str]] = [{} for _ in range(shards)]
    for name, state in listed["read_stations"].items():
        shares[shard_of(label_of(name), shards)][name] = state
    for shard, share in enumerate(shares):
        settings = {"shard": shard, "shards": shards, "layouts": layouts, "downloads": downloads}
        settings |= {"files": share, "code": rule_digest("read_stations")}
        yield PlannedJob("read_stations", settings, shard=shard)
    for shard in range(shards if listed["read_grids"] else 0):
        settings = {"shard": shard, "shards": shards, "files": listed["read_grids"]}
        settings |= {"layouts": layouts}
        yield PlannedJob("read_grids", settings, shard=shard)
    settings = {"shards": shards, "downloads": downloads, "grids": bool(listed["read_grids"])}
    yield PlannedJob("catalog", settings, ["quality.csv", "store/catalog.json"])


def _download_settings(weather: Weather) -> dict[str, Any]:
    settings = weather.model_dump(mode="json", exclude={"tables"})
    settings["sources"] = [conceal(source) for source in weather.sources if is_remote(source)]
    settings["energyplus"]["index"] = conceal(weather.energyplus.index)
    return settings


def _files_by_reader(paths: Paths, files: Iterable[Path]) -> dict[str, dict[str, str]]:
    """For each of `_READERS`, its files with their states."""
    known = {
        (name, state): rule
        for rule in _READERS
        for key in paths.work.glob(f"{rule}-*.key.json")
        for name, state in _files_in(read_record(key))
    }
    listed: dict[str, dict[str, str]] = {rule: {} for rule in _READERS}
    # Another working folder has other files under the same names.
    place = zlib.crc32(os.fsencode(Path.cwd()))
    for path in files:
        name = str(path)
        try:
            state = _state(path) if path.is_absolute() else f"{_state(path)}-{place}"
            # Only a new or changed file is opened to learn its kind.
            rule = known.get((name, state)) or _reader_of(path)
        except OSError as error:  # its reader reports that, and the next run looks again
            state, rule = str(error), "read_stations"
        listed[rule][name] = state
    return listed


def _files_in(key: dict[str, Any]) -> Iterable[tuple[str, str]]:
    return dict(key.get("key", {}).get("settings", {}).get("files", {})).items()


def _reader_of(path: Path) -> str:
    if path.is_file():
        with path.open("rb") as file:
            file.read(1)  # `is_gridded` would take a file that cannot be read for a station's
    return "read_grids" if is_gridded(path) else "read_stations"


def _state(path: Path) -> str:
    if not path.is_dir():
        return fingerprint(path)
    inside = sorted(f"{folder}/{name}" for folder, _, names in os.walk(path) for name in names)
    # Reading each chunk of a Zarr store would take as long as the run.
    states = json.dumps([(name, fingerprint(name, may_read=False)) for name in inside])
    return hashlib.sha256(states.encode()).hexdigest()
