"""The numbers that Küchler and Tappe print for the DAX of 1996–1998."""

from .._law.distribution import BilateralGamma

PAPER_LAW = BilateralGamma(
    alpha_plus=1.55, lambda_plus=133.96, alpha_minus=0.94, lambda_minus=88.92
)
