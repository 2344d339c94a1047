"""Test hours and acceleration factors by Peck's equation, with their Monte Carlo bounds."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dampheat.mechanisms.base import Columns, Mechanism, Output, Stress
from dampheat.mechanisms.damp_heat import lifetime, module_errors, rates
from dampheat.mechanisms.damp_heat.draws import Draws, draw_kinetics, sensitivity_points
from dampheat.mechanisms.damp_heat.settings import DampHeatSettings
from dampheat.physics.constants import Array
from dampheat.physics.ingress import Laminate, hours_with_ingress
from dampheat.physics.kinetics import inverse_kt, temp_from_inverse_kt
from dampheat.uncertainty.percentiles import percentiles
from dampheat.uncertainty.settings import Uncertainty
from dampheat.uncertainty.surrogate import Domain, Series
from dampheat.weather.year import HOURS

#: The 98th-percentile temperatures up to which IEC TS 63126 gives levels 0, 1 and 2.
IEC_63126_LIMITS_C = (70, 80, 90)
#: The report's copy of a site's series keeps the terms of at least this size.
REPORT_STEP = 5e-5

#: Below this Ea the equivalent temperature is its limit at 0, within 0.001 K.
_NEAR_ZERO_EV = 1e-5
#: The most draws, of all its sites together, in a stack of series.
_DRAWS_IN_STACK = 2**20

_OUTPUTS = {
    "acceleration_factor": Output(
        "Acceleration factor of the test over the field", "1", has_percentiles=True
    ),
    "test_hours": Output(
        "Test hours that equal the service life", "hour", "h", has_percentiles=True, is_mapped=True
    ),
    "test_hours_ea_low": Output("Test hours with Ea at the low end of its interval", "hour", "h"),
    "test_hours_ea_high": Output("Test hours with Ea at the high end of its interval", "hour", "h"),
    "test_hours_n_low": Output("Test hours with n at the low end of its interval", "hour", "h"),
    "test_hours_n_high": Output("Test hours with n at the high end of its interval", "hour", "h"),
    "field_years_per_1000h": Output(
        "Field years equal to 1,000 test hours", "common_year", "years"
    ),
    "module_temp_mean_c": Output("Mean module temperature", "degC", "°C"),
    "module_temp_p98_c": Output("98th percentile of module temperature", "degC", "°C"),
    "module_temp_max_c": Output("Highest module temperature", "degC", "°C"),
    "module_rh_mean_pct": Output("Mean module relative humidity", "percent", "%"),
    "equivalent_temp_c": Output("Equivalent constant temperature", "degC", "°C"),
    "effective_rh_pct": Output("Equivalent constant relative humidity", "percent", "%"),
    "air_temp_mean_c": Output("Mean air temperature", "degC", "°C"),
    "iec_63126_level": Output("IEC TS 63126 temperature level; 3 is beyond the standard", "1"),
}
_TOTAL = Output(
    "Test hours with the uncertainty of the kinetics, the module and the weather",
    "hour",
    "h",
    has_estimate=False,
    has_percentiles=True,
)
_WITH_INGRESS = Output(
    "Test hours including the time that a dry module takes to fill with water",
    "hour",
    "h",
    has_percentiles=True,
    is_mapped=True,
)


class DampHeat(Mechanism[DampHeatSettings]):
    """A site's year is reduced to a series for its mean rate, from which every result follows.

    Besides its outputs, `results` gives three arrays for each site. `rate_series` and
    `month_shares` are for the report, and `total_median` is for adding the spread between years.
    """

    Settings = DampHeatSettings
    requires = ("module_temp_c", "module_rh_pct")

    def __init__(
        self,
        settings: DampHeatSettings,
        service_years: float,
        uncertainty: Uncertainty,
        laminate: Laminate | None = None,
    ) -> None:
        super().__init__(settings, service_years, uncertainty)
        self.laminate = laminate

    @property
    def outputs(self) -> Mapping[str, Output]:
        ingress = {"test_hours_with_ingress": _WITH_INGRESS} if self.laminate else {}
        return {
            **_OUTPUTS,
            **ingress,
            **lifetime.outputs(self.settings.failure),
            "test_hours_total": _TOTAL,
        }

    @cached_property
    def draws(self) -> Draws:
        """The draws that every site shares."""
        return draw_kinetics(self.settings.kinetics, self.uncertainty, self.settings.failure)

    @cached_property
    def domain(self) -> Domain:
        """The Ea and n that the sites' series cover."""
        return rates.rate_domain(self.settings.kinetics, self.draws)

    @property
    def summary_key(self) -> Any:
        return self.domain

    def summarise(self, stress: Stress) -> Columns:
        hourly = zip(stress["module_temp_c"], stress["module_rh_pct"], strict=True)
        columns = _stacked(self._summary(temp_c, rh_pct) for temp_c, rh_pct in hourly)
        return {**columns, "air_temp_mean_c": stress["air_temp_c"].mean(axis=1)}

    def _summary(self, temp_c: Array, rh_pct: Array) -> dict[str, Any]:
        hours = rates.hourly_sum(temp_c, rh_pct)
        p98, hottest = percentiles(temp_c, np.array([98.0, 100.0]))
        return {
            "series": Series.fit(hours, self.domain).packed(),
            "months": rates.month_table(hours),
            "histogram": module_errors.histogram(temp_c, rh_pct),
            "mean_inverse_kt": inverse_kt(temp_c).mean(),
            "module_temp_mean_c": temp_c.mean(),
            "module_temp_p98_c": p98,
            "module_temp_max_c": hottest,
            "module_rh_mean_pct": rh_pct.mean(),
            "iec_63126_level": sum(p98 > limit for limit in IEC_63126_LIMITS_C),
        }

    def results(self, summary: Columns) -> Columns:
        columns = defaultdict[str, list[Any]](lambda: [None] * len(summary["series"]))
        with np.errstate(divide="ignore"):  # a year at 0% RH never ages
            for sites in self._stacks(summary["series"]):
                stack = {name: [values[s] for s in sites] for name, values in summary.items()}
                for name, values in self._results(stack).items():
                    for site, value in zip(sites, values, strict=True):
                        columns[name][site] = value
        return {name: summary[name] for name in _OUTPUTS if name in summary} | columns

    def _stacks(self, packed: Sequence[Array]) -> Iterable[list[int]]:
        """Sites whose series have one shape. One by one they take at least 70% longer."""
        most = max(1, _DRAWS_IN_STACK // self.uncertainty.draws)
        stacks = defaultdict(list)
        for site, series in enumerate(packed):
            stacks[site // most, len(series), series[0]].append(site)
        return stacks.values()

    def _results(self, summary: Columns) -> Columns:
        series = Series.unpacked(np.stack(summary["series"]))
        estimates, drawn = self._estimates(series), self._drawn(series)
        log_rate, service_hours = estimates["test_hours"], self.service_years * HOURS
        changes = self._module_errors(summary["histogram"])
        short = series.truncated(REPORT_STEP / 2)
        return {
            **{name: service_hours * np.exp(value) for name, value in estimates.items()},
            "acceleration_factor": np.exp(-log_rate),
            "field_years_per_1000h": 1000 * np.exp(-log_rate) / HOURS,
            "rate_series": [each.packed().astype(np.float32) for each in short],
            "month_shares": self._month_shares(np.stack(summary["months"])),
            **self._equivalent_condition(series, np.asarray(summary["mean_inverse_kt"])),
            **_stacked(map(self._from_draws, log_rate, drawn, changes)),
        }

    def _from_draws(
        self, log_rate: float, drawn: Array, changes: NDArray[np.float32]
    ) -> dict[str, Any]:
        percent, service_hours = np.array(self.uncertainty.percentiles), self.service_years * HOURS
        # A high factor is a low rate, so its percentiles run the other way.
        bounds, mirrored = np.exp(percentiles(drawn, np.array([percent, 100 - percent])))
        totals = service_hours * np.exp(percentiles(drawn + changes, np.append(percent, 50)))
        return {
            "test_hours_percentiles": service_hours * bounds,
            "acceleration_factor_percentiles": 1 / mirrored,
            "test_hours_total_percentiles": totals[:-1],
            "total_median": totals[-1:],
            **self._with_ingress(service_hours * np.exp(log_rate), drawn, percent),
            **(self._lifetime.results(log_rate, drawn, percent) if self._lifetime else {}),
        }

    def _with_ingress(self, hours: float, drawn: Array, percent: Array) -> dict[str, Array]:
        if self.laminate is None:
            return {}
        each = hours_with_ingress(
            np.append(hours, self.service_years * HOURS * np.exp(drawn)),
            self.settings.test.temperature_c,
            np.append(self.settings.kinetics.humidity_exponent, self.draws.exponent),
            self.laminate,
        )
        return {
            "test_hours_with_ingress": each[0],
            "test_hours_with_ingress_percentiles": percentiles(each[1:], percent),
        }

    def _equivalent_condition(self, series: Series, mean_inverse_kt: Array) -> Columns:
        """As `physics.equivalent_temp_c` and `physics.effective_rh_pct` give it from the hours."""
        kinetics, reference = self.settings.kinetics, rates.REFERENCE
        dry, humid = self._dry_and_humid(series).T
        per_ev = mean_inverse_kt
        if kinetics.activation_energy_ev > _NEAR_ZERO_EV:
            per_ev = inverse_kt(reference.temperature_c) - dry / kinetics.activation_energy_ev
        share = np.exp((humid - dry) / (kinetics.humidity_exponent or 1))
        return {
            "equivalent_temp_c": temp_from_inverse_kt(per_ev),
            "effective_rh_pct": reference.relative_humidity_pct * share,
        }

    @cached_property
    def _estimates(self) -> Callable[[Series], Columns]:
        kinetics = self.settings.kinetics
        points = {"test_hours": (kinetics.activation_energy_ev, kinetics.humidity_exponent)}
        points |= {f"test_hours_{name}": at for name, at in sensitivity_points(kinetics).items()}
        energy_ev, exponent = np.transpose(list(points.values()))
        log_rates = rates.LogRates(energy_ev, exponent, self.settings.test, self.domain)
        return lambda series: dict(zip(points, log_rates(series).T, strict=True))

    @cached_property
    def _dry_and_humid(self) -> rates.LogRates:
        kinetics = self.settings.kinetics
        energy_ev, exponent = kinetics.activation_energy_ev, kinetics.humidity_exponent
        return rates.LogRates([energy_ev] * 2, [0, exponent or 1], rates.REFERENCE, self.domain)

    @cached_property
    def _drawn(self) -> rates.LogRates:
        draws = self.draws
        return rates.LogRates(draws.energy_ev, draws.exponent, self.settings.test, self.domain)

    @cached_property
    def _module_errors(self) -> module_errors.ModuleErrors:
        return module_errors.ModuleErrors(self.draws, self.uncertainty)

    @cached_property
    def _month_shares(self) -> rates.MonthShares:
        return rates.MonthShares(self.settings.kinetics, self.domain)

    @cached_property
    def _lifetime(self) -> lifetime.Lifetime | None:
        kinetics, test, failure = self.settings.kinetics, self.settings.test, self.settings.failure
        if failure is None:
            return None
        return lifetime.Lifetime(kinetics, test, failure, self.service_years, self.draws)

    def log_rates(self, temp_c: Array, rh_pct: Array) -> tuple[float, Array, Array]:
        """ln(mean rate relative to the test) over any hours, or for one constant condition.

        Returns the estimate, its value in each of `draws`, and those values with the module's
        errors of temperature and RH.
        """
        series = Series.fit(rates.hourly_sum(temp_c, rh_pct), self.domain)
        drawn = self._drawn(series)
        (changes,) = self._module_errors([module_errors.histogram(temp_c, rh_pct)])
        return self._estimates(series)["test_hours"], drawn, drawn + changes


def _stacked(rows: Iterable[Mapping[str, Any]]) -> dict[str, list[Any]]:
    listed = list(rows)
    return {name: [row[name] for row in listed] for name in listed[0]}
