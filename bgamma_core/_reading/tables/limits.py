"""How much the readers accept. Each limit is checked before the memory is spent."""

from collections.abc import Mapping
from types import MappingProxyType

from ..._util.errors import ReadError
from ..cells.shapes import Cell

READ_LIMITS: Mapping[str, int] = MappingProxyType(
    {
        "bytes": 200_000_000,
        "unpacked_bytes": 400_000_000,
        "rows": 3_000_000,
        "columns": 10_000,
        "cells": 30_000_000,
    }
)
_POINTER_BYTES, OBJECT_BYTES = 8, 24  # The second is what a Python object adds to a value.


class Allowance:
    """Counts the memory that the sheets of one file take, since one text can fill many cells."""

    def __init__(self) -> None:
        self._used = 0

    def reserve(self, n_rows: int, n_columns: int) -> None:
        check_shape(n_rows, n_columns)
        check_unpacked_bytes(self._used + _POINTER_BYTES * n_rows * n_columns)
        self._used += _POINTER_BYTES * n_rows * n_columns

    def spend(self, rows: list[list[Cell]]) -> None:
        sizes = [len(cell) if isinstance(cell, str) else 0 for row in rows for cell in row if cell]
        self._used += OBJECT_BYTES * len(sizes) + sum(sizes)
        check_unpacked_bytes(self._used)


def check_bytes(size: int) -> None:
    if size > READ_LIMITS["bytes"]:
        raise ReadError(f"The file is larger than the limit of {READ_LIMITS['bytes'] / 1e6:g} MB.")


def check_unpacked_bytes(size: int) -> None:
    if size > (most := READ_LIMITS["unpacked_bytes"]):
        problem = f"The file unpacks to more than the limit of {most / 1e6:g} MB."
        raise ReadError(f"{problem} Save the table alone as CSV.")


def check_shape(rows: int, columns: int) -> None:
    for unit, size in (("rows", rows), ("columns", columns), ("cells", rows * columns)):
        if size > READ_LIMITS[unit]:
            raise ReadError(f"The table has more than the limit of {READ_LIMITS[unit]:,} {unit}.")
