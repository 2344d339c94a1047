"""The Monte Carlo's draws. Every site uses the same ones."""

from collections.abc import Callable
from itertools import islice
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from dampheat.errors import InputError
from dampheat.physics.constants import Array
from dampheat.uncertainty.settings import Uncertainty
from dampheat.uncertainty.sobol import sobol_batches

#: A 95% interval is this many standard deviations to each side.
CI95_SIGMAS = 1.96

_MAX_BATCHES = 64


def draw(
    uncertainty: Uncertainty,
    transform: Callable[[Array], Array] = lambda normals: normals,
    is_possible: Callable[[Array], NDArray[np.bool_]] | None = None,
    refusal: str = "Nearly every draw is impossible. Narrow the intervals.",
) -> Array:
    """Parameters (rows) × draws (columns), from scrambled Sobol points.

    `transform` makes the parameters of `sobol.DIMENSIONS` rows of independent standard normals.
    Draws that fail `is_possible` are replaced by later ones, which truncates the distribution.
    """
    kept: list[Array] = []
    for points in islice(sobol_batches(uncertainty.draws, uncertainty.seed), _MAX_BATCHES):
        drawn = transform(_normals(points))
        kept.append(drawn[:, is_possible(drawn)] if is_possible else drawn)
        if sum(batch.shape[1] for batch in kept) >= uncertainty.draws:
            return np.hstack(kept)[:, : uncertainty.draws].copy()
    raise InputError(refusal)


def _normals(shares: Array) -> Array:
    """SciPy's `ndtri` takes 0.2 s to import, and this 0.02 s for the usual number of draws."""
    return np.fromiter(map(NormalDist().inv_cdf, shares.ravel().data), float).reshape(shares.shape)
