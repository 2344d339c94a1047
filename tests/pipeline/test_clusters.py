"""Shards and a dask cluster give the values of a plain run."""

import os
import subprocess
import sys
import time

import psutil
import pytest
import xarray as xr
from distributed import Client

import dampheat
from grids import Reanalysis
from runs import Project, finish

GRID = Reanalysis((2, 5), land=True, north=30, west=100)


def project_in(folder, **config):
    project = Project(folder, "York", "Denver", "Davis", "Chicago", "Angeles", **config)
    GRID.dataset().to_netcdf(project.weather / "era5.nc")
    return project


def results(project):
    tables = [
        (project.results / name).read_bytes()
        for name in ("sites.csv", "regions.csv", "quality.csv")
    ]
    with xr.open_dataset(project.results / "grid.nc") as grid:
        return tables, {name: values.fillna(-1).values.tolist() for name, values in grid.items()}


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    project = project_in(tmp_path_factory.mktemp("plain"))
    project.run_here()
    return project


def test_cell_with_a_stations_weather_gives_its_hours(plain):
    with xr.open_dataset(plain.results / "grid.nc") as grid:
        assert int(grid["test_hours"].count()) == len(GRID.expected()) == 8
        for (latitude, longitude), (year, _) in GRID.expected().items():
            station = dampheat.analyse_years({"": year}).iloc[0]
            cell = grid.sel(latitude=latitude, longitude=longitude, percentile=95)
            assert cell["test_hours"] == pytest.approx(station["test_hours"], rel=1e-3)
            assert cell["test_hours_percentiles"] == pytest.approx(
                station["test_hours_p95"], rel=1e-3
            )
    assert plain.table("regions.csv").set_index("region")["cells"]["china"] == 8


def test_shards_give_the_same_values(plain, tmp_path):
    project = project_in(tmp_path, compute={"shards": 3})
    project.run_here()
    assert results(project) == results(plain)


@pytest.mark.skipif(os.name != "posix", reason="the batch system is a shell script")
def test_shards_through_the_generic_cluster_executor(plain, tmp_path):
    project = project_in(tmp_path, compute={"shards": 2, "threads": 6})
    # Each job sent starts Snakemake anew, so only those of a kinetics edit are.
    project.configure(service_years=30)
    project.run_here()
    project.configure(service_years=25)
    submit = tmp_path / "submit"
    submit.write_text('#!/bin/sh\necho "$1 $2 $3 $4" >> jobs\nsh "$5" >> jobs.log 2>&1\necho $$\n')
    submit.chmod(0o755)
    asked = "./submit {rule} {threads} {resources.mem_mb} {resources.runtime}"
    project.run(
        "tables",
        "--executor=cluster-generic",
        "--jobs=8",
        "--seconds-between-status-checks=1",
        f"--cluster-generic-submit-cmd={asked}",
    )
    assert results(project) == results(plain)
    jobs = (tmp_path / "jobs").read_text(encoding="utf-8").splitlines()
    assert jobs == [*["analyse 6 6000 120"] * 2, "write_grid 1 8000 30", "write_tables 1 3000 30"]


@pytest.fixture
def cluster(tmp_path):
    """A client of a real scheduler on loopback, and its two workers' processes."""
    common = ["--scheduler-file", tmp_path / "scheduler.json", "--host=127.0.0.1", "--no-dashboard"]
    common += ["--dashboard-address=127.0.0.1:0"]
    commands = [["scheduler", "--port=0"], *[["worker", "--nthreads=1", "--no-nanny"]] * 2]
    processes = [
        subprocess.Popen(
            [sys.executable, "-m", "dask", *command, *common], stderr=subprocess.DEVNULL
        )
        for command in commands
    ]
    try:
        with Client(scheduler_file=tmp_path / "scheduler.json", timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
            yield client
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_dask_cluster_finishes_though_a_busy_worker_is_killed(plain, tmp_path, cluster):
    project = project_in(tmp_path / "run", compute={"scheduler": cluster.scheduler.address})
    pids = cluster.run(os.getpid)
    process = project.start("tables")
    while not (busy := [worker for worker, tasks in cluster.processing().items() if tasks]):
        assert process.poll() is None, process.communicate()[0]
        time.sleep(0.005)
    psutil.Process(pids[busy[0]]).kill()
    finish(process)
    assert results(project) == results(plain)
    assert len(cluster.nthreads()) == 1


def test_grid_with_no_station_gets_maps_and_a_report(tmp_path):
    project = Project(
        tmp_path, atlas=False, regions=dict.fromkeys(["world", "usa", "europe", "india"])
    )
    GRID.write_months(project.weather, zipped=True)
    assert "Results for 8 cells" in project.run()
    assert project.table().empty
    for name in ("grid.nc", "report.html", "figures/map_china.png", "figures/distributions.png"):
        assert (project.results / name).is_file()
