"""The bilateral Gamma law and the numerical methods behind it."""

from .distribution import BilateralGamma, VarianceGammaParameters

__all__ = ["BilateralGamma", "VarianceGammaParameters"]
