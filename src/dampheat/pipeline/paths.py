"""Where a run keeps its files. Arguments may be Snakemake wildcards."""

from dataclasses import dataclass
from pathlib import Path

TABLES = ("sites.csv", "sites.geojson", "sites.nc", "regions.csv")
COMPARISONS = ("scenarios.csv", "scenario_regions.csv")


def folder_of(scenario: str | None) -> str:
    """A scenario's folder below the output, as the wildcard `folder`; empty for the main config."""
    return f"scenarios/{scenario}/" if scenario else ""


@dataclass(frozen=True)
class Paths:
    """The results, and beside them the weather store and the workflow's own records."""

    output: Path

    @property
    def store(self) -> Path:
        return self.output / "store"

    @property
    def work(self) -> Path:
        return self.output / ".work"

    def result(self, name: str, folder: str = "") -> Path:
        return self.output / f"{folder}{name}"

    def stamp(self, stage: str, folder: str = "") -> Path:
        """The settings of a stage, rewritten only when they change."""
        return self.work / f"{folder}{stage}.stamp.json"

    def receipt(self, stage: str, folder: str = "") -> Path:
        """Stands for the outputs of a stage whose files are not known beforehand."""
        return self.work / f"{folder}{stage}.receipt.json"

    def shard(self, kind: str, shard: int | str) -> Path:
        """What one shard of `stations` or `grids` has put in the store."""
        return self.store / "shards" / f"{kind}-{shard}.json"

    def numbers(self, folder: str, digest: str, shard: int | str) -> Path:
        """Named by its settings, so that a job left over from a killed run cannot overwrite it."""
        return self.work / f"{folder}numbers" / f"{digest}-{shard}.parquet"

    def log(self, job: str) -> Path:
        return self.work / "logs" / f"{job}.log"
