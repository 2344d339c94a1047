"""Module temperature from air temperature, irradiance and wind.

King's and Faiman's equations are also in pvlib. They stand here because importing pvlib takes
longer than analysing a thousand sites; the tests hold the two to the same values.
"""

import numpy as np

from dampheat.physics.constants import Array

#: (a, b) of King's equation: four mounts of King et al. (2004), and two of Kurtz et al. (2009).
KING_MOUNTS = {
    "open_rack_glass_polymer": (-3.56, -0.075),
    "open_rack_glass_glass": (-3.47, -0.0594),
    "close_mount_glass_glass": (-2.98, -0.0471),
    "insulated_back_glass_polymer": (-2.81, -0.0455),
    "kurtz_rack": (-3.473, -0.0594),
    "kurtz_roof": (-2.98, -0.0471),
}


def king(air_temp_c: Array, irradiance_w_m2: Array, wind_m_s: Array, a: float, b: float) -> Array:
    """Back-surface temperature in °C.

    King et al. (2004): T = T_air + E · exp(a + b · wind).
    """
    return air_temp_c + irradiance_w_m2 * np.exp(a + b * wind_m_s)


def faiman(
    air_temp_c: Array, irradiance_w_m2: Array, wind_m_s: Array, u0: float, u1: float
) -> Array:
    """Module temperature in °C, for heat losses `u0` in W/(m² K) and `u1` in W s/(m³ K).

    Faiman (2008): T = T_air + E / (u0 + u1 · wind).
    """
    return air_temp_c + irradiance_w_m2 / (u0 + u1 * wind_m_s)


def black_panel(air_temp_c: Array, irradiance_w_m2: Array) -> Array:
    """Temperature in °C of a black panel, which radiates to 3.2 K below the air at night.

    A quadratic in irradiance fitted to Pickett's table for Miami on 4 July, within 0.05 °C.
    """
    return air_temp_c - 3.886e-6 * irradiance_w_m2**2 + 0.052161 * irradiance_w_m2 - 3.231
