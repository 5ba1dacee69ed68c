"""The paper's DAX study: its printed numbers, and the same figures computed afresh."""

from .printed import PAPER_LAW

__all__ = ["PAPER_LAW"]
