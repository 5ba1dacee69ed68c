"""Option chains, and laws calibrated to them."""

from .calibration import Calibration, load_calibration
from .chain import OptionChain
from .estimate import calibrate
from .selection import QuoteSelection, select_quotes
from .synthetic import synthetic_chain

__all__ = [
    "Calibration",
    "OptionChain",
    "QuoteSelection",
    "calibrate",
    "load_calibration",
    "select_quotes",
    "synthetic_chain",
]
