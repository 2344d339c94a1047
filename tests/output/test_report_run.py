"""The page that the workflow's job writes, against that run's own files."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from browser import read, running_chromium  # noqa: F401 (fixtures)
from dampheat.analysis.budget import budget
from dampheat.analysis.columns import number_columns, outputs
from dampheat.analysis.grid_years import mean_year
from dampheat.api import analyse_years
from dampheat.config.loading import load_config
from dampheat.io.text import readable
from dampheat.mechanisms.registry import NAMES
from dampheat.output.report import cells
from dampheat.weather.read import read_weather
from grids import Reanalysis
from reports import embedded
from runs import Project
from weather_files import station_frame

# ruff: noqa: F811
pytestmark = pytest.mark.browser

STATION = "station:plant"
KEYS = {
    "atlas": False,
    "uncertainty": {"draws": 256},
    "test": {"hours_to_failure": 2550, "hours_to_failure_sd": 870},
    "mechanisms": dict.fromkeys(NAMES, True),
    "scenarios": {"front": {"module": {"humidity": "front_encapsulant"}}},
}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """Tucson, three years of a plant, and two years of a grid, with every mechanism."""
    project = Project(tmp_path_factory.mktemp("run"), "Davis", **KEYS)
    for year, warmer_k in {2017: 0, 2018: 3, 2019: -2}.items():
        frame = station_frame("Chicago", f"{year}-01-01")
        frame["Tair"] += warmer_k
        frame.to_csv(project.weather / f"plant-{year}.csv", index=False)
    for year, warmer_k in {2021: 0, 2022: 4}.items():
        grid = Reanalysis((1, 2), year, north=30, west=100).dataset()
        for name in ("t2m", "d2m"):
            grid[name].values += warmer_k
        grid.to_netcdf(project.weather / f"era5-{year}.nc")
    project.run_here("write_report")
    return project


@pytest.fixture
def report(project):
    return project.results / "report.html"


def numbers(rows, keys):
    return (
        pd.DataFrame(rows).set_index("site_id").sort_index()[keys].replace("", "nan").astype(float)
    )


def plant_years(project):
    return {
        k: v for f in sorted(project.weather.glob("plant*")) for k, v in read_weather(f).items()
    }


def test_every_mechanism_is_in_the_menu_the_answer_and_the_download(read, report, project):
    config, reader = load_config(KEYS), read(report, "#site=Davis")
    offered = reader.page.locator("#quantity option").evaluate_all("all => all.map(o => o.value)")
    assert {name for name, output in outputs(config).items() if output.is_mapped} <= set(offered)
    added = list(outputs(config).keys() - outputs(load_config(KEYS | {"mechanisms": {}})).keys())
    sites, keys = project.table().set_index("site_id"), number_columns(config)
    rows = reader.download()
    assert set(sites) <= set(rows[0])
    np.testing.assert_allclose(numbers(rows, keys), sites[keys], rtol=1e-6)

    reader.set(ea=0.7)
    np.testing.assert_allclose(numbers(reader.download(), added), sites[added], rtol=1e-6)
    for name in added:
        assert readable(sites[name]["Davis"]) in reader.text(f"[data-output={name}]")
    reader.page.select_option("#quantity", "uv_test_hours")
    reader.set(years=30)
    assert numbers(reader.download(), added).isna().all(axis=None)
    assert all("25 years" in reader.text(part) for part in ("#mechanisms mark", "#map-notice"))


def test_a_stations_years_are_joined(read, report, project):
    (station,) = project.table("stations.csv").to_dict("records")
    reader = read(report, f"#site={STATION}")
    assert reader.page.locator("#site-table tbody tr").count() == 2
    assert f"{readable(station['test_hours'])} hours" in reader.text("#answer")
    assert readable(station["test_hours_total_p95"]) in reader.text("#follow-up")
    for key in ("test_hours_sd", "test_hours_min", "test_hours_max"):
        assert f"{readable(station[key])} h" in reader.text("#by-year")

    # The lifetime is that of the mean rate, which is shorter than the mean of the lifetimes.
    reader.set(ea=0.6)
    moved = load_config(KEYS, {"kinetics": {"activation_energy_ev": 0.6}})
    lives = analyse_years(plant_years(project), moved)["lifetime_years"]
    shown = reader.page.evaluate(
        f"state.model.value('lifetime_years', run.scenarios[0].find('{STATION}'))"
    )
    assert shown == pytest.approx(1 / (1 / lives).mean(), rel=0.001)
    reader.page.click("#by-year >> text=2018")
    assert "2018" in reader.text("#answer")


def test_the_tornado_has_the_ends_of_the_stations_budget(read, report, project):
    table = budget(list(plant_years(project).values()), load_config(KEYS))
    reader = read(report, f"#site={STATION}&ea=0.7")
    factors = reader.page.evaluate(
        f"budgetFactors(run.scenarios[0].asConfigured, run.scenarios[0].find('{STATION}'))"
    )
    ratios = table[1:].groupby("factor", sort=False)["ratio"]
    assert reader.page.locator("#budget th").all_inner_texts() == list(ratios.min().index)
    shown = [[factor[end]["ratio"] for factor in factors] for end in ("low", "high")]
    ends = [ratios.min().clip(upper=1), ratios.max().clip(lower=1)]
    np.testing.assert_allclose(shown, ends, rtol=0.001)
    assert reader.page.is_visible("#budget mark")


def test_a_grid_of_several_years_shows_the_mean_of_its_maps(read, report, project):
    with xr.open_dataset(project.results / "grid.nc") as grid:
        mean = mean_year(grid).isel(latitude=0).load()
    reader = read(report)
    column = "key => run.scenarios[0].cells.map(cell => state.model.value(key, cell))"
    for key in ("test_hours", "lifetime_years", "uv_test_hours"):
        assert reader.page.evaluate(column, key) == pytest.approx(mean[key].values, rel=1e-6)
    reader.set(ea=0.78, n=2.2 + 0.28 * 0.8)
    moved = reader.page.evaluate(column, "test_hours")
    assert moved == pytest.approx(mean["test_hours_ea_low"].values, rel=0.002)
    reader.page.click("#reset")
    reader.set(temp=90)  # which changes no lifetime, but has the page recompute them
    assert reader.page.evaluate(column, "b10_years") == pytest.approx(
        mean["b10_years"].values, rel=0.002
    )


def test_thinning_keeps_every_year_of_a_cell(monkeypatch):
    monkeypatch.setattr(cells, "MAX_CELLS", 9)
    axes = {"year": range(3), "latitude": range(6), "longitude": range(6)}
    every = pd.MultiIndex.from_product(axes.values(), names=axes).to_frame(index=False)
    kept = cells.thinned(every.assign(test_hours=1.0), range(6), range(6))
    assert kept.groupby(["latitude", "longitude"]).size().tolist() == [3] * 9


def test_the_hours_with_ingress_stand_beside_the_plain_ones(read, report, project):
    site = project.table("scenarios/front/sites.csv").set_index("site_id").loc["Davis"]
    reader = read(report, "#scenario=front&site=Davis")
    hours, bound = (readable(site[f"test_hours_with_ingress{end}"]) for end in ("", "_p95"))
    assert readable(site["test_hours"]) in reader.text("#answer")
    assert reader.page.locator("#follow-up strong").all_inner_texts() == [
        f"{hours} hours",
        f"{bound} hours",
    ]
    assert hours in reader.table()
    assert "test_hours_with_ingress" in reader.text("#warnings")


def test_stations_and_a_grid_of_one_year_share_a_page(read, tmp_path):
    project = Project(tmp_path, "Davis", atlas=False, uncertainty={"draws": 256})
    Reanalysis((1, 2)).dataset().to_netcdf(project.weather / "era5.nc")
    project.run_here("write_report")
    (scenario,) = embedded(project.results / "report.html")["scenarios"]
    assert (scenario["siteCount"], scenario["numbers"]["year"]) == (1, [None] * 3)
    assert "Davis" in read(project.results / "report.html").table()
