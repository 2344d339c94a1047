"""Whole jobs beside the same jobs at commit 9cc751a, the first release."""

import shutil
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from benchmarks.harness import Bench, Cost, Rows, median_cost, require

#: The shortest jobs vary most, so they get more turns.
REPEATS, SHORT_REPEATS = 5, 9
EDIT = {"kinetics": {"activation_energy_ev": 0.8}}

#: The weather, the target and the config.
Run = tuple[Any, str, dict[str, Any]]


def in_turns(
    bench: Bench, job: Callable[[Bench, str], list[Cost]], repeats: int
) -> list[tuple[Cost, Cost]]:
    """The median cost of each of the job's runs, today and at the release, taken alternately."""
    sides = {"today": bench, "release": replace(bench, on_release=True)}
    costs: dict[str, list[list[Cost]]] = {name: [] for name in sides}
    for _ in range(repeats):
        for name, side in sides.items():
            shutil.rmtree(bench.scratch / name, ignore_errors=True)
            costs[name].append(job(side, name))
    today, release = ([*map(median_cost, zip(*costs[name], strict=True))] for name in sides)
    return list(zip(today, release, strict=True))


def share(today: Cost, release: Cost) -> str:
    """The two costs, and their ratio."""
    return f"{today}; 9cc751a {release}: **{today.seconds / release.seconds:.2f}**"


def _require_same_values(bench: Bench) -> None:
    today, release = bench.sites("today"), bench.sites("release").select_dtypes("number")
    for column, values in release.items():
        drawn = str(column).startswith(("test_hours_p", "acceleration_factor_p"))
        same = np.allclose(today[column], values, 2e-3 if drawn else 1e-6, 0, equal_nan=True)
        require(same, f"{column} differs from the release's")


def compare(bench: Bench) -> Rows:
    """Tables, an edit, everything, the sample and shards."""

    def runs(*each: Run, repeats: int = REPEATS) -> list[tuple[Cost, Cost]]:
        costs = in_turns(
            bench, lambda side, name: [side.run(name, s, t, **c) for s, t, c in each], repeats
        )
        _require_same_values(bench)
        return costs

    tables, edit = runs(
        (bench.epw, "tables", {}), (bench.epw, "tables", EDIT), repeats=SHORT_REPEATS
    )
    yield f"{len(bench.files):,} sites to tables", share(*tables)
    yield "A kinetics edit, to tables", share(*edit)
    yield "The same sites to everything", share(*runs((bench.epw, "all", {}))[0])
    yield "The sample run", share(*runs(("sample", "all", {}))[0])
    shards = (bench.epw, "tables", {"compute": {"shards": 8}})
    yield "Eight shards on one machine", share(*runs(shards)[0])
