"""The shipped configs of Pickett and of Kurtz et al., on real weather, against their tables."""

import gzip
from pathlib import Path

import pandas as pd
import pytest

from dampheat import analyse_file, analyse_years, load_config, read_weather

pytestmark = pytest.mark.reference

CONFIGS = Path(__file__).parents[1] / "config"


def scenario(paper, name):
    few_draws = {"uncertainty": {"draws": 16}}
    return load_config(CONFIGS / f"{paper}.yaml", few_draws).for_scenario(name)


@pytest.mark.parametrize(
    ("name", "hours_a_year", "years"), [("pc", 13.8, 837), ("pet", 2.3, 1023), ("rpa", 8.1, 230)]
)
def test_pickett_in_miami(reference, name, hours_a_year, years):
    miami = reference / "weather/epw/USA_FL_Miami.Intl.AP.722020_TMY3.epw.gz"
    site = analyse_file(miami, scenario("pickett", name)).iloc[0]
    assert (site.test_hours, site.lifetime_years) == pytest.approx((hours_a_year, years), rel=0.02)


@pytest.mark.parametrize(("energy", "temp_c"), [("0.6", 39.3), ("1.1", 45.3), ("2", 52.2)])
def test_kurtz_in_luxor(reference, energy, temp_c):
    luxor = reference / "weather/epw/EGY_Luxor.624050_ETMY.epw.gz"
    site = analyse_file(luxor, scenario("kurtz", f"rack_{energy}ev")).iloc[0]
    assert site.equivalent_temp_c == pytest.approx(temp_c, abs=0.1)


def test_the_papers_models_at_every_reference_site(reference):
    expected = pd.read_csv(reference / "weather/expected.csv", index_col="site_id")
    files = (reference / "weather/epw").iterdir()
    years = {site_id: year for path in files for site_id, year in read_weather(path).items()}
    assert set(years) == set(expected.index)
    repaired = expected["repaired_values"] > 0

    def miss(paper, name, column, reference_column):
        found = analyse_years(years, scenario(paper, name)).set_index("site_id")[column]
        return (found - expected[reference_column]).abs().reindex(expected.index)

    degrees = repaired.map({False: 0.02, True: 0.5})
    rack = miss("kurtz", "rack_1.1ev", "equivalent_temp_c", "kurtz_rack_1.1ev_equivalent_temp_c")
    roof = miss("kurtz", "roof_1.1ev", "module_temp_max_c", "kurtz_roof_module_temp_max_c")
    hours = miss("pickett", "pet", "test_hours", "pickett_pet_hours_per_year")
    assert (rack <= degrees).all()
    assert (roof <= degrees).all()
    share = repaired.map({False: 0.0005, True: 0.01})
    assert (hours <= share * expected["pickett_pet_hours_per_year"]).all()


@pytest.mark.parametrize("paper", ["pickett", "kurtz"])
def test_the_addresses_are_those_of_the_index(reference, paper):
    index = gzip.decompress((reference / "weather/energyplus-index.geojson.gz").read_bytes())
    for address in scenario(paper, None).weather.sources:
        assert f"href={address}>".encode() in index
