"""Peck's equation, and the constant condition that ages as fast as a varying one."""

from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from dampheat.physics.constants import BOLTZMANN_EV_K, ZERO_CELSIUS_K, Array


class Condition(Protocol):
    """A constant temperature and humidity, such as the config's `test`."""

    @property
    def temperature_c(self) -> float: ...

    @property
    def relative_humidity_pct(self) -> float: ...


def inverse_kt(temp_c: ArrayLike) -> Array:
    """1/kT in 1/eV."""
    temp_k: Array = np.asarray(temp_c, dtype=float) + ZERO_CELSIUS_K
    return 1 / (BOLTZMANN_EV_K * temp_k)


def temp_from_inverse_kt(per_ev: ArrayLike) -> Array:
    """The temperature in °C at which 1/kT has this value."""
    temp_k: Array = 1 / (BOLTZMANN_EV_K * np.asarray(per_ev, dtype=float))
    return temp_k - ZERO_CELSIUS_K


def arrhenius_ratio(temp_c: ArrayLike, reference_c: float, energy_ev: ArrayLike) -> Array:
    """Rate at `temp_c` over the rate at `reference_c`: exp(-Ea/k · (1/T - 1/T_ref))."""
    log_ratio: Array = np.asarray(energy_ev) * (inverse_kt(reference_c) - inverse_kt(temp_c))
    return np.exp(log_ratio)


def relative_rate(
    temp_c: ArrayLike, rh_pct: ArrayLike, energy_ev: ArrayLike, exponent: ArrayLike, test: Condition
) -> Array:
    """Degradation rate as a multiple of the rate in the test chamber.

    Peck (1986): rate ∝ exp(-Ea / kT) · RHⁿ. With n = 0, dry hours count like any other.
    """
    damp: Array = np.power(np.asarray(rh_pct, dtype=float) / test.relative_humidity_pct, exponent)
    return arrhenius_ratio(temp_c, test.temperature_c, energy_ev) * damp


def equivalent_temp_c(temp_c: Array, energy_ev: float) -> float:
    """The constant temperature at which exp(-Ea / kT) has its mean (Kurtz et al. 2009, eq. 2)."""
    per_ev = inverse_kt(temp_c)
    if energy_ev == 0:
        return float(temp_from_inverse_kt(per_ev.mean()))  # the limit as Ea falls to 0
    hottest = per_ev.min()
    heat = np.exp(energy_ev * (hottest - per_ev)).mean()
    return float(temp_from_inverse_kt(hottest - np.log(heat) / energy_ev))


def effective_rh_pct(temp_c: Array, rh_pct: Array, energy_ev: float, exponent: float) -> float:
    """The constant RH that ages as fast at the equivalent temperature: (Σ w RHⁿ / Σ w)^(1/n).

    w = exp(-Ea / kT). With n = 0 any RH would do, and the mean weighted by w is given.
    """
    power = exponent or 1
    weight = arrhenius_ratio(temp_c, temp_c.max(), energy_ev)
    return float(((weight * rh_pct**power).sum() / weight.sum()) ** (1 / power))
