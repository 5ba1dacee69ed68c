"""Plain functions from results to HoloViews figures, for the dashboard and for notebooks."""

from .data import levels, returns
from .fit import cdf, density, levy_density, normal_limit, qq
from .paths import decomposition, price_paths, terminal_histogram
from .pricing import entropy_curve, measure_densities, price_curve, smile

__all__ = [
    "cdf",
    "decomposition",
    "density",
    "entropy_curve",
    "levels",
    "levy_density",
    "measure_densities",
    "normal_limit",
    "price_curve",
    "price_paths",
    "qq",
    "returns",
    "smile",
    "terminal_histogram",
]
