"""Against netSEM, the authors' own package, on their damp heat data."""

import pandas as pd
import pytest

from dampheat.lab.pathways.network import fit_pathways

pytestmark = pytest.mark.reference

NETSEM = [
    ("Time", "Pmax", "change_point", 0.690),
    ("Time", "IREVA", "exponential", 0.903),
    ("Time", "TGA", "change_point", 0.981),
    ("IREVA", "Pmax", "exponential", 0.708),
    ("TGA", "Pmax", "quadratic", 0.611),
    ("IREVA", "TGA", "exponential", 0.693),
]


@pytest.fixture(scope="module", params=[720, 1], ids=["months", "hours"])
def analysed(reference, request):
    table = pd.read_csv(reference / "lab" / "bruckman-damp-heat.csv")
    table["Time"] *= 720 / request.param
    return fit_pathways(table, stress="Time", response="Pmax"), request.param


@pytest.mark.parametrize(("source", "target", "form", "adjusted_r2"), NETSEM)
def test_adjusted_r2_for_the_same_form(analysed, source, target, form, adjusted_r2):
    edge = analysed[0].edge(source, target)
    assert edge.fits[form].adjusted_r2 == pytest.approx(adjusted_r2, abs=0.005)
    assert form in (edge.form, *edge.rivals)


def test_netsem_misses_the_best_change_point_from_tga_to_ireva(analysed, reference):
    """Its 0.826 is what a change point at 220 gives; least squares puts it at 604."""
    edge = analysed[0].edge("TGA", "IREVA")
    given = fit_pathways(
        reference / "lab" / "bruckman-damp-heat.csv",
        stress="Time",
        response="Pmax",
        change_points={("TGA", "IREVA"): 220},
    ).edge("TGA", "IREVA")
    with_four_parameters = 1 - (1 - given.fits["change_point"].r2) * 15 / 12
    assert with_four_parameters == pytest.approx(0.826, abs=0.001)
    assert (edge.form, round(edge.change_point)) == ("change_point", 604)
    assert edge.adjusted_r2 == pytest.approx(0.843, abs=0.001)


def test_the_change_point_of_pmax(analysed):
    result, hours_per_unit = analysed
    assert result.edge("Time", "Pmax").change_point * hours_per_unit == pytest.approx(1890, abs=20)
