from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from dampheat import InputError, analyse_years, hourly_table, load_config
from dampheat.analysis.chunks import year_numbers
from dampheat.analysis.columns import damp_heat
from dampheat.mechanisms.damp_heat.chamber import Chamber
from dampheat.mechanisms.damp_heat.draws import draw_kinetics, sensitivity_points
from dampheat.mechanisms.damp_heat.kinetics import Failure, Kinetics
from dampheat.mechanisms.damp_heat.rates import LogRates, hourly_sum, usual_range
from dampheat.physics.kinetics import relative_rate
from dampheat.uncertainty.percentiles import percentiles
from dampheat.uncertainty.settings import Uncertainty
from dampheat.uncertainty.sobol import BITS, DIMENSIONS, direction_numbers, sobol_batches
from dampheat.uncertainty.surrogate import Domain, Series
from years import sample_year

TEST = Chamber()


def stress(humidity="rolling_mean"):
    table = hourly_table(sample_year("Davis"), {"module": {"humidity": humidity}})
    return table["module_temp_c"].to_numpy(), table["module_rh_pct"].to_numpy(copy=True)


def mechanism(**config):
    return damp_heat(load_config(config))


def plain_log_rates(temp_c, rh_pct, draws):
    rates = relative_rate(temp_c, rh_pct, draws.energy_ev[:, None], draws.exponent[:, None], TEST)
    return np.log(rates.mean(axis=1))


def worst_miss(temp_c, rh_pct, kinetics):
    made = mechanism(kinetics=kinetics.model_dump(), uncertainty={"draws": 128})
    fast = made.log_rates(temp_c, rh_pct)[1]
    return np.abs(fast - plain_log_rates(temp_c, rh_pct, made.draws)).max()


@given(
    st.builds(
        Kinetics,
        activation_energy_ev=st.floats(0.1, 3),
        activation_energy_ci95=st.floats(0, 3),
        humidity_exponent=st.floats(0, 6),
        humidity_exponent_ci95=st.floats(0, 8),
        correlation=st.floats(-0.9, 1),
    ),
    st.sampled_from(["rolling_mean", "surface"]),
    st.integers(0, 3000),
)
def test_every_draw_is_within_a_millionth_of_the_plain_sum(kinetics, humidity, dry_hours):
    temp_c, rh_pct = stress(humidity)
    rh_pct[4000 : 4000 + dry_hours] = 0
    assert worst_miss(temp_c, rh_pct, kinetics) < 1e-6


def test_series_grows_where_nearly_dry_hours_make_the_rate_steep():
    temp_c, rh_pct = stress()
    steep = np.where(np.arange(8760) % 24 == 3, 90, 1e-30)
    usual, longer = (Series.fit(hourly_sum(temp_c, rh), Domain(1.75, 6)) for rh in (rh_pct, steep))
    assert longer.coefficients.shape[1] > usual.coefficients.shape[1]
    assert worst_miss(temp_c, steep, Kinetics(humidity_exponent=0.01)) < 1e-6


def test_hours_at_zero_rh_count_only_when_n_is_zero():
    temp_c, rh_pct = stress()
    rh_pct[12::24] = 0
    at = LogRates([0.9, 0.9], [0, 0.001], TEST, Domain(1.75, 6))
    fitted = np.exp(at(Series.fit(hourly_sum(temp_c, rh_pct), Domain(1.75, 6))))
    plain = [relative_rate(temp_c, rh_pct, 0.9, n, TEST).mean() for n in (0, 0.001)]
    assert fitted == pytest.approx(plain, rel=1e-6)
    assert fitted[1] < 0.9 * fitted[0]


@pytest.mark.parametrize("humidity", ["rolling_mean", "surface"])
@pytest.mark.parametrize(
    "config",
    [
        {},
        {"kinetics": "kurtz_2ev"},
        {"kinetics": {"humidity_exponent": 0.5, "activation_energy_ci95": 0.4}},
        {"uncertainty": {"module_temp_sd_c": 6, "rh_sd_pct": 10}},
    ],
)
def test_total_percentiles_are_those_of_summing_every_draw(config, humidity):
    config = load_config(config, {"uncertainty": {"draws": 512}, "module": {"humidity": humidity}})
    (temp_c, rh_pct), draws, sd = stress(humidity), damp_heat(config).draws, config.uncertainty
    log_rates = plain_log_rates(
        temp_c + sd.module_temp_sd_c * draws.temp_error[:, None],
        np.clip(rh_pct + sd.rh_sd_pct * draws.rh_error[:, None], 0, 100),
        draws,
    )
    row = analyse_years({"site": sample_year("Davis")}, config).iloc[0]
    expected = 25 * 8760 * np.exp(np.percentile(log_rates, sd.percentiles))
    assert row.filter(like="test_hours_total").tolist() == pytest.approx(expected, rel=0.01)


def test_without_module_errors_the_total_is_the_papers():
    config = {"uncertainty": {"module_temp_sd_c": 0, "rh_sd_pct": 0, "draws": 256}}
    row = analyse_years({"site": sample_year("Davis")}, config).iloc[0]
    total, paper = (row.filter(like=stem).tolist() for stem in ("total_p", "test_hours_p"))
    assert total == pytest.approx(paper, rel=1e-8)


@pytest.mark.parametrize("kinetics", ["kimball", "kurtz_2ev", "pickett_pet"])
def test_months_share_out_the_damage(kinetics):
    year, config = sample_year("Davis"), load_config({"kinetics": kinetics})
    rates = hourly_table(year, config)["relative_rate"]
    shares = year_numbers([year], config)["month_shares"][0]
    assert shares == pytest.approx(rates.resample("MS").sum().to_numpy() / rates.sum(), abs=0.002)


@pytest.mark.parametrize(
    ("kinetics", "energy_ev", "exponent"),
    [
        ("kimball", (0.3, 1.5), (0, 4)),
        ("kurtz_2ev", (0.3, 2.2), (0, 4)),
        ({"activation_energy_ev": 0.05, "humidity_exponent": 12}, (0, 1.5), (0, 12)),
    ],
)
def test_the_usual_range_holds_the_configured_kinetics(kinetics, energy_ev, exponent):
    assert usual_range(load_config({"kinetics": kinetics}).kinetics) == (energy_ev, exponent)


def test_direction_numbers_are_scipys():
    # SciPy's points come in Gray-code order, where point 2^(b+1) - 1 is the b-th direction.
    points = stats.qmc.Sobol(DIMENSIONS, scramble=False).random_base2(21)[2 ** np.arange(1, 22) - 1]
    assert (np.array(direction_numbers())[:, :21] == points.T * 2**BITS).all()


@pytest.mark.parametrize("seed", [0, 1, 2**62])
def test_scrambled_batches_together_fill_every_box_once(seed):
    batches = sobol_batches(200, seed)
    points = np.hstack([next(batches) for _ in range(4)])
    assert (np.sort((points * 1024).astype(int)) == np.arange(1024)).all()
    assert (np.histogram2d(*points[:2], 32, [(0, 1)] * 2)[0] == 1).all()


def test_draws_have_the_stated_intervals_and_correlations():
    failure = Failure(hours=1, median_hours=1, energy_correlation=0.5, exponent_correlation=-0.6)
    draws = draw_kinetics(Kinetics(), Uncertainty(), failure)
    assert np.percentile(draws.energy_ev, [2.5, 97.5]) == pytest.approx([0.78, 1.0], abs=1e-3)
    assert np.percentile(draws.exponent, [2.5, 97.5]) == pytest.approx([1.4, 3.0], abs=5e-3)
    matrix = np.corrcoef(list(vars(draws).values())[:4])
    assert matrix[np.triu_indices(4, 1)] == pytest.approx([-0.28, 0.5, 0, -0.6, 0, 0], abs=5e-3)


def test_draws_are_truncated_and_not_piled_up_at_zero():
    kinetics = Kinetics(humidity_exponent=0.2, humidity_exponent_ci95=1.96)
    drawn = draw_kinetics(kinetics, Uncertainty(draws=5000)).exponent
    assert len(drawn) == 5000
    assert stats.kstest(drawn, stats.truncnorm(-0.2, np.inf, loc=0.2).cdf).statistic < 0.005


def test_seed_decides_the_draws_and_zero_is_a_seed():
    first, again, other = (draw_kinetics(Kinetics(), Uncertainty(seed=s)) for s in (0, 0, 1))
    assert (first.energy_ev == again.energy_ev).all()
    assert (first.energy_ev != other.energy_ev).any()


def test_kinetics_with_no_physical_draw_are_refused():
    kinetics = Kinetics(activation_energy_ev=0, humidity_exponent=0, correlation=-1)
    with pytest.raises(InputError, match="below zero"):
        draw_kinetics(kinetics, Uncertainty(draws=64))


def test_sensitivity_moves_the_other_parameter_only_if_both_are_uncertain():
    assert sensitivity_points(Kinetics())["ea_high"] == pytest.approx((1.0, 2.2 - 0.28 * 0.8))
    assert sensitivity_points(Kinetics(activation_energy_ci95=0))["ea_high"] == (0.89, 2.2)


@given(
    st.lists(st.floats(-1e6, 1e6) | st.sampled_from([0.0, 1.0]), min_size=1, max_size=200),
    st.lists(st.floats(0, 100) | st.floats(91, 100), min_size=1, max_size=5),
)
def test_percentiles_are_numpys(values, percent):
    ours = percentiles(np.array(values), np.array(percent))
    assert ours == pytest.approx(np.percentile(values, percent), abs=1e-6)


def test_a_sites_numbers_are_the_same_to_the_last_bit_beside_any_other_sites():
    davis = sample_year("Davis")
    hours, rh_pct = np.arange(8760), davis.hourly["air_rh_pct"]
    # These need series of different lengths, and one never ages.
    changes = (rh_pct, 0 * rh_pct, np.where(hours < 4000, 1e-6, rh_pct), rh_pct / 2, rh_pct[::-1])
    years = [replace(davis, hourly={**davis.hourly, "air_rh_pct": rh}) for rh in changes]
    years += [sample_year("Miami"), davis]
    config = load_config({"uncertainty": {"draws": 3000}})
    together = year_numbers(years, config)
    for year, (_, beside) in zip(years, together.iterrows(), strict=True):
        for name, alone in year_numbers([year], config).iloc[0].items():
            np.testing.assert_array_equal(beside[name], alone, err_msg=name)
