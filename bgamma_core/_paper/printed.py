"""The numbers that Küchler and Tappe print for the DAX of 1996–1998."""

from types import MappingProxyType

from .._law.distribution import BilateralGamma

N_RETURNS = 750
FIRST_LEVEL = 2307.7
MOMENTS = (0.001032666257, 0.0002100280033, -0.0000008191504362, 0.0000002735163873)
MOMENT_LAW = BilateralGamma(
    alpha_plus=1.28, lambda_plus=119.75, alpha_minus=0.78, lambda_minus=80.82
)
PAPER_LAW = BilateralGamma(
    alpha_plus=1.55, lambda_plus=133.96, alpha_minus=0.94, lambda_minus=88.92
)

PAPER_OPTION = MappingProxyType({"spot": 5000.0, "strike": 5000.0, "maturity": 100.0})
LAMBDA, PHI, CALL = 139.47, 83.51, 290.75

# Kolmogorov, L¹ and L² distances
DISTANCES = {
    "GH": (0.0134, 0.0003, 0.0012),
    "NIG": (0.0161, 0.0004, 0.0013),
    "HYP": (0.0137, 0.0004, 0.0013),
    "Bilateral Gamma": (0.0160, 0.0003, 0.0013),
    "VG": (0.0497, 0.0011, 0.0044),
    "Normal": (0.0685, 0.0021, 0.0091),
}
# Significance level → threshold for the Kolmogorov distance
THRESHOLDS = {0.20: 0.039, 0.10: 0.045, 0.05: 0.050, 0.02: 0.055, 0.01: 0.059}
