"""The mean of exp(a·x + b·y) over a site's hours, for a whole grid of a and b at once.

The hourly term is a factor in a times a factor in b, so the sums are one matrix product. Where x
or y varies little, its factor is a short polynomial, and powers take the place of exponentials.
That is 2 to 5 times as fast, and within 2e-7 of the plain sum, or 1e-8 for real weather.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev

from dampheat.physics.constants import Array

#: Stands for ln(0): any b above 0 takes such an hour's term to 0, and b = 0 leaves it whole.
_LOG_ZERO = -1e300
#: The length of a period, where none are given.
_PERIOD_HOURS = 730
#: The most by which a polynomial may miss any hour's factor, as a share of it.
_POLYNOMIAL_ERROR = 1e-7
#: Polynomials stand for exp(±reach) at most, both together. Beyond that, rounding would show.
_MAX_REACH = 8.0


class HourlySum:
    """The sum over one site's hours. `y` is -inf in an hour with no humidity or light.

    It is made up of periods, such as months, which begin at the hours `starts`.
    """

    def __init__(self, x: Array, y: Array, starts: Sequence[int] | None = None) -> None:
        self._x, self._y = x, y
        starts = starts or range(0, len(x), _PERIOD_HOURS)
        self._periods = [slice(*ends) for ends in pairwise((*starts, len(x)))]
        #: The sums on the last grid, over period × a × b, relative to the worst hour.
        self.by_period = np.empty((0, 0, 0))

    def on_grid(self, a: Array, b: Array) -> Array:
        """ln(mean) for every a (rows) with every b (columns)."""
        return self.up_to(float(a.max()), float(b.max()))(a, b)

    def up_to(self, highest_a: float, highest_b: float) -> Callable[[Array, Array], Array]:
        """`on_grid` for several grids within these limits, which then share most of the work."""
        in_a = _factor(highest_a, self._x, _MAX_REACH)
        in_b = _factor(highest_b, self._y, _MAX_REACH - in_a.reach)
        sums = np.empty(0)

        def on_grid(a: Array, b: Array) -> Array:
            nonlocal sums
            # The sums of two polynomials' terms serve for any grid.
            if not (sums.size and in_a.reach and in_b.reach):
                left, right = in_a.rows(a), in_b.rows(b)
                sums = np.array([left[:, hours] @ right[:, hours].T for hours in self._periods])
            self.by_period = in_a.weights(a) @ sums @ in_b.weights(b).T
            with np.errstate(divide="ignore"):
                scaled = np.log(self.by_period.sum(axis=0) / len(self._x))
            result: Array = scaled + a[:, None] * in_a.peak + b * in_b.peak
            return result

        return on_grid


def _factor(highest: float, values: Array, max_reach: float) -> "_Polynomial | _Exponentials":
    """exp(parameter · (value - `peak`)) over parameter × hour, as `weights @ rows`.

    Measured from the worst hour, no term can overflow.
    """
    least, peak = float(values.min()), float(values.max())
    if 1e-100 < highest * (peak - least) / 4 <= max_reach:  # below that, a reciprocal may overflow
        return _Polynomial(highest, values, least, peak)
    return _Exponentials(values, peak if peak > -np.inf else 0.0)


class _Exponentials:
    reach = 0.0

    def __init__(self, values: Array, peak: float) -> None:
        self.peak, self._below = peak, np.maximum(values - peak, _LOG_ZERO)

    def rows(self, parameters: Array) -> Array:
        # BLAS forms an outer product in half the time that broadcasting takes.
        exponents: Array = np.dot(parameters[:, None], self._below[None])
        return np.exp(exponents, out=exponents)

    def weights(self, parameters: Array) -> Array:
        return np.eye(len(parameters))


class _Polynomial:
    def __init__(self, highest: float, values: Array, least: float, peak: float) -> None:
        self.peak, self._half, self._middle = peak, (peak - least) / 2, highest / 2
        #: Around the middle parameter and value, the factor stays within exp(±reach).
        self.reach = self._middle * self._half
        scaled = (values - (least + self._half)) * (1 / self._half)
        self._rows = np.empty((_terms(self.reach), len(values)))
        np.exp(self.reach * scaled, out=self._rows[0])
        for lower, higher in pairwise(self._rows):
            np.multiply(lower, scaled, out=higher)

    def rows(self, parameters: Array) -> Array:
        return self._rows

    def weights(self, parameters: Array) -> Array:
        nodes, to_chebyshev, to_powers = _interpolation(len(self._rows))
        column = parameters[:, None]
        at_nodes: Array = np.exp(((column - self._middle) * nodes - column) * self._half)
        return at_nodes @ to_chebyshev @ to_powers


def _terms(reach: float) -> int:
    """How many terms a polynomial needs to follow exp(reach · t), for t from -1 to 1."""
    terms, leading = 0, 2 * math.exp(reach)
    # The first term left out is a Bessel function, which this bounds. Those after it add less.
    while 2 * leading * math.exp(reach**2 / 4 / (terms + 1)) > _POLYNOMIAL_ERROR:
        terms += 1
        leading *= reach / 2 / terms
    return terms


@cache
def _interpolation(terms: int) -> tuple[Array, Array, Array]:
    """Chebyshev nodes, and the two steps from values there to the coefficients of powers.

    Joined into one matrix, the steps would lose half the digits.
    """
    nodes = chebyshev.chebpts1(terms)
    # Chebyshev's recurrence. With `cheb2poly`, each worker takes 0.1 s longer.
    to_powers = np.eye(terms)
    for degree in range(2, terms):
        to_powers[degree] = 2 * np.roll(to_powers[degree - 1], 1) - to_powers[degree - 2]
    return nodes, np.linalg.inv(chebyshev.chebvander(nodes, terms - 1)).T.astype(float), to_powers
