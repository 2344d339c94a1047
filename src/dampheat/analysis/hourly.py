"""The hourly stress with labels: as an xarray Dataset or a pandas table."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from dampheat.analysis.sites import NO_NUMBERS
from dampheat.analysis.stress import DAMP_HEAT, UNITS, HourlyStress, needed_variables
from dampheat.config import Config
from dampheat.config.loading import load_config
from dampheat.config.module import Module
from dampheat.errors import InputError
from dampheat.io.units import QUANTITIES
from dampheat.physics.constants import Array
from dampheat.physics.humidity import rh_from_dew_point
from dampheat.physics.kinetics import relative_rate
from dampheat.weather.store.parts import POSITION, as_arrays
from dampheat.weather.year import HOURS, WeatherYear

#: Our name for each of pvlib's.
PVLIB_NAMES = {
    "temp_air": "air_temp_c",
    "relative_humidity": "air_rh_pct",
    "temp_dew": "dew_point_c",
    "wind_speed": "wind_m_s",
    "ghi": "ghi_w_m2",
    "dni": "dni_w_m2",
    "dhi": "dhi_w_m2",
    "poa_global": "poa_w_m2",
    "temp_module": "module_temp_c",
    "module_temperature": "module_temp_c",
}
_CONSTANTS = (*POSITION, "wind_height_m")
#: Missing-value codes and wrong units lie outside these.
_POSSIBLE = {
    **{name: quantity.valid for name, quantity in QUANTITIES.items()},
    **dict.fromkeys(("ghi_w_m2", "dni_w_m2", "dhi_w_m2", "poa_w_m2"), (-50, 2000)),
    "wind_height_m": (0.1, 500),
}


def stress_table(year: WeatherYear, config: Config) -> pd.DataFrame:
    """Air and module temperature and RH, and `relative_rate`, for each hour of a checked year.

    The index is the start of each hour on the file's clock, in the common year 2001.
    """
    stress = HourlyStress(as_arrays([year]), config.module)
    table = pd.DataFrame(
        {name: stress[name][0] for name in DAMP_HEAT},
        index=pd.date_range("2001-01-01", periods=HOURS, freq="h", name="time"),
    )
    table["relative_rate"] = relative_rate(
        table["module_temp_c"],
        table["module_rh_pct"],
        config.kinetics.activation_energy_ev,
        config.kinetics.humidity_exponent,
        config.test,
    )
    if table[["module_temp_c", "module_rh_pct"]].isna().any(axis=None):
        raise InputError(f"{year.site.name or 'The site'} has {NO_NUMBERS}. See weather.tables.")
    return table


def hourly_stress(
    weather: xr.Dataset | pd.DataFrame,
    module: Module | Config | Mapping[str, Any] | None = None,
    variables: Sequence[str] = DAMP_HEAT,
) -> xr.Dataset | pd.DataFrame:
    """The module's temperature and humidity in each hour.

    The weather is taken as it is, with no repairs; `dampheat.analyse` checks and repairs it. The
    humidity models take the hours to repeat, so that the first hour follows the last.

    Parameters
    ----------
    weather
        A Dataset over ``hour`` or ``time`` and any other dimensions, such as `open_weather` gives,
        or a DataFrame with one row an hour. Variables have our names or pvlib's: ``temp_air``
        [°C], ``relative_humidity`` [%] or ``temp_dew`` [°C], ``wind_speed`` [m/s] and ``ghi``
        [W/m²]. A measured ``module_temp_c`` or ``module_rh_pct`` replaces the model.

        Wind is taken to be at 10 m, unless ``wind_height_m`` gives its height (2 for NSRDB).
        With ``irradiance: poa``, weather that is not from `open_weather` needs ``poa_global``.
    module
        A config, its ``module`` section, or the keys of that as a mapping. None is the default.
    variables
        What to compute. Besides the default four there are ``cell_temp_c`` [°C],
        ``surface_rh_pct`` [%], ``irradiance_w_m2`` on the module [W/m²] and ``wind_m_s`` at 10 m.

    Returns
    -------
    xarray.Dataset or pandas.DataFrame
        Of the same kind as `weather`, by default with ``air_temp_c`` and ``module_temp_c`` [°C],
        and ``air_rh_pct`` and ``module_rh_pct`` [%]. It is lazy if `weather` is.

    Raises
    ------
    InputError
        If a variable that the model needs is absent or has impossible values, or if the rows are
        not hourly.

    Warns
    -----
    RuntimeWarning
        If a result is NaN because a site has gaps or no location. Lazy results warn when computed.
    """
    if not isinstance(weather, xr.Dataset | pd.DataFrame):
        raise TypeError("weather must be a Dataset or a DataFrame, without pvlib's metadata")
    if isinstance(module, Config):
        module = module.module
    elif not isinstance(module, Module):
        module = load_config({"module": module}).module
    variables = [variables] if isinstance(variables, str) else variables
    if unknown := [name for name in variables if name not in UNITS]:
        raise InputError(f"There is no variable {unknown[0]}. Choose from {', '.join(UNITS)}.")
    if isinstance(weather, pd.DataFrame):
        known = weather.columns.intersection([*PVLIB_NAMES, *_POSSIBLE])
        dataset = xr.Dataset({name: ("time", weather[name].to_numpy(float)) for name in known})
        _check_hourly(weather.index)
        return _stress(dataset, module, variables).to_dataframe().set_axis(weather.index)
    if "time" in weather.indexes:
        _check_hourly(weather.indexes["time"])
    return _stress(weather, module, variables)


def _check_hourly(index: pd.Index) -> None:
    if not isinstance(index, pd.DatetimeIndex):
        return
    # A typical year jumps between real years at the ends of its months.
    steps = index[1:] - index[:-1]
    if (steps != pd.Timedelta(hours=1)).sum() > len(steps) / 300:
        raise InputError(
            "The weather needs one row for each hour, in order and with the nights. Take hourly "
            'means with `weather.resample("h").mean()`, or use `dampheat.analyse`.'
        )


def _stress(weather: xr.Dataset, module: Module, variables: Sequence[str]) -> xr.Dataset:
    if not weather.data_vars:
        _check_complete({}, module, variables)
    along = next((name for name in ("hour", "time") if name in weather.dims), None)
    if along is None:
        raise InputError("The weather has no dimension named `hour` or `time`. Rename its own.")
    if 0 in weather.sizes.values():
        raise InputError("The weather is empty.")
    renamed = {ours: weather[name] for name, ours in PVLIB_NAMES.items() if name in weather}
    available = renamed | {str(name): weather[name] for name in weather.variables}
    own = [*needed_variables(module), "dew_point_c", "poa_w_m2", "wind_height_m"]
    if weather.sizes.get("hour") == HOURS:  # only then is it known when each hour falls
        own += POSITION
    given = {name: available[name] for name in own if name in available}
    if "air_rh_pct" in given:
        given.pop("dew_point_c", None)
    if module.irradiance == "ghi":
        given.pop("poa_w_m2", None)
    _check_complete(given, module, variables)
    results = xr.apply_ufunc(
        _stress_of_chunk,
        *(each if along in each.dims else each.expand_dims("one") for each in given.values()),
        kwargs={"names": list(given), "module": module, "variables": variables},
        input_core_dims=[[along if along in each.dims else "one"] for each in given.values()],
        output_core_dims=[[along]] * len(variables),
        dask="parallelized",
        dask_gufunc_kwargs={"allow_rechunk": True},
        output_dtypes=[float] * len(variables),
        keep_attrs=False,
    )
    pairs = zip(variables, results if len(variables) > 1 else [results], strict=True)
    return xr.Dataset({name: values.assign_attrs(units=UNITS[name]) for name, values in pairs})


def _check_complete(given: Mapping[str, Any], module: Module, variables: Sequence[str]) -> None:
    """Refuse weather in which no site could have results."""
    needs = []
    if "module_temp_c" not in given:
        needs += ["temp_air"] + ["wind_speed"] * (module.temperature != "black_panel")
    if "module_temp_c" not in given or {"irradiance_w_m2", "cell_temp_c"} & set(variables):
        is_placed = all(name in given for name in POSITION)
        on_plane = module.irradiance != "ghi" and ("poa_w_m2" in given or not is_placed)
        needs.append("poa_global" if on_plane else "ghi")
    if "module_rh_pct" not in given and {"module_rh_pct", "surface_rh_pct"} & set(variables):
        needs.append("temp_dew" if "dew_point_c" in given else "relative_humidity")
    if missing := [name for name in needs if PVLIB_NAMES[name] not in given]:
        raise InputError(
            f"The weather lacks {' and '.join(missing)}, which the module's model needs. Add or "
            "rename these variables, or use `dampheat.analyse`, which takes the site's metadata."
        )


def _stress_of_chunk(
    *arrays: Array, names: list[str], module: Module, variables: Sequence[str]
) -> Array | tuple[Array, ...]:
    """The `variables` from arrays whose last axis is the hour, or of length 1 for a constant."""
    shape = np.broadcast_shapes(*(values.shape for values in arrays))
    weather = {}
    for name, values in zip(names, arrays, strict=True):
        by_site = np.broadcast_to(values, shape).reshape(-1, shape[-1])
        weather[name] = _checked(name, by_site[:, 0] if name in _CONSTANTS else by_site)
    if "air_rh_pct" not in weather and {"air_temp_c", "dew_point_c"} <= set(weather):
        weather["air_rh_pct"] = rh_from_dew_point(weather["air_temp_c"], weather["dew_point_c"])
    stress = HourlyStress(weather, module)
    if gaps := [name for name in variables if np.isnan(stress[name]).any()]:
        warnings.warn(
            f"Some values of {', '.join(gaps)} are NaN, because the weather has gaps or a site "
            "lacks a variable or a location. `dampheat.analyse` fills short gaps.",
            RuntimeWarning,
            stacklevel=2,
        )
    results = tuple(stress[name].reshape(shape) for name in variables)
    return results if len(results) > 1 else results[0]


def _checked(name: str, values: Array) -> Array:
    low, high = _POSSIBLE.get(name, (-np.inf, np.inf))
    least, most = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    if least < low or most > high:
        raise InputError(
            f"{name} has the value {least if least < low else most:g}, outside {low:g} to "
            f"{high:g}. Check its unit, and replace codes for missing values, or use "
            "`dampheat.analyse`, which repairs them."
        )
    if name.endswith("rh_pct") and 0 < most <= 1.1:
        raise InputError(f"{name} looks like a fraction. Multiply it by 100.")
    if name in ("ghi_w_m2", "poa_w_m2") and 0 < most <= 1.5:
        raise InputError(f"{name} looks like kW/m². Multiply it by 1,000.")
    return values.astype(float)
