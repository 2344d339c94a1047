"""A site's mean degradation rate as a function of Ea and n."""

import math

import numpy as np
from numpy.typing import ArrayLike

from dampheat.io.quantities import MAX_ACTIVATION_ENERGY_EV, MAX_HUMIDITY_EXPONENT
from dampheat.mechanisms.damp_heat.chamber import Chamber
from dampheat.mechanisms.damp_heat.draws import Draws
from dampheat.mechanisms.damp_heat.kinetics import Kinetics
from dampheat.physics.constants import Array
from dampheat.physics.kinetics import Condition, inverse_kt
from dampheat.uncertainty.hourly_sum import HourlySum
from dampheat.uncertainty.sampling import CI95_SIGMAS
from dampheat.uncertainty.surrogate import (
    Domain,
    Points,
    Series,
    polynomials,
    to_coefficients,
)
from dampheat.weather.year import HOURS, MONTH_START_HOURS

#: A series gives the rate relative to this condition, so that it serves for any test.
REFERENCE = Chamber(temperature_c=85, relative_humidity_pct=85)

#: A domain reaches this far beyond the usual range, for the draws around any value in it.
_DRAW_SIGMAS = 4.0
#: A domain grows from the first in steps of the second, so most edits of the kinetics keep it.
_LEAST_DOMAIN = Domain(1.75, 6.0)
_DOMAIN_STEP = Domain(0.25, 1.0)
_MONTH_TERMS = (7, 6)


def usual_range(kinetics: Kinetics) -> tuple[tuple[float, float], tuple[float, float]]:
    """0.3 to 1.5 eV and n from 0 to 4, widened to leave room around the configured values."""
    energy, exponent = kinetics.activation_energy_ev, kinetics.humidity_exponent
    lowest = min(0.3, max(0, math.floor(10 * energy - 1) / 10))
    highest = max(1.5, min(MAX_ACTIVATION_ENERGY_EV, math.ceil(10 * energy + 2) / 10))
    steepest = max(4.0, min(MAX_HUMIDITY_EXPONENT, math.ceil(exponent + 0.5)))
    return (lowest, highest), (0.0, steepest)


def rate_domain(kinetics: Kinetics, draws: Draws) -> Domain:
    """The Ea and n that a site's series must cover: `usual_range` with its draws."""
    (_, energy_ev), (_, exponent) = usual_range(kinetics)
    reach = _DRAW_SIGMAS / CI95_SIGMAS
    needed = (
        max(energy_ev + reach * kinetics.activation_energy_ci95, draws.energy_ev.max()),
        max(exponent + reach * kinetics.humidity_exponent_ci95, draws.exponent.max()),
    )
    axes = zip(needed, _LEAST_DOMAIN, _DOMAIN_STEP, strict=True)
    return Domain(*(max(least, step * math.ceil(value / step)) for value, least, step in axes))


def hourly_sum(temp_c: Array, rh_pct: Array, test: Condition = REFERENCE) -> HourlySum:
    """Peck's equation over these hours, relative to a test."""
    with np.errstate(divide="ignore"):
        humidity = np.log(rh_pct / test.relative_humidity_pct)
    months = MONTH_START_HOURS if len(temp_c) == HOURS else None
    return HourlySum(inverse_kt(test.temperature_c) - inverse_kt(temp_c), humidity, months)


class LogRates:
    """ln(mean rate relative to a test) of any site's series, at given pairs of Ea and n."""

    def __init__(
        self, energy_ev: ArrayLike, exponent: ArrayLike, test: Condition, domain: Domain
    ) -> None:
        energy_ev, exponent = np.asarray(energy_ev, float), np.asarray(exponent, float)
        self._points = Points(energy_ev, exponent, domain)
        self._to_test = energy_ev * (
            inverse_kt(test.temperature_c) - inverse_kt(REFERENCE.temperature_c)
        ) + exponent * math.log(REFERENCE.relative_humidity_pct / test.relative_humidity_pct)

    def __call__(self, series: Series) -> Array:
        log_rates = self._points(series)
        log_rates += self._to_test
        return log_rates


def month_table(hours: HourlySum) -> Array:
    """A short series for ln of each month's share of the damage, once `hours` has been fitted."""
    totals = hours.by_period[:, :, :-1]  # the last column is for n = 0
    with np.errstate(invalid="ignore"):  # a year at 0% RH has no damage to share out
        shares = np.log(np.maximum(totals / totals.sum(axis=0), 1e-30), dtype=np.float32)
    in_energy, in_exponent = (
        to_coefficients(nodes)[:terms]
        for nodes, terms in zip(shares.shape[1:], _MONTH_TERMS, strict=True)
    )
    table: Array = in_energy @ shares @ in_exponent.T
    return table.ravel().astype(np.float32)


class MonthShares:
    """Each month's share of the year's damage under the configured kinetics, within 0.002."""

    def __init__(self, kinetics: Kinetics, domain: Domain) -> None:
        shares = (
            kinetics.activation_energy_ev / domain.a,
            math.sqrt(kinetics.humidity_exponent / domain.b),
        )
        in_energy, in_exponent = (
            polynomials(np.array([share]), terms)
            for share, terms in zip(shares, _MONTH_TERMS, strict=True)
        )
        self._weights = np.outer(in_energy, in_exponent).ravel()

    def __call__(self, tables: Array) -> Array:
        """Over site × month, from a row for each site's `month_table`."""
        damage = np.exp(tables.reshape(len(tables), 12, -1) @ self._weights)
        shares: Array = damage / damage.sum(axis=1, keepdims=True)
        return shares
