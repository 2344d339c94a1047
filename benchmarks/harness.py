"""The files that both sides get, and timing a command with its memory."""

import json
import os
import subprocess
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from dampheat.pipeline.bundle import bundled
from dampheat.weather.archives import member_content, members
from dampheat.weather.sources import find_files

#: The lines of the benchmark's table: what was measured, and the result.
Rows = Iterator[tuple[str, str]]

# A process starts with its parent's peak memory, so a small one has to stand in between.
_METER = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.call(sys.argv[1:], stdout=sys.stderr)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)
"""


@dataclass(frozen=True)
class Cost:
    """Wall time, and the peak resident memory of the largest process."""

    seconds: float
    mib: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.mib:.0f} MiB"


def median_cost(costs: Iterable[Cost]) -> Cost:
    ranked = sorted(costs, key=lambda cost: cost.seconds)
    return ranked[len(ranked) // 2]


def settle(weather: Path) -> None:
    """Finish the last run's writing, and bring a folder's files into the page cache."""
    os.sync()
    for path in {path.stat().st_ino: path for path in weather.glob("*")}.values():
        path.read_bytes()


def measure(command: Sequence[str | Path], folder: Path) -> Cost:
    done = subprocess.run(
        [sys.executable, "-c", _METER, *command], cwd=folder, capture_output=True, text=True
    )
    if done.returncode:
        raise SystemExit(f"{command} failed:\n{done.stderr[-3000:]}")
    seconds, peak = map(float, done.stdout.split())
    return Cost(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10))


@dataclass(frozen=True)
class Bench:
    """A scratch folder whose `epw` holds the files, unpacked, for the product and the peer."""

    scratch: Path
    cores: int
    peer_python: Path
    #: A checkout of the release with its own `.venv`, and whether `run` uses it.
    release: Path
    on_release: bool = False

    @property
    def epw(self) -> Path:
        return self.scratch / "epw"

    @property
    def files(self) -> list[Path]:
        return sorted(self.epw.iterdir())

    def unpack(self, source: str) -> None:
        """Every EPW under `source`, once per name."""
        self.epw.mkdir()
        for member in (member for path in find_files([source]) for member in members(path)):
            if ".epw" in member.file_name.lower():
                (self.epw / f"{member.stem}.epw").write_bytes(member_content(member))

    def run(self, name: str, sources: Path | str, target: str = "tables", **config: Any) -> Cost:
        """`snakemake TARGET` in the folder `name`."""
        folder = self.scratch / name
        (folder / "config").mkdir(parents=True, exist_ok=True)
        config["weather"] = {"sources": [str(sources)]}
        (folder / "config/config.yaml").write_text(json.dumps(config))
        python, snakefile = Path(sys.executable), bundled("Snakefile")
        if self.on_release:
            python, snakefile = self.release / ".venv/bin/python", self.release / "Snakefile"
        snakemake = [python, "-m", "snakemake", "--snakefile", snakefile]
        settle(Path(sources))
        return measure([*snakemake, f"--cores={self.cores}", target], folder)

    def sites(self, name: str) -> pd.DataFrame:
        return pd.read_csv(self.scratch / name / "results/sites.csv", index_col="site_id")

    def peer(self, mode: str, source: Path) -> tuple[Cost, Any]:
        result, script = self.scratch / "peer.json", Path(__file__).with_name("peer.py")
        settle(source)
        cost = measure(
            [self.peer_python, script, mode, source, str(self.cores), result], self.scratch
        )
        return cost, json.loads(result.read_text())


def require(holds: bool, what: str) -> None:
    """A time means nothing if the values differ."""
    if not holds:
        raise SystemExit(f"The benchmark is void: {what}")
