import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.special import logsumexp

from dampheat import hourly_table
from dampheat.physics.kinetics import inverse_kt
from dampheat.uncertainty.hourly_sum import HourlySum
from dampheat.uncertainty.surrogate import Domain
from years import sample_year


def worst_miss(x, y, domain):
    a, b = domain.nodes((9, 7))
    plain = logsumexp(a[:, None, None] * x + b[:, None] * y, axis=2) - np.log(len(x))
    return np.abs(HourlySum(x, y).on_grid(a, b) - plain).max()


@pytest.mark.parametrize("humidity", ["rolling_mean", "surface"])
def test_real_weather_gives_the_plain_sum(humidity):
    table = hourly_table(sample_year("Davis"), {"module": {"humidity": humidity}})
    x, y = -inverse_kt(table["module_temp_c"].to_numpy()), np.log(table["module_rh_pct"].to_numpy())
    assert worst_miss(x, y, Domain(1.75, 6)) < 1e-8


@pytest.mark.parametrize("humidity", ["rolling_mean", "surface"])
def test_a_second_grid_gives_what_it_gives_first(humidity):
    table = hourly_table(sample_year("Davis"), {"module": {"humidity": humidity}})
    x, y = -inverse_kt(table["module_temp_c"].to_numpy()), np.log(table["module_rh_pct"].to_numpy())
    domain = Domain(1.75, 6)
    used, fresh = (HourlySum(x, y).up_to(*domain) for _ in range(2))
    used(*domain.nodes((9, 7)))
    assert np.array_equal(used(*domain.nodes((12, 10))), fresh(*domain.nodes((12, 10))))


@example(19.8, 6, 2, 4, True)
@given(st.floats(0, 30), st.floats(0, 8), st.floats(0.01, 5), st.floats(0.01, 12), st.booleans())
def test_hours_at_the_two_ends_of_any_range_give_the_plain_sum(x_span, y_span, a, b, together):
    # A polynomial is at its worst at the ends, and here no other hour averages that out.
    x, y = np.zeros((2, 800))
    x[0], y[0 if together else slice(1, None)] = x_span, y_span
    assert worst_miss(x, y, Domain(a, b)) < 2e-7
