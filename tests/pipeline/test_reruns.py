import os
import shutil
import signal
import time

import pytest

from runs import Project, rules_run

RUN = ["dampheat", "run"]


def test_each_edit_reruns_only_what_it_touches(tmp_path):
    project = Project(tmp_path, "York", "Denver")
    project.run("tables")
    first, parts = project.table(), project.parts()
    assert not (project.results / "figures").exists()

    project.configure(kinetics={"activation_energy_ev": 0.7})
    assert rules_run(project.run("tables")) == {"analyse", "write_tables"}
    assert (project.table()["test_hours"] > first["test_hours"]).all()

    # Back again, and without Snakemake's own memory of what it ran.
    project.configure(kinetics={})
    shutil.rmtree(tmp_path / ".snakemake")
    project.add("Chicago")
    project.run("tables")
    assert project.table()[1:].reset_index(drop=True).equals(first)
    assert project.parts().items() > parts.items()
    assert len(project.parts()) == len(parts) + 1

    project.add("Davis", name="York")
    (project.weather / "Denver.epw").unlink()
    project.run("tables")
    assert project.table()["name"].str[:5].tolist() == ["Chica", "Davis"]
    assert not project.parts().keys() & parts.keys()


def test_killed_run_is_finished_by_the_next_and_holds_off_a_second(tmp_path):
    project = Project(tmp_path, "York")
    for number in range(400):
        os.link(project.weather / "York.epw", project.weather / f"{number}.epw")
    process = project.start("tables")
    while not list(project.results.glob("store/stations/batch-*")):
        assert process.poll() is None
        time.sleep(0.01)
    os.killpg(process.pid, signal.SIGSTOP)
    assert "Another run is writing" in project.run("tables", status=2)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    assert not (project.results / "sites.csv").exists()

    before = project.parts()
    project.run("tables")
    assert len(project.table()) == 401
    assert project.table()["test_hours"].nunique() == 1
    assert project.parts().items() & before.items()
    assert not list(project.results.rglob(".partial-*"))


@pytest.mark.parametrize("command", [None, RUN], ids=["snakemake", "dampheat"])
@pytest.mark.parametrize(
    ("config", "cause"),
    [
        ({"service_year": 30}, "Did you mean service_years"),
        ({"kinetics": {"activation_energy_ev": 86}}, "kJ/mol"),
        ({}, "no weather file is there"),
    ],
)
def test_bad_input_is_refused_before_any_work(tmp_path, command, config, cause):
    project = Project(tmp_path, **config)
    assert cause in project.run(command=command, status=2)
    assert not project.results.exists()


def test_run_with_no_usable_file_fails_with_the_cause_and_keeps_the_report(tmp_path):
    project = Project(tmp_path)
    (project.weather / "page.epw").write_text("<html><body>Not found</body></html>")
    last_lines = project.run(command=RUN, status=2).splitlines()[-2:]
    assert last_lines[0].startswith("Error: No usable weather in 1 file")
    assert "page.epw" in last_lines[1]
    assert project.table("quality.csv")["status"].tolist() == ["rejected"]


def test_sample_run_from_an_empty_folder_says_what_to_do_next(tmp_path):
    project = Project(tmp_path)
    shutil.rmtree(tmp_path / "config")
    output = project.run("--set", "output=out", "tables", command=RUN)
    for words in ("9 sites are in out/", "weather.sources", "energyplus"):
        assert words in output


def test_configfile_overrides_key_by_key(tmp_path):
    project = Project(tmp_path, "York", test={"temperature_c": 95}, service_years=10)
    (tmp_path / "more.yaml").write_text("test: {hours_to_failure: 1000}")
    project.run("tables", "--configfile", "more.yaml")
    site = project.table().iloc[0]
    assert site["lifetime_years"] == pytest.approx(10 * 1000 / site["test_hours"])
    assert site["acceleration_factor"] > 800
