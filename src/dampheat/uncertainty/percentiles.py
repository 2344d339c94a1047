"""Percentiles without a full sort, which took as long as the rest of the Monte Carlo."""

import numpy as np
from numpy.typing import NDArray

from dampheat.physics.constants import Array

Ranks = NDArray[np.intp]

_BINS = 1024


def percentiles(values: Array, percent: Array) -> Array:
    """The same as `numpy.percentile`, in a quarter of its time for 16,384 values.

    Only the wanted ranks' bins of a histogram are sorted, or the top tenth if that has them all.
    """
    place = percent / 100 * (len(values) - 1)
    below = place.astype(np.intp)
    ranks = np.array([below, np.minimum(below + 1, len(values) - 1)])
    with np.errstate(invalid="ignore"):
        if (first := below.min()) > 0.9 * len(values):
            values, ranks = np.partition(values, first)[first:], ranks - first
        else:
            values, ranks = _bins_holding(values, ranks)
        low, high = np.sort(values)[ranks]
        between: Array = np.where(np.isfinite(low), low + (high - low) * (place - below), low)
    return between


def _bins_holding(values: Array, ranks: Ranks) -> tuple[Array, Ranks]:
    """The values in the bins that hold `ranks`, and the same ranks among those values."""
    least = values.min()
    span = values.max() - least
    if not 1e-300 < span < np.inf:
        return values, ranks
    bins = ((values - least) * ((_BINS - 1) / span)).astype(np.intp)
    counts = np.bincount(bins, minlength=_BINS)
    holding = counts.cumsum().searchsorted(ranks, side="right")
    wanted = np.zeros(_BINS, dtype=bool)
    wanted[holding] = True
    return values.compress(wanted.take(bins)), ranks - np.where(wanted, 0, counts).cumsum()[holding]
