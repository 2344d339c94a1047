import numpy as np
import pytest
from scipy import optimize, stats

from dampheat.lab.pathways.forms import FORMS
from dampheat.lab.pathways.pairs import Pair, best_form, search_p_value

X = np.repeat(np.linspace(0.5, 4.5, 9), 3)
TRUTHS = {
    "linear": 3 + 2 * X,
    "quadratic": 3 + 8 * X - 2 * X**2,
    "simple_quadratic": 3 - 0.5 * X**2,
    "exponential": 3 + 0.1 * np.exp(X),
    "logarithmic": 3 + 4 * np.log(X),
    "change_point": 3 + 0.5 * X - 5 * np.maximum(X - 2.7, 0),
    "rising_exponential": 10 * (1 - np.exp(-1.5 * X)),
    "falling_exponential": 10 - 0.001 * np.exp(2 * X),
}


def noisy(y, sd=0.05, seed=0):
    return y + np.random.default_rng(seed).normal(0, sd, len(y))


@pytest.mark.parametrize("form", FORMS)
def test_each_form_is_recovered_exactly_without_noise(form):
    fits, _ = Pair("x", X, TRUTHS[form]).fit_all()
    assert best_form(fits) == form
    assert fits[form].predict({"x": X}) == pytest.approx(TRUTHS[form], abs=1e-5)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_is_usually_recovered_through_noise(form):
    pairs = [Pair("x", X, noisy(TRUTHS[form], seed=seed)) for seed in range(40)]
    assert np.mean([best_form(pair.fit_all()[0]) == form for pair in pairs]) >= 0.8


@pytest.mark.parametrize("form", FORMS)
def test_the_printed_equation_is_the_fit(form):
    model = Pair("x", X, noisy(TRUTHS[form]), scale=2).fit(form)
    formula = model.equation("y").removeprefix("y = ").replace("^", "**")
    values = eval(formula, {"x": X, "exp": np.exp, "ln": np.log, "max": np.maximum})
    assert values == pytest.approx(model.predict({"x": X}), abs=1e-3)


def test_a_line_has_the_statistics_that_scipy_gives():
    y = noisy(TRUTHS["linear"], 6)
    model, expected = Pair("x", X, y).fit("linear"), stats.linregress(X, y)
    slope = model.coefficient_table({"x": X})[1]
    assert model.r2 == pytest.approx(expected.rvalue**2)
    assert model.p_value == pytest.approx(expected.pvalue)
    assert (slope["value"], slope["standard_error"], slope["p_value"]) == pytest.approx(
        (expected.slope, expected.stderr, expected.pvalue)
    )


def test_a_searched_rate_widens_the_errors_as_in_nonlinear_least_squares():
    y = noisy(TRUTHS["falling_exponential"], 0.2)
    model = Pair("x", X, y).fit("falling_exponential")
    best, covariance = optimize.curve_fit(
        lambda x, a, d, g: a + d * np.exp(g * (x - X[-1])), X, y, (10, -8, 2)
    )
    errors = [row["standard_error"] for row in model.coefficient_table({"x": X})]
    assert [*model.coefficients, model.terms["x"].rate] == pytest.approx(best, rel=1e-5)
    assert errors == pytest.approx(np.sqrt(np.diag(covariance))[:2], rel=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_no_change_point_beats_the_one_found(seed):
    rng = np.random.default_rng(seed)
    x, y = np.sort(rng.uniform(0, 10, 14)), rng.normal(size=14)
    found = Pair("x", x, y).fit("change_point", accept_limit=True)
    scanned = [
        Pair("x", x, y, change_point=place).fit("change_point").residual_ss
        for place in np.linspace(x[2], x[-3], 200)
    ]
    assert found.residual_ss <= min(scanned) + 1e-9


def test_only_a_searched_change_point_counts_as_a_parameter():
    y = noisy(TRUTHS["change_point"])
    assert Pair("x", X, y).fit("change_point").parameters == 4
    assert Pair("x", X, y, change_point=2.7).fit("change_point").parameters == 3


@pytest.mark.parametrize(
    ("x", "y", "form", "reason"),
    [
        (X - 0.5, TRUTHS["linear"], "logarithmic", "not always above zero"),
        (X * 1000, TRUTHS["linear"], "exponential", "beyond the range"),
        (X, TRUTHS["exponential"], "falling_exponential", "the data rise"),
        (X, TRUTHS["linear"], "rising_exponential", "straight line"),
        (X, 1.0 * (X > 4), "rising_exponential", "a step"),
        (X, 1.0 * (X > 4), "change_point", "anywhere from 4 on"),
        (X, 1.0 * (X < 1), "change_point", "anywhere up to 1"),
        (X[:9], X[:9], "change_point", "4 different values"),
        (X[:6], X[:6], "quadratic", "3 different values"),
        (X[:12:3], X[:12:3], "quadratic", "needs 5 rows"),
    ],
)
def test_a_form_is_left_out_with_its_reason(x, y, form, reason):
    fits, reasons = Pair("x", x, y).fit_all()
    assert form not in fits
    assert reason in reasons[form]


def test_the_search_p_value_holds_its_level_on_noise_and_the_plain_one_does_not():
    rng = np.random.default_rng(0)
    pairs = [Pair("x", np.sort(rng.normal(5, 1, 8)), rng.normal(size=8)) for _ in range(200)]
    fits = [pair.fit_all()[0] for pair in pairs]
    plain = np.mean([fit[best_form(fit)].p_value <= 0.1 for fit in fits])
    searched = np.mean([search_p_value(pair) <= 0.1 for pair in pairs])
    assert 0.05 < searched < 0.15 < plain
