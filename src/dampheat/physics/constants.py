"""Constants, and the array type of the physics."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

BOLTZMANN_EV_K = 8.617333262e-5
ZERO_CELSIUS_K = 273.15
