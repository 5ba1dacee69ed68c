"""GARCH with bilateral Gamma shocks. Only ``distribution``, ``climb`` and ``search`` load arch."""

from .estimate import arch_distribution, fit_garch
from .result import GarchFit
from .simulation import GarchPaths

__all__ = ["GarchFit", "GarchPaths", "arch_distribution", "fit_garch"]
