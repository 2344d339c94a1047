"""A linear model with normal errors, in which some values are only lower bounds."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr, stdtrit

from dampheat.errors import InputError
from dampheat.physics.constants import Array

Mask = NDArray[np.bool_]

#: Scatter below this is rounding: the values were calculated from the model.
_NO_SCATTER = 1e-9


@dataclass(frozen=True)
class Regression:
    """Coefficients and their errors, which follow Student's t."""

    coefficients: Array
    covariance: Array
    scatter: float
    degrees_of_freedom: float

    @property
    def t95(self) -> float:
        """Standard errors to each side of a 95% interval."""
        return float(stdtrit(self.degrees_of_freedom, 0.975))


def regress(design: Array, values: Array, observed: Mask) -> Regression:
    """Fit `values`, of which those not `observed` are right-censored.

    The observed rows must outnumber the p columns and have full rank. The likelihood is multiplied
    by σᵖ, which allows for the fitted coefficients as dividing by N - p does, and the degrees of
    freedom are those of a χ² estimate as precise as this one of σ. With nothing censored, the two
    give least squares and its t intervals exactly.
    """
    spare = int(observed.sum()) - design.shape[1]
    unmix = np.linalg.inv(np.linalg.qr(design[observed], mode="r"))
    basis = design @ unmix
    start = basis[observed].T @ values[observed]
    residuals = values - basis @ start
    scale = math.sqrt(np.sum(residuals[observed | (residuals > 0)] ** 2) / spare)
    if scale < _NO_SCATTER:
        return Regression(unmix @ start, np.zeros_like(unmix), 0.0, spare)
    if observed.all():
        return Regression(unmix @ start, scale**2 * unmix @ unmix.T, scale, spare)
    best, covariance = _maximise(np.column_stack([-basis, residuals / scale]), observed, spare)
    shift, precision = best[:-1], best[-1]
    slopes = unmix @ np.column_stack([np.eye(len(shift)), -shift / precision]) * scale / precision
    return Regression(
        unmix @ (start + shift * scale / precision),
        slopes @ covariance @ slopes.T,
        scale / precision,
        precision**2 / (2 * covariance[-1, -1]),
    )


def _maximise(rows: Array, observed: Mask, spare: int) -> tuple[Array, Array]:
    """The best (β/σ, 1/σ) and its covariance. In these terms there is only one maximum.

    `rows` times them are the standardised residuals. SciPy's censored fits take no regressors,
    so the likelihood is written out here.
    """
    from scipy.optimize import minimize

    failed, running = rows[observed], rows[~observed]
    gram, last = failed.T @ failed, np.eye(rows.shape[1])[-1]

    def hazard(z: Array) -> Array:
        return np.asarray(np.exp(-(z**2) / 2 - log_ndtr(-z)) / math.sqrt(2 * math.pi))

    def cost(x: Array) -> float:
        if x[-1] <= 0:
            return math.inf
        return float(x @ gram @ x / 2 - spare * math.log(x[-1]) - log_ndtr(-running @ x).sum())

    def gradient(x: Array) -> Array:
        return np.asarray(gram @ x - spare / x[-1] * last + hazard(running @ x) @ running)

    def hessian(x: Array) -> Array:
        z = running @ x
        weights = hazard(z) * (hazard(z) - z)
        return np.asarray(
            gram + np.diag(spare / x[-1] ** 2 * last) + (running.T * weights) @ running
        )

    best = minimize(cost, last, jac=gradient, hess=hessian, method="trust-exact", tol=1e-7).x
    covariance = np.linalg.inv(hessian(best)).astype(float)
    if not gradient(best) @ covariance @ gradient(best) < 1e-8:
        raise InputError("the fit does not settle. Check the hours of the samples still running.")
    return best, covariance
