"""The method of moments in closed form."""

import math

from .._util.checks import Array
from .functions import Parameters


def match_sample(x: Array) -> Parameters:
    """The parameters with this sample's first four moments."""
    mean = x.mean()
    centred = x - mean
    squares = centred * centred
    variance = squares.mean()
    third, fourth = float(squares @ centred) / len(x), float(squares @ squares) / len(x)
    return match_cumulants(mean, variance, third, fourth - 3 * variance**2)


def match_cumulants(mean: float, variance: float, third: float, fourth: float) -> Parameters:
    """The parameters with these four cumulants, or a ``ValueError`` that says why there are none.

    With r = (1/λ⁺, −1/λ⁻), the numbers cₙ = κₙ/(n − 1)! are α⁺r₁ⁿ + α⁻r₂ⁿ. They therefore obey a
    two-term recurrence, and r₁ and r₂ are the roots of its quadratic.
    """
    if not variance > 0:
        raise ValueError(f"The moments give a variance of {variance:.6g}; it must be positive.")
    std = math.sqrt(variance)
    skewness, excess = third / std / variance, fourth / variance / variance
    c1, c3, c4 = mean / std, skewness / 2, excess / 6
    if c4 <= c3 * c3:
        raise ValueError(
            "The moment equations have no solution: a bilateral Gamma law has excess kurtosis "
            f"above 1.5 × skewness² = {1.5 * skewness**2:.4g}, and here it is {excess:.4g}. "
            "The tails are too light for this much asymmetry; maximum likelihood still works."
        )
    if c1 * c3 >= 1:
        raise ValueError(
            "The moment equations have no solution: a bilateral Gamma law has mean × skewness "
            f"below 2 standard deviations, and here it is {c1 * skewness:.4g}. "
            "The mean lies too far from zero for this skewness; maximum likelihood still works."
        )
    root_sum, root_product = (c3 - c1 * c4) / (1 - c1 * c3), (c3 * c3 - c4) / (1 - c1 * c3)
    gap = math.sqrt(root_sum**2 - 4 * root_product)
    larger = (abs(root_sum) + gap) / 2
    smaller = -root_product / larger
    up, down = (larger, smaller) if root_sum > 0 else (smaller, larger)
    alpha_plus, alpha_minus = (1 + c1 * down) / (up * gap), (1 - c1 * up) / (down * gap)
    return Parameters(alpha_plus, 1 / (up * std), alpha_minus, 1 / (down * std))
