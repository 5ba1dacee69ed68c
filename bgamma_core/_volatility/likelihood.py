"""The log-likelihood of GJR-GARCH with any of ``arch``'s laws of shocks, and its derivatives.

Its argument θ is the recursion's five parameters, and then the logs of the law's own.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._util.checks import Array
from .recursion import Recursion

_STEP = 1e-6  # in the log of a shock or a shape: the densities have twelve digits or more
_SHOCK_STEP = 0.01  # wide enough to bridge a cusp
_WORST_CONDITION = 1e12


@dataclass(frozen=True, eq=False)
class Likelihood:
    returns: Array  # of deviation 1
    backcast: float
    distribution: Any

    def variances(self, theta: Array) -> Array:
        return Recursion(*theta[:5]).variances(self.returns, self.backcast)[:-1]

    def value(self, theta: Array) -> float:
        terms = np.exp(theta[5:]), self.returns - theta[0], self.variances(theta)
        return float(self.distribution.loglikelihood(*terms))

    def scores(self, theta: Array, free: np.ndarray) -> Array:
        """The slope of each return's term, with a row for each free parameter."""
        shocks, inverse, by_scale = self._standardised(theta)
        # A step in the shock's log never crosses the cusp at zero.
        wider, narrower = (self._logs(theta, shocks * (1 + step)) for step in (_STEP, -_STEP))
        stretch = (wider - narrower) / (2 * _STEP)
        scores = -(1 + stretch) * by_scale
        scores[0] -= inverse * np.divide(stretch, shocks, out=0 * shocks, where=shocks != 0)
        return np.vstack([scores[free[:5]], *self._by_shape(theta, shocks, free)])

    def covariance(self, theta: Array, free: np.ndarray) -> Array:
        """Of θ, from Fisher's information given each return's past; NaN for what is not free.

        That needs first derivatives only. Second ones are erratic if the density has a cusp.
        """
        shocks, inverse, by_scale = self._standardised(theta)
        above, below = (self._logs(theta, shocks + step) for step in (_SHOCK_STEP, -_SHOCK_STEP))
        slope = (above - below) / (2 * _SHOCK_STEP)
        by_shape = self._by_shape(theta, shocks, np.full(len(theta), True))
        scores = np.vstack([-slope, -1 - shocks * slope, *by_shape])
        # How each parameter moves each return's standardised mean, log deviation and shapes.
        moves = np.zeros((len(shocks), len(scores), len(theta)))
        moves[:, 0, 0], moves[:, 1, :5], moves[:, 2:, 5:] = (
            inverse,
            by_scale.T,
            np.eye(len(by_shape)),
        )
        moves = moves[:, :, free]
        information = np.einsum("tai,taj->ij", moves, scores @ scores.T / len(shocks) @ moves)

        result = np.full((len(theta),) * 2, np.nan)
        sizes = np.sqrt(np.outer(information.diagonal(), information.diagonal()))
        if (sizes > 0).all() and np.linalg.cond(information / sizes) < _WORST_CONDITION:
            result[np.ix_(free, free)] = np.linalg.inv(information / sizes) / sizes
        return result

    def _standardised(self, theta: Array) -> tuple[Array, Array, Array]:
        """The shocks, 1/σ, and the slopes of ln σ in the recursion's parameters."""
        variances = self.variances(theta)
        slopes = Recursion(*theta[:5]).slopes(self.returns, self.backcast, variances)
        inverse = variances**-0.5
        return (self.returns - theta[0]) * inverse, inverse, slopes / (2 * variances)

    def _logs(self, theta: Array, shocks: Array) -> Array:
        return self.distribution.loglikelihood(
            np.exp(theta[5:]), shocks, np.ones_like(shocks), True
        )

    def _by_shape(self, theta: Array, shocks: Array, free: np.ndarray) -> list[Array]:
        here, steps = self._logs(theta, shocks), _STEP * np.eye(len(theta))[5:][free[5:]]
        return [(self._logs(theta + step, shocks) - here) / _STEP for step in steps]
