"""Constructed chamber and cell data whose truth is known."""

import numpy as np
import pandas as pd

#: Two modules at each of four times, as in Bruckman et al. (2013).
PAPER_HOURS = np.repeat([0.0, 1000, 2000, 3000], 2)
#: The irradiances of Table II in Al Mahdi et al. (2021).
PAPER_IRRADIANCE = np.array([942.3, 885.1, 879.8, 746.6, 588.4])

CHAIN = ("hours", "hydrolysis", "acid", "pmax")
CHAIN_FORMS = ("linear", "simple_quadratic", "change_point")


def chain(rng):
    """`CHAIN` in the forms of `CHAIN_FORMS`: four samples at each of nine times."""
    hours = np.repeat(np.arange(0.0, 4001, 500), 4)
    hydrolysis = 1 + hours / 1000 + rng.normal(0, 0.2, len(hours))
    acid = 50 + 30 * hydrolysis**2 + rng.normal(0, 25, len(hours))
    pmax = 250 - 0.004 * acid - 0.11 * np.maximum(acid - 300, 0) + rng.normal(0, 1.2, len(hours))
    return pd.DataFrame(dict(zip(CHAIN, (hours, hydrolysis, acid, pmax), strict=True)))


def pure_noise(rng, hours=PAPER_HOURS):
    """Three mechanisms and a response that have nothing to do with the hours or each other."""
    columns = {name: rng.normal(5, 1, len(hours)) for name in ("a", "b", "c", "pmax")}
    return pd.DataFrame({"hours": hours, **columns})


def dimming(rng, irradiance=PAPER_IRRADIANCE, *, noise="current", ratio=1.0, size=0.01):
    """Isc whose slope is `ratio` times uniform dimming's. The first row is as noisy as any."""
    isc = 0.004 * (irradiance[0] + ratio * (irradiance - irradiance[0]))
    errors = rng.normal(0, size, (2, len(isc)))
    if noise == "constant":
        return irradiance, isc + isc[0] * errors[0]
    return irradiance * (1 + errors[1] * (noise == "both")), isc * (1 + errors[0])
