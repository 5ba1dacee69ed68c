"""Maximum likelihood for GJR-GARCH: where to start, and how to get across the cusps.

The search of ``arch`` itself takes differences in the mean. Bilateral Gamma shapes that add up to
less than 2 give the likelihood a cusp at every return, where those send it anywhere. At a fixed
mean the likelihood is smooth, and the best mean is then one of the returns.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from arch.univariate import GARCH, Normal, StudentsT

from .._util.checks import Array
from .climb import GAIN, climb, slsqp
from .distribution import StandardizedBilateralGamma
from .likelihood import Likelihood
from .recursion import Recursion
from .shocks import LEAST_SHAPE_SUM, is_at_sum

_SHOCKS: dict[str, Any] = {
    "bilateral Gamma": StandardizedBilateralGamma,
    "Student t": StudentsT,
    "Normal": Normal,
}
# Omega, alpha, gamma and beta. With little clustering or a few huge returns, a variance that hardly
# fades and one that fades at once can each have a maximum of its own.
_START, _OTHER_STARTS = (0.04, 0.08, 0, 0.88), ((0.002, 0.003, 0, 0.995), (0.7, 0.2, 0, 0.1))
_SMOOTH_SUM = 2.2  # of the shapes: from here on the density has a slope at zero
_MAX_ROUNDS = 20
_ROUGHLY = 6  # iterations, which are enough to rank some starts
_FAR_MOVES = np.array([-4, -1.5, 0, 1.5, 4])  # in √n ranks, of which the median's error is ½
_NEAR_MOVES = 30  # on each side


class Optimum(NamedTuple):
    """Where the search ended, in the returns' own units."""

    recursion: Recursion
    shapes: Array  # the parameters of the shocks' law
    backcast: float
    loglik: float
    converged: bool


def maximise(returns: Array, scale: float, shocks: str, asymmetric: bool = True) -> Optimum:
    """``scale`` is the returns' deviation, by which they are divided for the search."""
    x, distribution = returns / scale, _SHOCKS[shocks]()
    likelihood = Likelihood(x, float(GARCH().backcast(x - x.mean())), distribution)
    shapes = np.log(distribution.starting_values(x - x.mean()))
    free = np.r_[True, True, True, asymmetric, True, np.full(len(shapes), True)]

    def variance_from(start: tuple[float, ...], theta: Array) -> Array:
        """That alone is quick to fit, since the shocks' density stays as it is."""
        variance = np.isin(np.arange(len(free)), range(1, 5))
        return climb(likelihood, np.r_[theta[0], start, theta[5:]], free & variance)[0]

    theta = variance_from(_START, np.r_[x.mean(), _START, shapes])
    theta, converged = _jointly(likelihood, theta, free)
    other = max((variance_from(start, theta) for start in _OTHER_STARTS), key=likelihood.value)
    if likelihood.value(other) > likelihood.value(theta) + GAIN:
        theta, converged = _jointly(likelihood, other, free)

    theta[2:5] = theta[2:5].round(10) + 0.0  # a weight at its limit is then 0, and not 1e-13 or −0
    mu, omega, alpha, gamma, beta = theta[:5].tolist()
    # A mean that is one of the returns must stay so to the last bit, since the cusp is that sharp.
    mu = float(next(iter(returns[x == mu]), mu * scale))
    return Optimum(
        Recursion(mu, omega * scale**2, alpha, gamma, beta),
        np.exp(theta[5:]),
        likelihood.backcast * scale**2,
        likelihood.value(theta) - len(x) * float(np.log(scale)),
        converged,
    )


def _jointly(likelihood: Likelihood, theta: Array, free: np.ndarray) -> tuple[Array, bool]:
    if not isinstance(likelihood.distribution, StandardizedBilateralGamma):
        return climb(likelihood, theta, free)
    if not is_at_sum(np.exp(theta[5:]), _SMOOTH_SUM):
        theta, converged = climb(likelihood, theta, free, _SMOOTH_SUM)
        if not is_at_sum(np.exp(theta[5:]), _SMOOTH_SUM):
            return theta, converged
    return _among_cusps(likelihood, theta, free)


def _among_cusps(likelihood: Likelihood, theta: Array, free: np.ndarray) -> tuple[Array, bool]:
    """Fit the rest at a fixed mean, and move the mean to a better return, until there is none."""
    ordered, rest = np.sort(likelihood.returns), np.r_[False, free[1:]]

    def moved(theta: Array, ranks: Array) -> Iterator[Array]:
        means = ordered.take(ordered.searchsorted(theta[0]) + ranks.astype(int), mode="clip")
        return (np.r_[mean, theta[1:]] for mean in np.unique(means))

    # The mean and the skew hold each other in place, so long moves must fit the rest again.
    far = moved(theta, _FAR_MOVES * len(ordered) ** 0.5)
    ends = (slsqp(likelihood, start, rest, LEAST_SHAPE_SUM, _ROUGHLY)[0] for start in far)
    theta = max(theta, *ends, key=likelihood.value)
    # Every one of the nearest returns, and ever fewer of those farther off.
    reach = np.geomspace(1, len(ordered) / 4, _NEAR_MOVES) + np.arange(_NEAR_MOVES)
    for _ in range(_MAX_ROUNDS):
        theta, converged = climb(likelihood, theta, rest, LEAST_SHAPE_SUM)
        best = max(theta, *moved(theta, np.r_[-reach, 0, reach]), key=likelihood.value)
        if best is theta:
            return theta, converged
        theta = best
    return theta, False
