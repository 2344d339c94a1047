"""How systematic errors of a site's module temperature and RH change its mean rate.

The change is a ratio of two sums over the same hours, so a coarse histogram of the hours serves
for both. The effect of the temperature's error is added to that of the RH's error.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from dampheat.mechanisms.damp_heat.draws import Draws
from dampheat.physics.constants import Array
from dampheat.physics.kinetics import inverse_kt
from dampheat.uncertainty.settings import Uncertainty
from dampheat.uncertainty.surrogate import in_blocks, node_shares, polynomials, to_coefficients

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
        # Single precision is ample for a change that is needed to 1%, and twice as fast.
        in_kinetics, apparent = (
            (in_energy[:, None] * in_exponent).reshape(-1, len(errors_k)).astype(np.float32)
            for in_energy in np.hsplit(in_energies, 2)
        )
        self._in_kinetics, self._in_temp = (
            [block.astype(np.float32, order="C") for block in in_blocks(terms)]
            for terms in (in_kinetics, in_temp)
        )
        # The draws between each two of `_RH_ERRORS` are taken together, as they need only those.
        place = np.interp(draws.rh_error, _RH_ERRORS, np.arange(len(_RH_ERRORS)))
        below = np.minimum(place.astype(int), len(_RH_ERRORS) - 2)
        order = np.argsort(below, kind="stable")
        starts = np.searchsorted(below[order], range(len(_RH_ERRORS)))
        self._between = [
            (draws, apparent.take(order[draws], axis=1)) for draws in map(slice, starts, starts[1:])
        ]
        self._upper_weight, self._unsort = (
            (place - below)[order].astype(np.float32),
            np.argsort(order),
        )

        # The first error of each kind is zero: the sum that the others are compared with.
        temps_c = _TEMPS_C + np.append(0, error_k)[:, None]
        rhs_pct = _RHS_PCT + uncertainty.rh_sd_pct * np.append(0, _RH_ERRORS)[:, None]
        self._arrhenius = np.exp(energy_ev[:, None, None] * (inverse_kt(25) - inverse_kt(temps_c)))
        self._humidity = (np.clip(rhs_pct, 0, 100) / 100) ** (root**2)[:, None, None]

    def __call__(self, histograms: Iterable[NDArray[np.float32]]) -> NDArray[np.float32]:
        """Over site × draw. Each site has matrix products of its own, whatever the others are."""
        warmer, wetter = map(_log_changes, zip(*map(self._sums, histograms), strict=True))
        ends = np.empty((len(wetter), 2, len(self._unsort)), np.float32)
        for node, (draws, weights) in enumerate(self._between):
            np.matmul(wetter[:, node : node + 2], weights, out=ends[..., draws])
        lower, upper = ends[:, 0], ends[:, 1]
        upper -= lower
        upper *= self._upper_weight
        changes: NDArray[np.float32] = (lower + upper).take(self._unsort, axis=1)
        blocks = self._in_kinetics, self._in_temp, in_blocks(changes)
        for in_kinetics, in_temp, block in zip(*blocks, strict=True):
            block += np.einsum("id,sid->sd", in_temp, warmer @ in_kinetics)
        return changes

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


def _log_changes(sites: Sequence[Array]) -> NDArray[np.float32]:
    """Over site × error × (Ea and n), ln of each error's sum as a ratio to the first."""
    sums = np.array(sites).reshape(len(sites), len(sites[0]), -1)
    return np.log(np.maximum(sums[:, 1:] / sums[:, :1], 1e-30)).astype(np.float32)


def _interpolation(values: Array, terms: int) -> tuple[Array, Array]:
    """Nodes that span `values`, and the weight of each node (rows) in each value (columns)."""
    least, span = values.min(), np.ptp(values)
    weights = to_coefficients(terms).T @ polynomials((values - least) / (span or 1), terms)
    return least + span * node_shares(terms), weights
