"""The hourly temperature, humidity and light of the module, by the models that the config names."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from dampheat.config.module import Module
from dampheat.physics import humidity, irradiance, moisture, temperature
from dampheat.physics.constants import Array
from dampheat.physics.wind import REFERENCE_HEIGHT_M, wind_at_10_m
from dampheat.weather.store.parts import POSITION
from dampheat.weather.year import HOURS, VARIABLES

#: The CF unit of each hourly stress variable.
UNITS = {
    "air_temp_c": "degC",
    "air_rh_pct": "percent",
    "module_temp_c": "degC",
    "module_rh_pct": "percent",
    "cell_temp_c": "degC",
    "surface_rh_pct": "percent",
    "irradiance_w_m2": "W m-2",
    "wind_m_s": "m s-1",
}
#: What damp heat needs, with the air for comparison.
DAMP_HEAT = ("air_temp_c", "air_rh_pct", "module_temp_c", "module_rh_pct")

_HUMIDITY_KEYS = {"humidity", "humidity_window_hours"}


def needed_variables(module: Module) -> list[str]:
    """The variables of the store that the models read."""
    unused = () if module.irradiance == "poa" else ("dni_w_m2", "dhi_w_m2")
    return [name for name in VARIABLES if name not in unused]


class HourlyStress(Mapping[str, Array]):
    """The variables of `UNITS` over site × hour, each computed when it is first asked for.

    A measured value takes the place of the model. A site that lacks an input is NaN.
    """

    def __init__(self, weather: Mapping[str, Array], module: Module) -> None:
        """`weather` holds the store's variables over site × hour, and its coordinates by site."""
        self._weather, self._module = weather, module
        hourly = [values.shape for values in weather.values() if values.ndim == 2]
        self.shape = hourly[0] if hourly else (len(weather["latitude"]), HOURS)

    def at(self, sites: NDArray[np.intp] | slice) -> "HourlyStress":
        """The same for some of the sites."""
        return HourlyStress({n: values[sites] for n, values in self._weather.items()}, self._module)

    def varied(
        self, module: Module, temp_error_k: float = 0, rh_error_pct: float = 0
    ) -> "HourlyStress":
        """The same weather under another model, or with errors in module temperature and in RH."""
        weather = dict(self._weather)
        for name in {"air_rh_pct", "module_rh_pct"} & set(weather) if rh_error_pct else ():
            weather[name] = np.clip(weather[name] + rh_error_pct, 0, 100)
        other = HourlyStress(weather, module)
        changed = {key for key, value in vars(module).items() if value != vars(self._module)[key]}
        # What cannot have changed is shared, not computed again.
        other.air_temp_c = self.air_temp_c
        if changed <= {"temperature", *_HUMIDITY_KEYS}:
            other.irradiance_w_m2, other.wind_m_s = self.irradiance_w_m2, self.wind_m_s
        if changed <= _HUMIDITY_KEYS:
            other.module_temp_c = self.module_temp_c
        follows_the_air = module.humidity in ("rolling_mean", "ambient")
        if follows_the_air and not rh_error_pct and changed.isdisjoint(_HUMIDITY_KEYS):
            other.module_rh_pct = self.module_rh_pct
        if temp_error_k:
            other.module_temp_c = other.module_temp_c + temp_error_k
        return other

    def __getitem__(self, name: str) -> Array:
        if name not in UNITS:
            raise KeyError(name)
        values: Array = getattr(self, name)
        return values

    def __iter__(self) -> Iterator[str]:
        return iter(UNITS)

    def __len__(self) -> int:
        return len(UNITS)

    @cached_property
    def air_temp_c(self) -> Array:
        return self._given("air_temp_c")

    @cached_property
    def air_rh_pct(self) -> Array:
        return self._given("air_rh_pct")

    @cached_property
    def wind_m_s(self) -> Array:
        """At 10 m."""
        height_m = np.reshape(self._weather.get("wind_height_m", REFERENCE_HEIGHT_M), (-1, 1))
        if (height_m == REFERENCE_HEIGHT_M).all():
            return self._given("wind_m_s")
        return wind_at_10_m(self._given("wind_m_s"), height_m, self._module.wind_exponent)

    @cached_property
    def irradiance_w_m2(self) -> Array:
        """On the module, by `module.irradiance`."""
        if self._module.irradiance == "ghi":
            return self._given("ghi_w_m2")
        if "poa_w_m2" in self._weather:
            return self._given("poa_w_m2")
        light = [self._given(name) for name in ("ghi_w_m2", "dni_w_m2", "dhi_w_m2")]
        nowhere = np.full(self.shape[0], np.nan)
        position = np.transpose([self._weather.get(name, nowhere) for name in POSITION])
        result = np.full(self.shape, np.nan)
        for site in np.flatnonzero(np.isfinite(position).all(axis=1)):
            latitude, longitude, utc_offset_h, sun_offset_h = position[site]
            ghi, dni, dhi = own = [each[site] for each in light]
            lit = np.flatnonzero((ghi != 0) | (dni > 0) | (dhi > 0))
            sun = irradiance.sun_position(lit + sun_offset_h - utc_offset_h, latitude, longitude)
            result[site] = 0
            result[site, lit] = on_plane([each[lit] for each in own], sun, latitude, self._module)
        return result

    @cached_property
    def module_temp_c(self) -> Array:
        """Of the back surface."""
        inputs = (self.irradiance_w_m2, self.air_temp_c, self.wind_m_s)
        return self._measured_or("module_temp_c", module_temperature(*inputs, self._module))

    @cached_property
    def cell_temp_c(self) -> Array:
        delta_t_k = temperature.SAPM_DELTA_T_K.get(str(self._module.temperature), 3.0)
        return temperature.sapm_cell_from_module(
            self.module_temp_c, self.irradiance_w_m2, delta_t_k
        )

    @cached_property
    def surface_rh_pct(self) -> Array:
        return humidity.surface_rh(self.air_rh_pct, self.air_temp_c, self.module_temp_c)

    @cached_property
    def module_rh_pct(self) -> Array:
        return self._measured_or("module_rh_pct", self._modelled_rh_pct())

    def _modelled_rh_pct(self) -> Array:
        module = self._module
        if module.humidity == "ambient":
            return self.air_rh_pct
        if module.humidity == "rolling_mean":
            return humidity.rolling_mean_rh(self.air_rh_pct, module.humidity_window_hours)
        if module.humidity == "surface":
            return self.surface_rh_pct
        # One year at a time fits the processor's cache.
        years = zip(self.air_rh_pct, self.air_temp_c, self.module_temp_c, strict=True)
        return np.array([_kempe_rh_pct(*year, module) for year in years])

    def _given(self, name: str) -> Array:
        if name not in self._weather:
            return np.full(self.shape, np.nan)
        return self._weather[name].astype(float, copy=False)

    def _measured_or(self, name: str, modelled: Array) -> Array:
        if name not in self._weather:
            return modelled
        measured = self._given(name)
        return np.where(np.isnan(measured), modelled, measured)


def module_temperature(
    irradiance_w_m2: Array, air_temp_c: Array, wind_m_s: Array, module: Module
) -> Array:
    """The back surface's temperature by the model that `module` names, with wind at 10 m."""
    model = module.temperature
    if model == "black_panel":
        return temperature.black_panel(irradiance_w_m2, air_temp_c)
    inputs = (irradiance_w_m2, air_temp_c, wind_m_s)
    if model == "faiman":
        return temperature.faiman(*inputs, module.faiman_u0, module.faiman_u1)
    a, b = temperature.SAPM_MOUNTS[model] if isinstance(model, str) else (model.a, model.b)
    return temperature.sapm_module(*inputs, a, b)


def _kempe_rh_pct(air_rh_pct: Array, air_temp_c: Array, temp_c: Array, module: Module) -> Array:
    surface_rh_pct = humidity.surface_rh(air_rh_pct, air_temp_c, temp_c)
    encapsulant = module.encapsulant_properties
    inputs = (temp_c, surface_rh_pct, encapsulant)
    if module.laminate:
        water = moisture.front_encapsulant_water(*inputs)
    else:
        water = moisture.back_encapsulant_water(*inputs, module.back_time_constant_h(temp_c))
    rh_pct = np.minimum(moisture.encapsulant_rh(water, temp_c, encapsulant), 100)
    return (rh_pct + surface_rh_pct) / 2 if module.humidity == "backsheet" else rh_pct


def on_plane(light: list[Array], sun: irradiance.Sun, latitude: float, module: Module) -> Array:
    """Irradiance on the module's plane at one site, from its GHI, DNI and DHI."""
    tracks = module.tracker == "single_axis"
    plane = irradiance.Plane(
        (0.0 if tracks else abs(latitude)) if module.tilt_deg is None else module.tilt_deg,
        (180.0 if latitude >= 0 else 0.0) if module.azimuth_deg is None else module.azimuth_deg,
    )
    if tracks:
        plane = irradiance.tracker_plane(sun, plane)
    ghi, dni, dhi = light
    if module.irradiance == "kurtz":
        return irradiance.kurtz_plane(ghi, sun, plane)
    return irradiance.plane_of_array(ghi, dni, dhi, sun, plane, module.albedo)
