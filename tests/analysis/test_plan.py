import json

import numpy as np
import pytest

from dampheat import SAMPLE, analyse_file, load_config
from dampheat.analysis.plan import plan_test

MIAMI = next(SAMPLE.glob("*Miami*"))


def planned(cli, *arguments):
    return json.loads(cli("plan", *arguments, "--json").stdout)


@pytest.mark.parametrize(
    ("kinetics", "field_c", "field_hours", "hours_at_85", "temp_for_1000h"),
    [
        ("kurtz_0.6ev", 42, 20_000, 1410, 91),
        ("kurtz_0.6ev", 42, 100_000, 7040, 125),
        ("kurtz_1.1ev", 47, 20_000, 290, 73),
        ("kurtz_1.1ev", 47, 100_000, 1450, 89),
        ("kurtz_2ev", 53, 20_000, 35, 67),
        ("kurtz_2ev", 53, 100_000, 173, 76),
    ],
)
def test_kurtz_table_4(cli, kinetics, field_c, field_hours, hours_at_85, temp_for_1000h):
    plan = planned(
        cli,
        *("--field", field_c, "--field-hours", field_hours, "--set", f"kinetics={kinetics}"),
        *("--condition", 85, "--hours", 1000),
    )
    assert plan["conditions"][0]["test_hours"] == pytest.approx(hours_at_85, rel=0.01)
    assert plan["durations"][0]["temperature_c"] == pytest.approx(temp_for_1000h, rel=0.01)


def test_each_condition_agrees_with_a_run_at_that_condition(cli):
    plan = planned(
        cli,
        MIAMI,
        "--years",
        30,
        "--confidence",
        90,
        "--condition",
        "60/70",
        "--condition",
        "95/85",
    )
    margins = []
    for row in plan["conditions"]:
        test = {key: row[key] for key in ("temperature_c", "relative_humidity_pct")}
        site = analyse_file(MIAMI, {"test": test, "service_years": 30}).iloc[0]
        assert row["test_hours"] == pytest.approx(site["test_hours"])
        assert row["test_hours_at_confidence"] == pytest.approx(site["test_hours_p90"], rel=1e-5)
        margins.append(row["test_hours_at_confidence"] / row["test_hours"])
    assert margins[1] > 1.2 * margins[0]


def test_the_temperature_for_a_duration_gives_that_duration(cli):
    (row,) = planned(cli, MIAMI, "--hours", 1500)["durations"]
    for temperature, hours in (
        ("temperature_c", "test_hours"),
        ("temperature_c_at_confidence", "test_hours_at_confidence"),
    ):
        (back,) = planned(cli, MIAMI, "--condition", f"{row[temperature]}/85")["conditions"]
        assert back[hours] == pytest.approx(1500, rel=1e-4)


def test_the_tested_range_is_checked_or_said_to_be_unknown(cli):
    options = ("--field", "35/70", "--condition", "85/85", "--condition", "105/40")
    inside, outside = planned(cli, *options, "--set", "kinetics=pickett_pc")["conditions"]
    assert inside["warnings"] == []
    assert len(outside["warnings"]) == 3
    assert "105 °C is outside" in cli("plan", *options, "--set", "kinetics=pickett_pc").stdout
    assert "is not known" in cli("plan", *options).stdout


@pytest.mark.parametrize(("energy_ev", "hours"), [(0, 1000), (0.3, 1), (2, 1e30)])
def test_a_duration_that_no_chamber_reaches_has_no_temperature(energy_ev, hours):
    config = load_config({"kinetics": {"activation_energy_ev": energy_ev}})
    (row,) = plan_test(40, 60, config, durations_h=[hours]).durations
    assert np.isnan(row.temperature_c)
    assert "no temperature" in row.warnings[-1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "either a weather FILE"),
        ([MIAMI, "--field", "40/60"], "either a weather FILE"),
        (["--field", "40"], "75/85"),
        ([MIAMI, "--condition", "358/85"], "kelvin"),
        ([MIAMI, "--condition", "85/0.85"], "fraction"),
        ([MIAMI, "--confidence", "0.95"], "such as 95"),
        ([MIAMI, "--years", "nan"], "--years"),
        ([MIAMI, "--years", "1", "--field-hours", "1"], "Keep one"),
        ([MIAMI, "--hours", "0"], "above 0"),
    ],
)
def test_bad_options_are_named(cli, arguments, message):
    result = cli("plan", *arguments)
    assert (result.exit_code, message in result.stderr) == (2, True)
