"""The bilateral Gamma law with mean 0 and variance 1, of which the two shapes are left free."""

import math
from functools import lru_cache, partial

import numpy as np
from scipy import special

from .._law.functions import Parameters, log_tails, logpdf
from .._law.table import Table
from .._util.checks import Array

# At the upper end the excess kurtosis is 0.003, which no sample tells from the Normal law's 0.
SHAPE_LIMITS = (0.05, 1000.0)
# Where α⁺ + α⁻ ≤ 1 the density has a pole, which a free mean would put on one of the returns.
LEAST_SHAPE_SUM = 1.05
# Of ln|z|: nearly every shock, since one outside costs as much as a thousand.
_TABLE_RANGE = (-11.0, 2.9)


def standardised(alpha_plus: float, alpha_minus: float) -> Parameters:
    factor = math.sqrt(1 / alpha_plus + 1 / alpha_minus)
    return Parameters(alpha_plus, alpha_plus * factor, alpha_minus, alpha_minus * factor)


def is_at_sum(shapes: Array, least: float = LEAST_SHAPE_SUM) -> bool:
    """Whether a search ended at the least sum, to its own tolerance."""
    return bool(shapes.sum() < least + 1e-4)


def log_density(alpha_plus: float, alpha_minus: float, shocks: Array) -> Array:
    """At a vector of shocks. A search moves the shapes least often, so their tables are kept."""
    result = np.empty(len(shocks))
    low, high = _TABLE_RANGE
    with np.errstate(divide="ignore"):
        logs = np.log(np.abs(shocks))
    inside = (low <= logs) & (logs <= high)
    for sign, shapes in ((1, (alpha_plus, alpha_minus)), (-1, (alpha_minus, alpha_plus))):
        rows = inside & (sign * shocks > 0)
        result[rows] = _right_side(*shapes).at(logs[rows])
    result[~inside] = logpdf(standardised(alpha_plus, alpha_minus), shocks[~inside])
    return result


@lru_cache(maxsize=16)
def _right_side(alpha_plus: float, alpha_minus: float) -> Table:
    return Table.of(partial(logpdf, standardised(alpha_plus, alpha_minus)), *_TABLE_RANGE)


def partial_moment(law: Parameters, order: int, z: Array) -> Array:
    """E[Xⁿ; X ≤ z], exactly: a power of a Gamma part, taken into its density, raises its shape."""
    a, rate_a, b, rate_b = law
    total = np.zeros(len(z))
    for ups in range(order + 1):
        downs = order - ups
        weight = special.poch(a, ups) / rate_a**ups * special.poch(b, downs) / (-rate_b) ** downs
        raised = Parameters(a + ups, rate_a, b + downs, rate_b)
        total += math.comb(order, ups) * weight * np.exp(log_tails(raised, z)[0])
    return total
