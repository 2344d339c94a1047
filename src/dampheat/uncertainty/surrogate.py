"""A surrogate for ln mean(exp(a·x + b·y)) over the hours, as a function of the parameters a and b.

Peck's equation has this form, with x = -1/kT, y = ln RH, a = Ea and b = n. The logarithm is so
smooth that a short Chebyshev series, fitted on a grid of a and b, gives thousands of draws.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, Self

import numpy as np
from numpy.polynomial import chebyshev

from dampheat.physics.constants import Array
from dampheat.uncertainty.hourly_sum import HourlySum

#: A series is lengthened until its last terms are this small.
TOLERANCE = 1e-7

_FIRST_TERMS = (24, 18)
_MAX_TERMS = 600
#: Terms this small are dropped from a series that is narrowed to the range of some points.
_NEGLIGIBLE = 1e-8
#: For fewer points than this, dropping terms takes longer than summing them.
_FEW_POINTS = 64


class Domain(NamedTuple):
    """The highest a and b that a series covers. Both start from 0.

    The series is in √b. That puts nodes close to b = 0, where very low y make the mean steep.
    """

    a: float
    b: float

    def nodes(self, terms: tuple[int, int]) -> tuple[Array, Array]:
        """The values of a and of b that a series with so many terms is fitted at."""
        return self.a * node_shares(terms[0]), self.b * node_shares(terms[1]) ** 2


@cache
def node_shares(terms: int) -> Array:
    """Chebyshev nodes on the range 0 to 1."""
    return (chebyshev.chebpts1(terms) + 1) / 2


@cache
def to_coefficients(terms: int) -> Array:
    """The matrix that turns values at `node_shares` into Chebyshev coefficients."""
    return np.linalg.inv(polynomials(node_shares(terms), terms).T).astype(float)


def polynomials(shares: Array, terms: int) -> Array:
    """The Chebyshev polynomials (rows) at points on the range 0 to 1 (columns)."""
    return chebyshev.chebvander(2 * shares - 1, terms - 1).T.astype(float, order="C")


@dataclass(frozen=True)
class Series:
    """Chebyshev coefficients of ln(mean) over a `Domain`. A stack has a first axis for sites."""

    #: Terms in a × terms in √b. NaN if y is -inf in every hour.
    coefficients: Array
    #: The terms in a at b = 0. There the hours with y = -inf count in full, which is a jump.
    at_zero: Array

    @classmethod
    def fit(cls, hours: HourlySum, domain: Domain) -> Self:
        """The shortest series that is within `TOLERANCE`."""
        on_grid, (rows, columns) = hours.up_to(*domain), _FIRST_TERMS
        while max(rows, columns) <= _MAX_TERMS:
            a, b = domain.nodes((rows, columns))
            values = on_grid(a, np.append(b, 0))
            in_a = to_coefficients(rows) @ np.where(np.isfinite(values), values, np.nan)
            series = cls(in_a[:, :-1] @ to_coefficients(columns).T, in_a[:, -1])
            large = np.abs(series.coefficients) > TOLERANCE
            short_in_a = large[-2:].any() or abs(series.at_zero[-2:]).max() > TOLERANCE
            short_in_b = large[:, -2:].any()
            if not (short_in_a or short_in_b):
                return series
            rows += rows // 2 if short_in_a else 0
            columns += columns // 2 if short_in_b else 0
        raise ArithmeticError(f"No series of {_MAX_TERMS} terms fits these hours over {domain}.")

    def packed(self) -> Array:
        """As one flat array, to keep in a table."""
        terms = np.concatenate([self.coefficients, self.at_zero[:, None]], axis=1)
        return np.concatenate([terms.shape[1:], terms.ravel()])

    @classmethod
    def unpacked(cls, packed: Array) -> Self:
        """The inverse of `packed`. Rows that each hold a series of one shape give a stack."""
        shape = (*packed.shape[:-1], -1, int(packed.flat[0]))
        terms = np.asarray(packed[..., 1:], dtype=float).reshape(shape)
        return cls(terms[..., :-1], terms[..., -1])

    def truncated(self, smallest: float) -> list["Series"]:
        """Each of a stack without its last rows and columns, whose terms are below `smallest`."""
        large = ~(np.abs(self.coefficients) < smallest)
        large[..., 0] |= np.abs(self.at_zero) >= smallest
        large[..., 0, 0] = True
        rows, columns = (
            (used.shape[1] - used[:, ::-1].argmax(axis=1)).tolist()
            for used in (np.asarray(large.any(axis=axis)) for axis in (2, 1))
        )
        sites = zip(self.coefficients, self.at_zero, rows, columns, strict=True)
        return [Series(terms[:i, :j], at_zero[:i]) for terms, at_zero, i, j in sites]


class Points:
    """Pairs of a and b, such as the draws, at which the series of many sites are evaluated.

    Over the points' own range a series needs a fifth of its terms, so it is first narrowed to that.
    Each site has matrix products of its own, so its values do not depend on the others in a stack.
    """

    def __init__(self, a: Array, b: Array, domain: Domain) -> None:
        if a.min() < 0 or b.min() < 0 or a.max() > domain.a or b.max() > domain.b:
            raise ValueError(f"The points reach outside {domain}.")
        self._a, self._b = _Axis(a / domain.a), _Axis(np.sqrt(b / domain.b))
        self._count, self._at_zero = len(a), np.flatnonzero(b == 0)

    def __call__(self, series: Series) -> Array:
        """The value at each point; for a stack, over site × point."""
        *sites, rows, columns = series.coefficients.shape
        in_a, in_b = self._a.narrowing(rows), self._b.narrowing(columns)
        at_zero = series.at_zero.reshape(-1, 1, rows) @ in_a.T
        terms = in_a @ series.coefficients.reshape(-1, rows, columns) @ in_b.T
        values = self._sums(Series(terms, at_zero[:, 0]))
        values[np.isnan(terms[:, 0, 0])] = -np.inf
        if len(self._at_zero):
            values[:, self._at_zero] = (at_zero @ self._a.polynomials(rows)[:, self._at_zero])[:, 0]
        return values.reshape(*sites, -1)

    def _sums(self, stack: Series) -> Array:
        if self._count < _FEW_POINTS:
            _, rows, columns = stack.coefficients.shape
            in_a, in_b = self._a.polynomials(rows), self._b.polynomials(columns)
            return np.asarray((in_a * (stack.coefficients @ in_b)).sum(axis=1))
        values = np.empty((len(stack.coefficients), self._count))
        for series, own in zip(stack.truncated(_NEGLIGIBLE), values, strict=True):
            rows, columns = series.coefficients.shape
            in_a, in_b = self._a.polynomials(rows), self._b.polynomials(columns)
            np.einsum("id,id->d", in_a, series.coefficients @ in_b, out=own)
        return values


class _Axis:
    """Chebyshev polynomials over the range of some points, which lie between 0 and 1."""

    def __init__(self, shares: Array) -> None:
        self._least, self._span = shares.min(), np.ptp(shares)
        self._shares = (shares - self._least) / (self._span or 1)
        self._polynomials = np.empty((0, len(shares)))
        self._narrowings: dict[int, Array] = {}

    def narrowing(self, terms: int) -> Array:
        """The matrix that turns coefficients over 0 to 1 into those over the points' range."""
        if terms not in self._narrowings:
            nodes = self._least + self._span * node_shares(terms)
            self._narrowings[terms] = to_coefficients(terms) @ polynomials(nodes, terms).T
        return self._narrowings[terms]

    def polynomials(self, terms: int) -> Array:
        """The values of so many (rows) at the points (columns)."""
        if terms > len(self._polynomials):
            self._polynomials = polynomials(self._shares, terms)
        return self._polynomials[:terms]
