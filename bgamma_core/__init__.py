"""Bilateral Gamma models of financial returns."""

from ._errors import DataError as DataError
from ._reading import *  # noqa: F403
