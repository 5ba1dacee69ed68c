"""Option chains from files and Yahoo Finance, and laws calibrated to them."""

from .calibration import Calibration, calibrate
from .chain import OptionChain
from .reader import read_chain
from .selection import QuoteSelection, select_quotes
from .synthetic import synthetic_chain
from .yahoo import download_chain

__all__ = [
    "Calibration",
    "OptionChain",
    "QuoteSelection",
    "calibrate",
    "download_chain",
    "read_chain",
    "select_quotes",
    "synthetic_chain",
]
