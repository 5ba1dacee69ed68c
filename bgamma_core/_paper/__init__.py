"""The paper's DAX study: its printed numbers, and the same figures computed afresh."""

from .printed import PAPER_LAW, PAPER_OPTION
from .reproduction import reproduce_paper

__all__ = ["PAPER_LAW", "PAPER_OPTION", "reproduce_paper"]
