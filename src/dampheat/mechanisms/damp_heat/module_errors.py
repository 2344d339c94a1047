"""How systematic errors of a site's module temperature and RH change its mean rate.

The change is a ratio of two sums over the same hours, so a coarse histogram of the hours serves
for both. The effect of the temperature's error is added to that of the RH's error.
"""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from dampheat.mechanisms.damp_heat.draws import Draws
from dampheat.physics.constants import Array
from dampheat.physics.kinetics import inverse_kt
from dampheat.uncertainty.settings import Uncertainty
from dampheat.uncertainty.surrogate import node_shares, polynomials, to_coefficients

_TEMP_STEP_K, _RH_STEP_PCT = 2.0, 0.5
_TEMPS_C = np.arange(-99.0, 250, _TEMP_STEP_K)
_RHS_PCT = np.minimum(np.arange(0.25, 100.5, _RH_STEP_PCT), 100)
_ENERGY_TERMS, _EXPONENT_TERMS, _TEMP_TERMS = 4, 5, 4
#: About where the hours that do the damage lie, and how fast their rate grows with temperature.
_TYPICAL_K, _TYPICAL_GROWTH_PER_K = 305.0, 0.1
#: In standard deviations. Between these the effect is interpolated linearly, since RH is held
#: within 0 to 100%, and a polynomial would ring at those limits.
_RH_ERRORS = 1.25 * np.sinh(np.linspace(-2.3, 2.3, 33))


def histogram(temp_c: Array, rh_pct: Array) -> NDArray[np.float32]:
    """The occupied bins of temperature × RH, followed by the hours in each."""
    rows = np.floor((temp_c - _TEMPS_C[0]) * (1 / _TEMP_STEP_K) + 0.5).clip(0, len(_TEMPS_C) - 1)
    columns = (rh_pct * (1 / _RH_STEP_PCT)).clip(0, len(_RHS_PCT) - 1).astype(np.int32)
    # An hour above its bin's centre counts for more. Without that, deserts are 2% off.
    weights = 1 + _TYPICAL_GROWTH_PER_K * (temp_c - (_TEMPS_C[0] + _TEMP_STEP_K * rows))
    hours = np.bincount(rows.astype(np.int32) * len(_RHS_PCT) + columns, weights)
    (bins,) = (hours > 0).nonzero()
    return np.concatenate([bins, hours.take(bins)], dtype=np.float32)


class ModuleErrors:
    """The change of ln(mean rate) in each draw, for the `histogram` of each of some sites."""

    def __init__(self, draws: Draws, uncertainty: Uncertainty) -> None:
        errors_k = uncertainty.module_temp_sd_c * draws.temp_error
        # In a warmer module the hours weigh as they would with a lower Ea, and that is how the
        # temperature's error changes the effect of the RH's.
        apparent_ev = draws.energy_ev * (_TYPICAL_K / (_TYPICAL_K + errors_k)) ** 2
        energy_ev, in_energies = _interpolation(
            np.append(draws.energy_ev, apparent_ev), _ENERGY_TERMS
        )
        root, in_exponent = _interpolation(np.sqrt(draws.exponent), _EXPONENT_TERMS)
        error_k, in_temp = _interpolation(errors_k, _TEMP_TERMS)
        in_energy, in_apparent = np.hsplit(in_energies, 2)
        # The draws between each two of `_RH_ERRORS` are taken together, as they need only those.
        place = np.interp(draws.rh_error, _RH_ERRORS, np.arange(len(_RH_ERRORS)))
        below = np.minimum(place.astype(int), len(_RH_ERRORS) - 2)
        in_rh = np.array([below + 1 - place, place - below])
        groups = [np.flatnonzero(below == node) for node in range(len(_RH_ERRORS) - 1)]
        self._unsort = np.argsort(np.concatenate(groups))
        effects = (in_temp, in_energy, in_exponent), (in_rh, in_apparent, in_exponent)
        self._weights = [np.vstack([_products(each, g) for each in effects]) for g in groups]

        # The first error of each kind is zero: the sum that the others are compared with.
        temps_c = _TEMPS_C + np.append(0, error_k)[:, None]
        rhs_pct = _RHS_PCT + uncertainty.rh_sd_pct * np.append(0, _RH_ERRORS)[:, None]
        self._arrhenius = np.exp(energy_ev[:, None, None] * (inverse_kt(25) - inverse_kt(temps_c)))
        self._humidity = (np.clip(rhs_pct, 0, 100) / 100) ** (root**2)[:, None, None]

    def __call__(self, histograms: Iterable[NDArray[np.float32]]) -> NDArray[np.float32]:
        """Over site × draw. Each site has matrix products of its own, whatever the others are."""
        warmer, wetter = map(_log_changes, zip(*map(self._sums, histograms), strict=True))
        groups = [
            np.hstack([warmer, wetter[:, node : node + 2]]).reshape(len(warmer), 1, -1) @ weights
            for node, weights in enumerate(self._weights)
        ]
        changes: NDArray[np.float32] = np.concatenate(groups, axis=2)[:, 0]
        return changes.take(self._unsort, axis=1)

    def _sums(self, histogram: NDArray[np.float32]) -> tuple[Array, Array]:
        """The sums over error × Ea × n, for the errors of temperature and for those of RH."""
        places, counts = histogram.reshape(2, -1)
        bins = places.astype(int)
        first, last = bins[0] // len(_RHS_PCT), bins[-1] // len(_RHS_PCT)
        hours = np.zeros((last - first + 1, len(_RHS_PCT)))
        hours.ravel()[bins - first * len(_RHS_PCT)] = counts
        by_rh = self._arrhenius[..., first : last + 1] @ hours
        warmer = (by_rh @ self._humidity[:, 0].T).transpose(1, 0, 2)
        return warmer, (self._humidity @ by_rh[:, 0].T).transpose(1, 2, 0)


def _products(factors: Sequence[Array], draws: NDArray[np.intp]) -> NDArray[np.float32]:
    """The weight of each node of error × Ea × n (rows) in some draws (columns).

    Single precision is ample for a change that is needed to 1%, and twice as fast.
    """
    error, energy, exponent = (each.take(draws, axis=1) for each in factors)
    weights = error[:, None, None] * energy[:, None] * exponent
    return weights.reshape(math.prod(weights.shape[:3]), len(draws)).astype(np.float32)


def _log_changes(sites: Sequence[Array]) -> NDArray[np.float32]:
    """Over site × error × (Ea and n), ln of each error's sum as a ratio to the first."""
    sums = np.array(sites).reshape(len(sites), len(sites[0]), -1)
    return np.log(np.maximum(sums[:, 1:] / sums[:, :1], 1e-30)).astype(np.float32)


def _interpolation(values: Array, terms: int) -> tuple[Array, Array]:
    """Nodes that span `values`, and the weight of each node (rows) in each value (columns)."""
    least, span = values.min(), np.ptp(values)
    weights = to_coefficients(terms).T @ polynomials((values - least) / (span or 1), terms)
    return least + span * node_shares(terms), weights
