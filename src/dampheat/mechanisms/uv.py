"""The ultraviolet dose in service, and the hours in a xenon chamber that age a polymer as much.

The chamber is condition A3 of IEC TS 62788-7-2. The rate is a power of the irradiance times a
factor in temperature, with no term in humidity. Sunlight has the spectrum of ASTM G173 throughout.
"""

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from dampheat.io.quantities import EV_PER_KJ_MOL
from dampheat.io.sections import Number, Section, named_or_own
from dampheat.mechanisms.base import Columns, Mechanism, Output, Stress
from dampheat.physics.constants import Array
from dampheat.physics.kinetics import inverse_kt
from dampheat.uncertainty.hourly_sum import HourlySum
from dampheat.uncertainty.percentiles import percentiles
from dampheat.uncertainty.sampling import CI95_SIGMAS, draw
from dampheat.uncertainty.surrogate import Domain, Points, Series
from dampheat.weather.year import HOURS

#: Of 1,000 W/m² in ASTM G173's global spectrum: the share from 280 to 400 nm, and the spectral
#: irradiance at 340 nm.
G173_UV_SHARE_PCT, G173_340NM_W_M2_NM = 4.61, 0.5018
#: The dose of the UV preconditioning test, MQT 10 of IEC 61215.
_IEC_61215_DOSE_KWH_M2 = 15


class UvKinetics(Section):
    """A rate in proportion to exp(-Ea / kT) · irradianceᵖ. Intervals are 95% half-widths."""

    activation_energy_ev: Number = Field(ge=0, le=3)
    activation_energy_ci95: Number = Field(default=0, ge=0, le=1.5)
    light_exponent: Number = Field(gt=0, le=3)
    light_exponent_ci95: Number = Field(default=0, ge=0, le=1.5)
    correlation: Number = Field(default=0, ge=-1, le=1)


if TYPE_CHECKING:
    KineticsChoice = str | UvKinetics
else:
    KineticsChoice = named_or_own(["frontsheet", "coating"], UvKinetics)


class UvSettings(Section):
    """The UV dose, and the hours in an A3 weathering chamber that equal the service life."""

    specimen_temp_c: Number = Field(default=65, ge=20, le=150)
    """In the chamber. A clear specimen is near the air's 65 °C, and a black one near 90 °C."""
    lamp_340nm_w_m2_nm: Number = Field(default=0.8, ge=0.1, le=10)
    """The chamber's spectral irradiance at 340 nm."""
    uv_share_pct: Number = Field(default=G173_UV_SHARE_PCT, ge=1, le=15)
    """The share of sunlight from 280 to 400 nm. The light at 340 nm is scaled with it."""
    kinetics: KineticsChoice = "frontsheet"


class _Law(NamedTuple):
    """ln(rate) = slope(heat parameter) × heat(T) + p × ln(irradiance)."""

    #: The heat parameter and p, with their standard deviations.
    means: tuple[float, float]
    sds: tuple[float, float]
    correlation: float
    heat: Callable[[ArrayLike], Array] = lambda temp_c: -inverse_kt(temp_c)
    slope: Callable[[Array], Array] = lambda energy_ev: energy_ev


_LAWS = {
    # Kempe et al. (2020), doi:10.1109/PVSC45281.2020.9300357: Arrhenius, for clear frontsheets.
    "frontsheet": _Law((38.7 * EV_PER_KJ_MOL, 0.49), (21.7 * EV_PER_KJ_MOL, 0.22), -0.606),
    # Fischer and Ketola (2004): van 't Hoff's factor for each 10 K, for paints and coatings.
    "coating": _Law(
        (1.41, 0.64),
        (0.23, 0.2),
        0,
        heat=lambda temp_c: np.divide(temp_c, 10),
        slope=lambda factor: np.log(np.maximum(factor, 1e-9)),
    ),
}


class Uv(Mechanism[UvSettings]):
    """The rate has the form of Peck's, so the same surrogate gives the draws."""

    Settings = UvSettings
    requires = ("module_temp_c", "irradiance_w_m2")

    @property
    def outputs(self) -> Mapping[str, Output]:
        lamp, specimen_c = self.settings.lamp_340nm_w_m2_nm, self.settings.specimen_temp_c
        chamber = "A3 chamber" if lamp == 0.8 else f"Xenon chamber ({lamp:g} W/m²/nm)"
        return {
            "uv_dose_kwh_m2": Output(
                "UV dose over the service life",
                "kW h m-2",
                "kWh/m²",
                is_mapped=True,
                uses_mount=False,
            ),
            "uv_iec61215_doses": Output("UV dose as a multiple of that of IEC 61215", "1"),
            "uv_acceleration_factor": Output("Acceleration factor of the UV chamber", "1"),
            "uv_test_hours": Output(
                f"{chamber} hours for the service life, specimen at {specimen_c:g} °C",
                "hour",
                "h",
                has_percentiles=any(self._law.sds),
                is_mapped=True,
            ),
        }

    def summarise(self, stress: Stress) -> Columns:
        sites = zip(stress["module_temp_c"], stress["irradiance_w_m2"], strict=True)
        rates = np.array([self._relative_rates(*site) for site in sites])
        yearly_kwh_m2 = stress["irradiance_w_m2"].sum(axis=1) / 1000
        dose_kwh_m2 = self.service_years * yearly_kwh_m2 * self.settings.uv_share_pct / 100
        hours = self.service_years * HOURS * rates
        with np.errstate(divide="ignore"):  # a year in the dark
            factor = 1 / rates[:, 0]
        return {
            "uv_dose_kwh_m2": dose_kwh_m2,
            "uv_iec61215_doses": dose_kwh_m2 / _IEC_61215_DOSE_KWH_M2,
            "uv_acceleration_factor": factor,
            "uv_test_hours": hours[:, 0],
            "uv_test_hours_percentiles": hours[:, 1:],
        }

    def _relative_rates(self, temp_c: Array, irradiance_w_m2: Array) -> Array:
        """The mean rate over the chamber's: the estimate, and then each percentile."""
        settings, lit = self.settings, irradiance_w_m2 > 0
        if not lit.any():
            return np.zeros(1 + len(self.uncertainty.percentiles))
        sun_340nm = G173_340NM_W_M2_NM / 1000 * settings.uv_share_pct / G173_UV_SHARE_PCT
        hours = HourlySum(
            self._law.heat(temp_c[lit]) - self._law.heat(settings.specimen_temp_c),
            np.log(irradiance_w_m2[lit] * sun_340nm / settings.lamp_340nm_w_m2_nm),
        )
        domain, points = self._surrogate
        log_rates = points(Series.fit(hours, domain))
        bounds = percentiles(log_rates[1:], np.array(self.uncertainty.percentiles))
        rates: Array = lit.mean() * np.exp(np.append(log_rates[0], bounds))
        return rates

    @cached_property
    def _law(self) -> _Law:
        own = self.settings.kinetics
        if isinstance(own, str):
            return _LAWS[own]
        sds = own.activation_energy_ci95 / CI95_SIGMAS, own.light_exponent_ci95 / CI95_SIGMAS
        return _Law((own.activation_energy_ev, own.light_exponent), sds, own.correlation)

    @cached_property
    def _surrogate(self) -> tuple[Domain, Points]:
        """The estimate and then the draws, less those in which heat or light slows the ageing."""
        law = self._law

        def parameters(normals: Array) -> Array:
            second = law.correlation * normals[0] + math.sqrt(1 - law.correlation**2) * normals[1]
            slopes = law.slope(law.means[0] + law.sds[0] * normals[0])
            return np.array([slopes, law.means[1] + law.sds[1] * second])

        drawn = draw(self.uncertainty, parameters, lambda pairs: pairs.min(axis=0) >= 0)
        slopes, exponents = np.hstack([parameters(np.zeros((2, 1))), drawn])
        domain = Domain(slopes.max() or 1, exponents.max())
        return domain, Points(slopes, exponents, domain)


MECHANISM = Uv
