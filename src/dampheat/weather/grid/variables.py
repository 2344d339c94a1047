"""The variables that are read, and their units."""

import re
from typing import NamedTuple

from dampheat.errors import InputError

AIR = "air_temp_c"
DEW_POINT = "dew_point_c"
RH = "air_rh_pct"
GHI, DNI, DHI = "ghi_w_m2", "dni_w_m2", "dhi_w_m2"
#: ECMWF's radiation, divided by an hour but perhaps still summed through the day.
SSRD = "ssrd_w_m2"
WIND, WIND_EAST, WIND_NORTH = "wind_m_s", "wind_east_m_s", "wind_north_m_s"


class Conversion(NamedTuple):
    """Our value is the file's × `scale` + `offset`."""

    scale: float = 1.0
    offset: float = 0.0


def _spelt(*groups: tuple[str, Conversion]) -> dict[str, Conversion]:
    return {unit: conversion for units, conversion in groups for unit in units.split()}


_TEMPERATURE = _spelt(
    ("k kelvin", Conversion(offset=-273.15)),
    ("c celsius", Conversion()),
    ("f fahrenheit", Conversion(1 / 1.8, -32 / 1.8)),
)
_HUMIDITY = _spelt(("% percent pct %rh", Conversion()), ("1 fraction (0-1) 0-1", Conversion(100)))
_IRRADIANCE = _spelt(("wm-2 w/m2", Conversion()), ("kwm-2 kw/m2", Conversion(1000)))
#: In joules, over one step of the time axis.
_ENERGY = {"jm-2": 1, "j/m2": 1, "wm-2s": 1, "kjm-2": 1e3, "kj/m2": 1e3, "mjm-2": 1e6}
_ENERGY |= {"mj/m2": 1e6, "whm-2": 3600, "wh/m2": 3600, "kwhm-2": 3.6e6, "kwh/m2": 3.6e6}
_SPEED = _spelt(
    ("ms-1 m/s", Conversion()),
    ("kmh-1 km/h", Conversion(1 / 3.6)),
    ("knot knots kt kn", Conversion(1852 / 3600)),
    ("mph", Conversion(0.44704)),
)


class Variable(NamedTuple):
    """What a name in a file stands for."""

    quantity: str
    units: dict[str, Conversion]
    #: What applies where the file states no unit.
    usual_unit: str


ECMWF_NAMES = {
    "t2m": Variable(AIR, _TEMPERATURE, "K"),
    "d2m": Variable(DEW_POINT, _TEMPERATURE, "K"),
    "ssrd": Variable(SSRD, _IRRADIANCE, "J m-2"),
    "u10": Variable(WIND_EAST, _SPEED, "m s-1"),
    "v10": Variable(WIND_NORTH, _SPEED, "m s-1"),
}
NAMES = ECMWF_NAMES | {
    "temp_air": Variable(AIR, _TEMPERATURE, "degC"),
    "temp_dew": Variable(DEW_POINT, _TEMPERATURE, "degC"),
    "relative_humidity": Variable(RH, _HUMIDITY, "%"),
    "ghi": Variable(GHI, _IRRADIANCE, "W m-2"),
    "dni": Variable(DNI, _IRRADIANCE, "W m-2"),
    "dhi": Variable(DHI, _IRRADIANCE, "W m-2"),
    "wind_speed": Variable(WIND, _SPEED, "m s-1"),
}

#: What a year needs, each with the sets of quantities that can supply it.
NEEDS: dict[str, list[tuple[str, ...]]] = {
    "air temperature (t2m or temp_air)": [(AIR,)],
    "humidity (d2m, relative_humidity or temp_dew)": [(RH,), (DEW_POINT,)],
    "sunlight (ssrd or ghi)": [(GHI,), (SSRD,), (DNI, DHI)],
    "wind (u10 and v10, or wind_speed)": [(WIND,), (WIND_EAST, WIND_NORTH)],
}


def conversion(name: str, stated_unit: str, step_minutes: int) -> Conversion:
    """From the unit of the variable `name` to ours."""
    variable = NAMES[name.lower()]
    unit = (stated_unit.strip() or variable.usual_unit).lower().replace("²", "2")
    unit = re.sub(r"degrees?|deg|[\s*^_.°]", "", unit)
    if unit in variable.units:
        return variable.units[unit]
    if variable.units is _IRRADIANCE and unit in _ENERGY:
        return Conversion(_ENERGY[unit] / (60 * step_minutes))
    raise InputError(
        f"{name} has the units {stated_unit!r}, which are not known. "
        f"Convert it to {variable.usual_unit}, and say so in its `units`."
    )
