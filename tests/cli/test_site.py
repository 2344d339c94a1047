import json
import re
from pathlib import Path

import pandas as pd
import pytest

import dampheat
from dampheat.cli import COMMANDS
from dampheat.io.text import readable
from years import sample_file, sample_text, sample_year

DENVER = sample_file("Denver")


def test_json_is_the_apis_row_and_nothing_else(cli):
    result = cli("site", DENVER, "--json", "--set", "kinetics.activation_energy_ev=1")
    expected = dampheat.analyse_file(DENVER, {"kinetics": {"activation_energy_ev": 1}})
    assert [json.loads(result.stdout)] == expected.to_dict("records")
    assert "Kimball's" in result.stderr


def test_summary_gives_the_answer_in_a_sentence(cli):
    hours = dampheat.analyse_file(DENVER, {"service_years": 30})["test_hours"][0]
    Path("mine.yaml").write_text("scenarios: {long: {service_years: 30}}")
    result = cli("site", DENVER, "--config", "mine.yaml", "--scenario", "long")
    assert f"30 years here equal {hours:.0f} h at 85 °C/85% RH" in result.stdout


def test_edited_config_that_is_not_read_is_pointed_out(cli):
    cli("init")
    assert cli("site", DENVER).stderr == ""
    Path("config.yaml").write_text("service_years: 30")
    assert "--config config.yaml" in cli("site", DENVER).stderr


@pytest.mark.parametrize("text", ["", "# service_years: 30\n", "kinetics:\n  # correlation: 0\n"])
def test_empty_config_says_that_the_defaults_are_in_force(cli, text):
    Path("mine.yaml").write_text(text)
    assert "defaults" in cli("site", DENVER, "--config", "mine.yaml").stderr
    Path("mine.yaml").write_text("service_years: 25")
    assert cli("site", DENVER, "--config", "mine.yaml").stderr == ""


def logger_years(**more):
    """Denver's weather as a logger's table of 2021, and 3 K warmer as one of 2022."""
    hours = sample_year("Denver").hourly
    names = {
        "air_temp_c": "temp_air",
        "air_rh_pct": "rh",
        "ghi_w_m2": "ghi",
        "wind_m_s": "wind_speed",
    }
    for year, warmer in ((2021, 0), (2022, 3)):
        times = pd.date_range(str(year), periods=8760, freq="h", name="time")
        table = pd.DataFrame({name: hours[key] for key, name in names.items()}, times)
        table = table.assign(temp_air=table["temp_air"] + warmer, **more)
        table.to_csv(f"roof-{year}.csv")
    return "roof-2021.csv", "roof-2022.csv"


def test_a_stations_years_give_one_answer_with_their_mean(cli):
    files = logger_years()
    rows = [json.loads(line) for line in cli("site", *files, "--json").stdout.splitlines()]
    assert [(row["station_id"], row["year"]) for row in rows] == [("roof", 2021), ("roof", 2022)]
    mean = (rows[0]["test_hours"] + rows[1]["test_hours"]) / 2
    assert re.findall(r"equal (\S+) h", cli("site", *files).stdout) == [readable(mean)]


def test_a_measured_module_temperature_is_named_before_the_answer(cli):
    file, _ = logger_years(module_temperature=lambda table: table["temp_air"] + table["ghi"] / 40)
    text = cli("site", file).stdout
    assert text.index("module_temperature") < text.index("equal")


@pytest.mark.parametrize(
    "command",
    [
        ["plan"],
        ["lifetime", "--set", "test.hours_to_failure=kimball_5pct"],
        *(["study", name] for name in ("budget", "distribution", "energy", "months")),
    ],
)
def test_every_command_states_what_it_assumed_about_a_sound_file(cli, command):
    file, _ = logger_years(module_temperature=lambda table: table["temp_air"] + table["ghi"] / 40)
    (year,) = dampheat.read_weather(file).values()
    assert year.status == "ok"
    assert {"measured_module_temp", "unit_assumed"} <= set(year.codes)
    said = cli(*command, file).stderr
    assert [said.count(note) for note in year.notes] == [1] * len(year.notes)


def test_years_with_the_same_notes_share_a_line(cli):
    assert "Note: roof-2021, roof-2022: " in cli("plan", *logger_years()).stderr


@pytest.mark.parametrize(
    ("setting", "columns"),
    [
        ("module.humidity=front_encapsulant", ["test_hours", "test_hours_with_ingress_p95"]),
        ("test.hours_to_failure=kimball_5pct", ["b10_years", "lifetime_years_p05"]),
        ("mechanisms.uv=true", ["uv_test_hours_p95", "test_hours_total_p95"]),
    ],
)
def test_the_text_shows_what_the_config_adds(cli, setting, columns):
    row = json.loads(cli("site", DENVER, "--set", setting, "--json").stdout)
    words = re.findall(r"[\d,.]*\d", cli("site", DENVER, "--set", setting).stdout)
    assert [name for name in columns if readable(row[name]) not in words] == []


def test_different_files_of_one_name_both_count(cli):
    for word in ("Denver", "York"):
        Path(word).mkdir()
        Path(word, "plant.epw").write_bytes(sample_text(word).encode("latin-1"))
    result = cli("site", "Denver/plant.epw", "York/plant.epw", "Denver/plant.epw", "--json")
    assert len({json.loads(line)["site_id"] for line in result.stdout.splitlines()}) == 2


def test_an_ea_without_an_interval_is_not_shown_as_certain(cli):
    result = cli("site", DENVER, "--set", "kinetics.activation_energy_ci95=0")
    assert "Ea has no interval" in result.stderr
    assert re.findall(r"(\w+) low / high", result.stdout) == ["n"]


def test_plot(cli):
    assert cli("site", DENVER, "--plot", "new/hours.png").exit_code == 0
    assert Path("new/hours.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["absent.epw"], "absent.epw"),
        (["Abu Dhabi"], "dampheat at"),
        ([DENVER, "--config", "absent.yaml"], "absent.yaml"),
        ([DENVER, "--set", "kinetics.activation_energy_ev=86"], "kJ/mol"),
    ],
)
def test_bad_input_has_status_2_and_leaves_json_output_empty(cli, arguments, cause):
    result = cli("site", *arguments, "--json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr


def test_init_writes_the_defaults_and_never_overwrites(cli):
    assert cli("init", "study").exit_code == 0
    assert dampheat.load_config("study/config.yaml") == dampheat.load_config()
    Path("study/config.yaml").write_text("mine")
    assert cli("init", "study").exit_code == 2
    assert Path("study/config.yaml").read_text() == "mine"


def test_help_and_version(cli):
    assert dampheat.__version__ in cli("--version").stdout
    listing = cli("--help").stdout
    assert [name for name in COMMANDS if f"\n  {name} " not in listing] == []


@pytest.mark.parametrize("group", [[], ["study"], ["eva"]])
def test_help_cuts_no_summary_short(cli, group):
    assert "..." not in cli(*group, "--help").stdout.split("Commands:")[1]


def test_every_public_name_loads_and_is_documented():
    manual = (Path(__file__).parents[2] / "docs/api.md").read_text(encoding="utf-8")
    shown = set(re.findall(r"(?:::: |`)dampheat\.(\w+)", manual))
    assert [n for n in dampheat.__all__ if not getattr(dampheat, n) or n not in shown] == []
