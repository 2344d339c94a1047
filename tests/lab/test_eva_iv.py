import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread

from dampheat.errors import InputError
from dampheat.lab.eva.simulation import eva_iv

EXAMPLE = Path(__file__).parents[2] / "examples" / "eva-transmittance-constructed.csv"
OPEN = pd.DataFrame({"wavelength_nm": [280, 4000], "open": 1.0})


@pytest.fixture(scope="module")
def curves():
    return pd.read_csv(EXAMPLE, comment="#")


def currents(table, **options):
    return [sample.jsc_ma_cm2 for sample in eva_iv(table, **options).samples]


def test_a_grey_filter_scales_light_and_current_alike():
    result = eva_iv(OPEN.assign(grey=0.5))
    ratios = result.ratios(result.samples[1])
    assert result.samples[0].irradiance_w_m2 == pytest.approx(1000.4, abs=0.1)
    assert result.samples[0].jsc_ma_cm2 == pytest.approx(32.3, rel=0.02)  # the paper's bare cell
    assert (ratios["irradiance_w_m2"], ratios["isc_a"]) == pytest.approx((0.5, 0.5))


def test_a_perfect_response_collects_every_photon_above_the_gap():
    nm = np.arange(280.0, 1108)
    as_efficiency = pd.DataFrame({"wavelength_nm": nm, "EQE (%)": 100.0})
    as_response = pd.DataFrame({"wavelength_nm": nm, "spectral_response_a_w": nm / 1239.85})
    for response in (as_efficiency, as_response):
        assert currents(OPEN, spectral_response=response) == pytest.approx([43.8], abs=0.1)
    with pytest.raises(InputError, match="not in mA/W"):
        eva_iv(OPEN, spectral_response=as_response * [1, 1000])


def test_percent_micrometres_and_falling_order_change_nothing(curves):
    other = (curves * [0.001, 100, 100, 100, 100])[::-1].set_index("wavelength_nm")
    assert currents(other) == pytest.approx(currents(curves))


def test_remarks_are_no_sample_and_a_dark_first_one_is_pointed_out():
    result = eva_iv(OPEN.assign(open=0.5, remarks="checked", clear=0.9))
    assert [sample.sample for sample in result.samples] == ["open", "clear"]
    assert "no numbers: remarks" in result.notes[0]
    assert "not the clearest" in result.notes[1]


def test_a_short_curve_is_held_and_says_how_much_rests_on_that(curves):
    result = eva_iv(curves[curves.wavelength_nm <= 800].iloc[:, :2])
    assert result.samples[0].jsc_ma_cm2 == pytest.approx(currents(curves)[0])
    assert "28% of the current and 42% of the irradiance" in result.notes[0]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (OPEN.assign(other=90), "looks like percent, but open like a fraction"),
        (OPEN.assign(open=[0.9, -0.4]), "line 3, column open: -0.4 is outside"),
        (OPEN.assign(open=0), "never above zero"),
        (OPEN.assign(open=np.nan), "0 columns of numbers"),
        (OPEN.assign(wavelength_nm=[3000, 12000]), "does not cover 400 to 700 nm"),
        (OPEN.assign(wavelength_nm=[0, 1200]), "no wavelength_nm above zero"),
        (OPEN.rename(columns={"wavelength_nm": "x"}), "named 'wavelength_nm'"),
        (OPEN[:0], "empty"),
    ],
)
def test_bad_curves_are_refused(table, message):
    with pytest.raises(InputError, match=message):
        eva_iv(table)


def test_json_keeps_the_contract_and_writes_no_file(cli, tmp_path):
    result = json.loads(cli("eva", "iv", "--jsc", 30.34, "--json").stdout)
    values = [result[key] for key in ("isc_a", "voc_mv", "pmax_w", "fill_factor")]
    assert values == pytest.approx([3.841, 564.7, 1.778, 0.820], rel=1e-3)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--jsc", 0.03034], "looks like A/cm²; in mA/cm² it is 30.34"),
        (["--jsc", 303.4], "looks like A/m²; in mA/cm² it is 30.34"),
        (["--jsc", -30], "outside"),
        (["--jsc", "nan"], "outside"),
        ([], "either"),
        ([EXAMPLE, "--jsc", 30], "not both"),
        (["--jsc", 30, "--response", EXAMPLE], "no use"),
        (["--jsc", 30, "--set", "area=100"], "no parameter area"),
        (["--jsc", 30, "--set", "area_cm2=0.0126"], "area_cm2 cannot be"),
        (["--jsc", 30, "--set", "temperature_c=300"], "kelvin"),
        (["t.csv", "--csv", "t.csv"], "would replace the input"),
    ],
)
def test_bad_input_exits_with_2(cli, arguments, message):
    run = cli("eva", "iv", *arguments)
    assert run.exit_code == 2
    assert message in run.stderr


def test_settings_reach_the_cell(cli):
    run = cli(
        "eva", "iv", "--jsc", 30, "--set", "area_cm2=100", "--set", "j0_a_cm2=1e-12", "--json"
    )
    result = json.loads(run.stdout)
    assert (result["isc_a"], result["voc_mv"]) == pytest.approx((3, 624.0), abs=0.1)


def test_the_written_table_feeds_the_detector_and_names_stay_text(cli, curves):
    curves.rename(columns={"constructed brown": r"=$\bad{$"}).to_csv("t.csv", index=False)
    run = cli("eva", "iv", "t.csv", "--csv", "cells.csv", "--plot", "iv.png")
    assert "Ratios to constructed clear" in run.stdout
    assert pd.read_csv("cells.csv")["sample"][2] == r"'=$\bad{$"
    assert imread("iv.png").std() > 0.02
    assert json.loads(cli("eva", "detect", "cells.csv", "--json").stdout)["slope_ratio"] > 1.05
