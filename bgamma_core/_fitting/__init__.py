"""Returns become a fitted law."""

from .estimate import fit, fit_moments, log_likelihood
from .result import Fit, load_fit
from .sample import nonzero_returns

__all__ = ["Fit", "fit", "fit_moments", "load_fit", "log_likelihood", "nonzero_returns"]
