"""The product on more sites, on a grid, on a cluster, and with its figures and report."""

import itertools
import os
import shutil
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest.mock import patch

import numpy as np
import xarray as xr
from distributed import Client, LocalCluster

from benchmarks.against_release import in_turns, share
from benchmarks.harness import Bench, Rows, require
from benchmarks.report_redraw import measure_report
from dampheat import analyse_years
from dampheat.weather.geography import country_at
from tests.grids import Reanalysis, stations

#: The size of the collection that Kimball et al. (2016) used.
PAPER_SITES = 2590
#: Four cells in five are land, which makes 50,000.
GRID = Reanalysis((250, 250), land=True, north=60, west=60)
ESTIMATE_CORES = 16


def _copies(bench: Bench, count: int) -> Path:
    folder = bench.scratch / f"copies-{count}"
    folder.mkdir()
    for number, path in zip(range(count), itertools.cycle(bench.files)):
        (folder / f"{number}-{path.name}").hardlink_to(path)
    return folder


def tenfold(bench: Bench) -> Rows:
    """Ten times the sites, and one file added to thousands."""
    costs = []
    for count in (PAPER_SITES, 10 * PAPER_SITES):
        folder = _copies(bench, count)
        costs.append(bench.run("copies", folder))
        require(len(bench.sites("copies")) == count, "a copy is missing from the table")
        growth = (
            f": **{costs[1].seconds / costs[0].seconds:.1f} times** as long" if costs[1:] else ""
        )
        yield f"{count:,} sites to tables", f"{costs[-1]}{growth}"
        if count == PAPER_SITES:
            shutil.copy(bench.files[0], folder / "added.epw")
            yield "The same with one file added", str(bench.run("copies", folder))
        shutil.rmtree(bench.scratch / "copies")


def grid(bench: Bench) -> Rows:
    """Monthly files as ERA5-Land delivers them, filled with station years."""
    folder = bench.scratch / "era5"
    GRID.write_months(folder)
    ((cost, released),) = in_turns(bench, lambda side, name: [side.run(name, folder, "all")], 3)
    with xr.open_dataset(bench.scratch / "today/results/grid.nc") as result:
        hours = result["test_hours"].values[::-1]
    by_station = analyse_years({f"{n:02}": year for n, year in enumerate(stations())})["test_hours"]
    station = GRID.cells()[0]
    miss = np.abs(hours / by_station.to_numpy()[station] - 1)[station >= 0].max()
    require(miss < 0.01, f"a cell is {miss:.2g} from its station")
    for used in (folder, bench.scratch / "today", bench.scratch / "release"):
        shutil.rmtree(used)

    cells = int((station >= 0).sum())
    latitude, longitude = np.meshgrid(np.linspace(-90, 90, 721), np.arange(-180, 180, 0.25))
    land = int((country_at(latitude.ravel(), longitude.ravel()) != "").sum())
    minutes = cost.seconds / 60 * land / cells * bench.cores / ESTIMATE_CORES
    yield f"A grid of {cells:,} cells to tables, maps and report", share(cost, released)
    yield "Largest difference of a cell from its station", f"{miss:.1e}"
    yield (
        f"Estimate: ERA5's {land:,} land and coast cells on {ESTIMATE_CORES} cores",
        f"{minutes:.0f} min",
    )


def spread(bench: Bench) -> Rows:
    """Shards, and a dask cluster on loopback that loses a worker while it reads."""
    bench.run("one", bench.epw)
    bench.run("eight", bench.epw, compute={"shards": 8})
    with (
        # dask leaves its workers' malloc settings in this process, which would slow later runs.
        patch.dict(os.environ),
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as c,
        Client(c) as client,
        ThreadPoolExecutor() as background,
    ):
        victim = next(iter(client.run(os.getpid).values()))
        running = background.submit(
            bench.run, "dask", bench.epw, compute={"scheduler": c.scheduler_address}
        )
        while not running.done() and not any((bench.scratch / "dask").glob("*/store/*/part-*")):
            time.sleep(0.05)
        require(not running.done(), "the run ended before a worker could be killed")
        os.kill(victim, signal.SIGKILL)
        yield (
            "A dask cluster of two workers, one killed midway",
            f"{running.result().seconds:.1f} s",
        )
    tables = {
        (bench.scratch / n / "results/sites.csv").read_bytes() for n in ("one", "eight", "dask")
    }
    require(len(tables) == 1, "shards or the cluster changed a value")
    yield "sites.csv from one shard, eight shards and that cluster", "equal, byte for byte"


def report(bench: Bench) -> Rows:
    """The size and speed of the page with every site."""
    bench.run("whole", bench.epw, "all")
    page = measure_report(bench.scratch / "whole/results/report.html")
    yield "report.html", f"{page['size_mb']:.1f} MB"
    redraws = "median {redraw_median_ms:.0f} ms, slowest {redraw_max_ms:.0f} ms"
    yield f"Its redraw, over {page['moves']} moves of a control", redraws.format_map(page)
