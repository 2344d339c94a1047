"""The variables that are read, and their units."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dampheat.io.units import unit_of
from dampheat.weather.findings import WeatherError

AIR = "air_temp_c"
DEW_POINT = "dew_point_c"
RH = "air_rh_pct"
SPECIFIC_HUMIDITY, PRESSURE = "specific_humidity_g_kg", "pressure_hpa"
GHI, DNI, DHI = "ghi_w_m2", "dni_w_m2", "dhi_w_m2"
#: ECMWF's radiation, divided by an hour but perhaps still summed through the day.
SSRD = "ssrd_w_m2"
WIND, WIND_EAST, WIND_NORTH = "wind_m_s", "wind_east_m_s", "wind_north_m_s"
WINDS = (WIND, WIND_EAST, WIND_NORTH)

ERA5, MERRA2, NSRDB = "ERA5", "MERRA-2", "NSRDB"
#: The share of each cell that is land, in ERA5 and in MERRA-2.
LAND_FRACTIONS = ("lsm", "frland")


class Conversion(NamedTuple):
    """Our value is the file's × `scale` + `offset`."""

    scale: float = 1.0
    offset: float = 0.0


class GridVariable(NamedTuple):
    """What a name in a file stands for."""

    quantity: str
    #: What applies where the file states no unit.
    usual_unit: str
    #: The product that uses this name, if only one does.
    product: str = ""
    #: Of a wind speed, if the name says.
    height_m: float | None = None


#: In lower case. MERRA-2 shares the name `t2m` with ERA5.
NAMES = {
    "t2m": GridVariable(AIR, "K", ERA5),
    "d2m": GridVariable(DEW_POINT, "K", ERA5),
    "ssrd": GridVariable(SSRD, "J m-2", ERA5),
    "u10": GridVariable(WIND_EAST, "m s-1", ERA5, 10),
    "v10": GridVariable(WIND_NORTH, "m s-1", ERA5, 10),
    "si10": GridVariable(WIND, "m s-1", ERA5, 10),
    "u100": GridVariable(WIND_EAST, "m s-1", ERA5, 100),
    "v100": GridVariable(WIND_NORTH, "m s-1", ERA5, 100),
    "t2mdew": GridVariable(DEW_POINT, "K", MERRA2),
    "qv2m": GridVariable(SPECIFIC_HUMIDITY, "kg kg-1", MERRA2),
    "ps": GridVariable(PRESSURE, "Pa"),
    "swgdn": GridVariable(GHI, "W m-2", MERRA2),
    "temp_air": GridVariable(AIR, "degC"),
    "air_temperature": GridVariable(AIR, "degC"),
    "temp_dew": GridVariable(DEW_POINT, "degC"),
    "dew_point": GridVariable(DEW_POINT, "degC"),
    "relative_humidity": GridVariable(RH, "%"),
    "ghi": GridVariable(GHI, "W m-2"),
    "dni": GridVariable(DNI, "W m-2"),
    "dhi": GridVariable(DHI, "W m-2"),
    "wind_speed": GridVariable(WIND, "m s-1"),
}
#: Such as MERRA-2's `U10M`, and `wind_speed_2m`.
_WIND_AT_HEIGHT = re.compile(r"(u|v|ws|wind_?speed_?)([1-9]\d{0,2})m")

#: What a year needs, each with the sets of quantities that can supply it.
NEEDS: dict[str, list[tuple[str, ...]]] = {
    "air temperature (t2m or temp_air)": [(AIR,)],
    "humidity (d2m, T2MDEW, QV2M with PS, relative_humidity or temp_dew)": [
        (RH,),
        (DEW_POINT,),
        (SPECIFIC_HUMIDITY, PRESSURE),
    ],
    "sunlight (ssrd, SWGDN or ghi)": [(GHI,), (SSRD,), (DNI, DHI)],
    "wind (u10 and v10, U10M and V10M, or wind_speed)": [(WIND,), (WIND_EAST, WIND_NORTH)],
}


def meaning(name: str) -> GridVariable | None:
    """What a variable's name stands for, in any case; None if it is not read."""
    if wind := _WIND_AT_HEIGHT.fullmatch(name.lower()):
        quantity = {"u": WIND_EAST, "v": WIND_NORTH}.get(wind[1], WIND)
        return GridVariable(quantity, "m s-1", height_m=float(wind[2]))
    return NAMES.get(name.lower())


def worth_reading(names: Iterable[str]) -> dict[str, GridVariable]:
    """The known variables among one dataset's, less those that another of them makes needless."""
    known = {name: variable for name in names if (variable := meaning(name))}
    quantities = {variable.quantity for variable in known.values()}
    needless = (SPECIFIC_HUMIDITY, PRESSURE) if quantities & {RH, DEW_POINT} else ()
    return {name: each for name, each in known.items() if each.quantity not in needless}


def conversion(name: str, variable: GridVariable, stated_unit: str, step_h: float) -> Conversion:
    """From the unit of the variable `name` to ours."""
    measured_as = {SSRD: GHI, WIND_EAST: WIND, WIND_NORTH: WIND}
    quantity = measured_as.get(variable.quantity, variable.quantity)
    if unit := unit_of(quantity, stated_unit or variable.usual_unit):
        return Conversion(unit.scale(step_h), unit.shift * unit.factor)
    raise WeatherError(
        f"{name} has the units {stated_unit!r}, which are not known. "
        f"Convert it to {variable.usual_unit}, and say so in its `units`.",
        "wrong_unit",
    )


def wind_speed(east: NDArray[np.float32], north: NDArray[np.float32]) -> NDArray[np.float32]:
    """From its components, several times as fast as `hypot`. A fill value stays too large."""
    with np.errstate(over="ignore"):
        squared = east * east + north * north
    return np.sqrt(squared, out=squared)
