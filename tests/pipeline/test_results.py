"""One whole run, and what it leaves."""

import json
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml

import dampheat
from dampheat.analysis.columns import percentile_column
from runs import RUN, Project, rules_run
from years import sample_text


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    project = Project(
        tmp_path_factory.mktemp("my study $(é)"),
        "York",
        "Davis",
        test={"hours_to_failure": "kimball_5pct"},
        atlas=False,
        regions={"usa": None},
        scenarios={"roof 1": {"module": {"temperature": "kurtz_roof"}}},
    )
    denver = sample_text("Denver").encode("latin-1")
    (project.weather / "formula.epw").write_bytes(denver.replace(b"Denver Intl Ap", b"=1+1"))
    (project.weather / "half.epw").write_bytes(denver[: len(denver) // 2])
    hours = dampheat.read_weather(project.weather / "York.epw")["York"].hourly
    names = {
        "air_temp_c": "temp_air",
        "air_rh_pct": "rh",
        "ghi_w_m2": "ghi",
        "wind_m_s": "wind_speed",
    }
    times = pd.date_range("2021", periods=8760, freq="h", name="time")
    pd.DataFrame({b: hours[a] for a, b in names.items()}, times).to_csv(
        project.weather / "logger.csv"
    )
    project.output = project.run()
    return project


def test_formats_hold_the_same_values(run):
    table = run.table()
    assert table["site_id"].tolist() == ["Davis", "York", "formula", "logger"]
    numbers = (
        table.drop(columns=["notes", "quality_codes", "source"])
        .select_dtypes("number")
        .astype(float)
    )
    points = geopandas.read_file(run.results / "sites.geojson")
    pd.testing.assert_frame_equal(points[list(numbers)].astype(float), numbers, check_exact=True)
    assert points.geometry.x[:3].tolist() == table["longitude"][:3].tolist()
    assert points.geometry[3] is None
    with xr.open_dataset(run.results / "sites.nc") as dataset:
        stored = {name: v.values for name, v in dataset.variables.items() if v.dims == ("site",)}
        for name in (n.removesuffix("_percentiles") for n in dataset if n.endswith("_percentiles")):
            for row in dataset[f"{name}_percentiles"]:
                stored[percentile_column(name, float(row["percentile"]))] = row.values
        assert all("units" in v.attrs for v in dataset.values() if v.dtype.kind == "f")
        assert dataset.attrs["dampheat_version"] == dampheat.__version__
        config = yaml.safe_load(dataset.attrs["config"])
    assert dampheat.load_config(config) == dampheat.load_config(run.config)
    assert sorted(stored) == sorted(table)
    pd.testing.assert_frame_equal(pd.DataFrame(stored)[list(numbers)], numbers, check_exact=True)


def test_workflow_and_api_agree_exactly(run):
    config = dampheat.load_config(run.config)
    for folder, scenario in (("", None), ("scenarios/roof 1/", "roof 1")):
        alone = dampheat.analyse_file(run.weather / "York.epw", config.for_scenario(scenario))
        numbers = alone.select_dtypes("number").astype(float)
        stored = run.table(f"{folder}sites.csv").loc[1, list(numbers)].astype(float)
        np.testing.assert_array_equal(stored, numbers.loc[0])


def test_formula_stays_text_in_the_csv_and_unchanged_elsewhere(run):
    assert run.table()["name"][2] == "'=1+1"
    features = json.loads((run.results / "sites.geojson").read_bytes())["features"]
    assert features[2]["properties"]["name"] == "=1+1"


def test_bad_file_is_reported_and_stops_nothing(run):
    quality = run.table("quality.csv").set_index("file")
    assert len(quality) == 5
    assert quality.index[quality["status"] == "rejected"].tolist() == [
        str(Path("weather/half.epw"))
    ]
    assert "1 rejected" in run.output
    assert str(Path("results/quality.csv")) in run.output


def test_regions_and_maps(run):
    regions = run.table("regions.csv").set_index("region")
    assert regions["sites"].to_dict() == {"world": 4, "europe": 0, "china": 0, "india": 0}
    assert regions["p90"]["world"] == pytest.approx(np.percentile(run.table()["test_hours"], 90))
    assert [path.name for path in run.results.glob("figures/map_*")] == ["map_world.png"]
    assert run.output.count("No map of india") == 1
    for name in ("report.html", "figures/scenarios.png", "scenarios/roof 1/figures/map_world.png"):
        assert (run.results / name).is_file()


def test_comparison_holds_each_scenarios_rows(run):
    hours = run.table("scenarios.csv").pivot(
        index="site_id", columns="scenario", values="test_hours"
    )
    assert hours["(main)"].tolist() == run.table()["test_hours"].tolist()
    assert (hours["roof 1"] > hours["(main)"]).all()


def test_store_opens_lazily(run):
    weather = dampheat.open_weather(run.results)
    mean = dampheat.hourly_stress(weather, dampheat.Config().module)["module_temp_c"].mean("hour")
    assert mean.chunks
    assert mean.sortby("site").values == pytest.approx(run.table()["module_temp_mean_c"])


def test_later_runs_do_what_is_missing_and_say_what_is_outdated(run):
    def outdated(output):
        return {line.split()[0] for line in output.splitlines() if "OUT OF DATE" in line}

    output = run.run(command=RUN)
    assert "Nothing to be done" in output
    assert "report.html" in output
    assert not outdated(output)

    (run.results / "figures/scenarios.png").unlink()
    assert rules_run(run.run()) == {"draw_comparison"}
    assert (run.results / "figures/scenarios.png").is_file()

    output = run.run("tables", "--set=regions.china=null", command=RUN)
    assert outdated(output) == {"report.html", "figures/"}
    run.run_here()
