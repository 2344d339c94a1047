import numpy as np
import pytest
from pvlib.pvsystem import i_from_v, singlediode
from scipy import constants

from dampheat.lab.eva.cell import Cell
from dampheat.lab.eva.collection import collection_efficiency, silicon_absorption_per_cm
from dampheat.lab.eva.simulation import eva_iv

THERMAL_V = constants.k * 300.15 / constants.e


@pytest.mark.parametrize(
    ("jsc", "expected"),
    [(30.34, (3.84, 565, 1.78)), (23.53, (2.97, 558, 1.363)), (17.98, (2.27, 550, 1.022))],
)
def test_al_mahdi_table_2(jsc, expected):
    (sample,) = eva_iv(jsc_ma_cm2=jsc).samples
    assert (sample.isc_a, sample.voc_mv, sample.pmax_w) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("series", "shunt", "ideality"), [(0, None, 1), (0.005, 20, 1.2), (0.1, 0.5, 1), (2, None, 1)]
)
def test_one_diode_agrees_with_pvlib(series, shunt, ideality):
    cell = {"series_resistance_ohm": series, "shunt_resistance_ohm": shunt, "ideality": ideality}
    (sample,) = eva_iv(jsc_ma_cm2=30, cell=cell).samples
    diode = 0.03 * 126.6, 1e-11 * 126.6, series, shunt or np.inf, ideality * THERMAL_V
    expected = singlediode(*diode)
    assert sample.current_a == pytest.approx(i_from_v(sample.voltage_v, *diode), abs=1e-6)
    assert (sample.isc_a, sample.voc_mv / 1000, sample.pmax_w) == pytest.approx(
        (expected["i_sc"], expected["v_oc"], expected["p_mp"]), abs=1e-6
    )


def test_two_diodes_satisfy_equation_8():
    cell = {"j02_a_cm2": 1e-7, "series_resistance_ohm": 0.01, "shunt_resistance_ohm": 5}
    (sample,) = eva_iv(jsc_ma_cm2=30, cell=cell).samples
    v = sample.voltage_v + 0.01 * sample.current_a
    density = 0.03 - 1e-11 * np.expm1(v / THERMAL_V) - 1e-7 * np.expm1(v / 2 / THERMAL_V)
    assert sample.current_a == pytest.approx(126.6 * density - v / 5, abs=1e-9)
    assert 0 <= sample.pmax_w - (sample.voltage_v * sample.current_a).max() < 1e-3


def by_the_paper(alpha):
    """Equations 3 to 5 for the default cell, with the sign in equation 4 corrected."""

    def layer(width, length, velocity, diffusivity):
        w = width / length
        return alpha * length, velocity * length / diffusivity, np.cosh(w), np.sinh(w)

    (al, s, ch, sh), left = layer(0.3e-4, 0.5e-4, 1e4, 3.4), np.exp(-alpha * 0.3e-4)
    emitter = al / (al**2 - 1) * ((s + al - left * (s * ch + sh)) / (ch + s * sh) - al * left)
    (al, s, ch, sh), through = layer(300e-4, 160e-4, 1e3, 36), np.exp(-alpha * 300e-4)
    base = al / (al**2 - 1) * (al - (s * (ch - through) + sh + al * through) / (ch + s * sh))
    return 0.9 * (emitter + left * base)


def test_collection_is_the_papers_equations():
    alpha = np.geomspace(0.1, 2e6, 50)
    assert collection_efficiency(alpha, Cell()) == pytest.approx(by_the_paper(alpha), rel=1e-8)


@pytest.mark.parametrize("length_cm", [0.5e-4, 160e-4])
def test_collection_is_finite_and_smooth_where_alpha_l_is_1(length_cm):
    around = by_the_paper(np.array([0.9999, 1.0001]) / length_cm).mean()
    at_pole = collection_efficiency(np.array([1 / length_cm]), Cell())
    assert at_pole == pytest.approx([around], rel=1e-6)


def test_collection_stays_between_0_and_1_for_any_cell():
    rng, alpha = np.random.default_rng(0), np.array([0, *np.geomspace(1e-8, 2e6, 200)])
    for _ in range(300):
        cell = Cell(
            reflectance=0,
            emitter_thickness_um=10 ** rng.uniform(-3, 2),
            emitter_diffusion_length_um=10 ** rng.uniform(-3, 5),
            front_recombination_cm_s=10 ** rng.uniform(-2, 8),
            base_thickness_um=10 ** rng.uniform(0, 4),
            base_diffusion_length_um=10 ** rng.uniform(0, 5),
            back_recombination_cm_s=10 ** rng.uniform(-2, 8),
        )
        efficiency = collection_efficiency(alpha, cell)
        assert ((efficiency >= 0) & (efficiency <= 1)).all()


def test_silicon_absorbs_as_green_gives():
    alpha = silicon_absorption_per_cm(np.array([500.0, 800, 1000, 1500]))
    assert alpha == pytest.approx([11100, 850, 64, 0], rel=1e-3)
