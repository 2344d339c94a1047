from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest

from dampheat.errors import InputError
from dampheat.weather import sun
from dampheat.weather.findings import STATUS_OF, Finding
from dampheat.weather.qc.year import check_year
from dampheat.weather.read import read_weather
from dampheat.weather.sources import find_files
from weather_files import epw_parts, sample_year

NOON = 180 * 24 + 12


@pytest.fixture
def hourly():
    return {name: values.astype(float) for name, values in sample_year().hourly.items()}


def checked(hourly, **site):
    return check_year(replace(sample_year().site, **site), hourly)


@pytest.mark.parametrize("path", find_files(["sample"]), ids=lambda path: path.name[:12])
def test_the_sample_is_clean_and_its_clocks_agree_with_its_sunlight(path):
    (year,) = read_weather(path).values()
    assert (year.status, year.notes, len(year.hourly)) == ("ok", (), 6)
    offset_h = sun.clock_offset_h(sun.daily_profile(year.hourly["ghi_w_m2"]), year.site)
    assert offset_h == pytest.approx(year.site.utc_offset_h, abs=0.15)


@pytest.mark.parametrize(
    ("latitude", "longitude", "zone"), [(42, -88, -6), (-34, 151, 10), (70, 19, 0)]
)
def test_the_sun_is_within_a_degree_of_pvlibs(latitude, longitude, zone):
    site = replace(sample_year().site, latitude=latitude, longitude=longitude, utc_offset_h=zone)
    time = pd.date_range("2021", periods=8760, freq="h", tz="UTC") + pd.Timedelta(hours=0.5 - zone)
    zenith = pvlib.solarposition.get_solarposition(time, latitude, longitude)["zenith"]
    np.testing.assert_allclose(
        np.degrees(np.arccos(sun.cos_zenith(site))), zenith.clip(upper=90), atol=1
    )


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("air_temp_c", [99.9, 70.1, -70.1, np.nan]),
        ("air_rh_pct", [999, 110.1, -0.1]),
        ("ghi_w_m2", [9999, 1401, -11, np.inf]),
        ("wind_m_s", [999, 90.1, -0.1, -999, 99.9, 999]),
    ],
)
def test_an_impossible_value_is_a_gap_and_a_short_gap_is_a_line(hourly, name, values):
    del hourly["dni_w_m2"]
    before, after = NOON - 1, NOON + len(values)
    hourly[name][NOON:after] = values
    year = checked(hourly)
    line = np.linspace(hourly[name][before], hourly[name][after], len(values) + 2)
    np.testing.assert_allclose(year.hourly[name][before : after + 1], line, rtol=1e-6)
    assert year.status == "repaired"
    assert year.codes == ("out_of_range", "gap_filled")
    np.testing.assert_array_equal(hourly[name][NOON:after], values)


@pytest.mark.parametrize(
    ("name", "value", "kept", "status"),
    [
        ("air_rh_pct", 110, 100, "repaired"),
        ("ghi_w_m2", -10, 0, "repaired"),
        ("ghi_w_m2", 1400, 1400, "ok"),
        ("ghi_w_m2", 999, 999, "ok"),
        ("air_rh_pct", 1, 1, "ok"),
        ("air_temp_c", -70, -70, "ok"),
        ("wind_m_s", 90, 90, "ok"),
    ],
)
def test_a_value_near_the_edge_is_kept(hourly, name, value, kept, status):
    # A lone leap would be taken for a fault of the sensor.
    part = hourly[name][NOON - 6 : NOON + 7]
    part[:] = np.interp(range(13), [0, 6, 12], [part[0], value, part[-1]])
    year = checked(hourly)
    assert (year.hourly[name][NOON], year.status) == (kept, status)


def test_a_long_gap_takes_the_same_hours_of_the_days_around_it(hourly):
    air = hourly["air_temp_c"]
    gap = np.arange(-3, 4)  # seven hours, across the year's end
    expected = (air[gap - 24] + air[gap + 24]) / 2
    air[gap] = np.nan
    year = checked(hourly)
    np.testing.assert_allclose(year.hourly["air_temp_c"][gap], expected, rtol=1e-6)
    assert year.codes == ("gap_filled",)


def test_over_five_percent_missing_is_rejected(hourly):
    hourly["wind_m_s"][:438] = 999
    assert checked(hourly).status == "repaired"
    hourly["wind_m_s"][438] = 999
    with pytest.raises(InputError, match="439"):
        checked(hourly)


def test_humidity_comes_from_the_dew_point(hourly):
    hourly["dew_point_c"] = np.array([float(row[7]) for row in epw_parts()[1]])
    hourly["dew_point_c"][NOON] = hourly["air_temp_c"][NOON] + 1
    hourly["air_rh_pct"][3000:6000] = 999
    year = checked(hourly)
    assert "derived" in year.codes
    assert year.hourly["air_rh_pct"][NOON] == 100
    assert np.abs(year.hourly["air_rh_pct"] - sample_year().hourly["air_rh_pct"]).mean() < 0.3


def test_ghi_comes_from_dni_and_dhi(hourly):
    ghi = hourly.pop("ghi_w_m2")
    year = checked(hourly)
    assert year.codes == ("derived",)
    assert np.abs(year.hourly["ghi_w_m2"] - ghi).mean() < 3


@pytest.mark.parametrize("dni", [0, 9999])
def test_bad_dni_is_left_out_and_repairs_nothing(hourly, dni):
    hourly["dni_w_m2"][:] = dni
    assert checked(hourly).status == "ok"
    hourly["ghi_w_m2"][NOON] = np.nan
    year = checked(hourly)
    assert not {"dni_w_m2", "dhi_w_m2"} & set(year.hourly)
    assert year.codes[0] == "gap_filled"


@pytest.mark.parametrize(
    ("site", "code"),
    [
        ({"utc_offset_h": -3.5}, "clock_offset"),
        ({"longitude": 87.92}, "clock_offset"),
        ({"country": "FRA"}, "outside_country"),
        ({"latitude": -41.98}, "wrong_hemisphere"),
    ],
)
def test_a_site_that_does_not_fit_its_weather_is_suspect(hourly, site, code):
    year = checked(hourly, **site)
    assert (year.status, code in year.codes) == ("suspect", True)


def test_a_southern_year_is_not_suspect(hourly):
    southern = {name: np.roll(values, 182 * 24) for name, values in hourly.items()}
    assert (
        checked(southern, latitude=-41.98, longitude=-72.9, utc_offset_h=-5, country="CHL").notes
        == ()
    )


@pytest.mark.parametrize(
    ("name", "hours", "value", "code"),
    [
        ("wind_m_s", slice(None), 6.7, "stuck_sensor"),
        ("ghi_w_m2", slice(None), 0, "stuck_sensor"),
        ("air_temp_c", slice(2400, 3000), 3, "stuck_sensor"),
        ("air_rh_pct", slice(2400, 3000), 100, "stuck_sensor"),
        ("ghi_w_m2", slice(None), np.linspace(250, 350, 8760), "night_irradiance"),
        ("dew_point_c", slice(None), np.linspace(-60, -50, 8760), "humidity_mismatch"),
        ("module_temp_c", slice(None), np.linspace(60, 70, 8760), "implausible_module_temp"),
    ],
)
def test_an_odd_sensor_is_kept_but_suspect(hourly, name, hours, value, code):
    hourly.setdefault(name, np.zeros(8760))[hours] = value
    year = checked(hourly)
    assert (year.status, code in year.codes) == ("suspect", True)


def test_a_models_cell_has_no_sensor_or_country_to_check(hourly):
    hourly["wind_m_s"][:] = 2
    hourly["dew_point_c"] = hourly["air_temp_c"] - 5
    del hourly["air_rh_pct"]
    site = replace(sample_year().site, country="FRA")
    assert check_year(site, hourly, station=False).notes == ()
    assert check_year(site, hourly, [Finding("clipped", "")], station=False).status == "repaired"


@pytest.mark.parametrize("name", ["wind_m_s", "ghi_w_m2"])
def test_a_month_of_zeros_in_a_models_cell_is_suspect(hourly, name):
    hourly[name][744:1416] = 0
    assert "stuck_sensor" in check_year(sample_year().site, hourly, station=False).codes


def test_a_failing_sensor_is_not_taken_for_fahrenheit(hourly):
    hourly["air_temp_c"][4000:4400] = np.random.default_rng(0).uniform(71, 130, 400)
    assert checked(hourly).status == "repaired"


def test_a_format_in_celsius_is_refused_if_it_holds_fahrenheit(hourly):
    hourly["air_temp_c"] = hourly["air_temp_c"] * 1.8 + 32
    with pytest.raises(InputError, match="Fahrenheit"):
        checked(hourly)


def test_the_manual_lists_every_code():
    manual = (Path(__file__).parents[2] / "docs" / "quality.md").read_text(encoding="utf-8")
    assert [code for code in STATUS_OF if f"`{code}`" not in manual] == []


@pytest.mark.parametrize("first_day", [100, 363])
@pytest.mark.parametrize("days", [2, 3])
def test_a_cell_is_stuck_after_three_whole_days_even_across_the_new_year(first_day, days):
    year = sample_year()
    air = year.hourly["air_temp_c"].copy()
    air[np.arange(24 * first_day, 24 * (first_day + days) + 1) % 8760] = 3
    codes = check_year(year.site, {**year.hourly, "air_temp_c": air}, station=False).codes
    assert ("stuck_sensor" in codes) == (days == 3)
