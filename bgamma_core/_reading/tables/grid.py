"""A rectangle of raw cells that remembers where each row came from."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._util.progress import Progress
from ..._util.wording import list_some
from ..cells.date_patterns import date_pattern
from ..cells.dates import Dates, parse_dates
from ..cells.numbers import is_missing, number_pattern
from ..cells.shapes import Cell, Cells, Column, Rows, cell_text, shape_of

# How many of a row's cells are column names that a reader knows.
Recogniser = Callable[[list[str]], int]
_ENOUGH_ROWS = 20


class Kind(IntEnum):
    MISSING = 0
    NUMBER = 1
    DATE = 2
    TEXT = 3


@dataclass(frozen=True)
class Grid:
    """The cells of a text file, a sheet or a DataFrame. Short rows are padded with ""."""

    cells: NDArray[Any]  # Text is held as StringDType, which takes a quarter of the memory.
    lines: NDArray[np.int64]  # Each row's line in the file or row in the sheet, from 1.
    line_word: str = "line"
    widths: NDArray[np.int64] | None = None  # Fields in each row of text, before padding.
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    date_order: str | None = None  # The caller's, as is the decimal mark.
    decimal: str | None = None
    from_1904: bool = False  # Whether the workbook counts its serial dates from then.
    header_rows: tuple[int, ...] | None = None  # Known for a DataFrame.
    index_columns: int = 0  # Leading columns that hold a DataFrame's index.

    @property
    def n_rows(self) -> int:
        return int(self.cells.shape[0])

    @property
    def n_columns(self) -> int:
        return int(self.cells.shape[1])

    def column(self, position: int, start: int = 0, stop: int | None = None) -> Column:
        """One column's cells: stripped text, or floats where the source stored numbers."""
        return self.cells[start:stop, position].astype(object)

    def some_cells(self, rows: Rows, position: int) -> Column:
        """A few of one column's cells. NumPy 2.2 garbles long text in `cells[rows, position]`."""
        return np.array([self.cells[row, position] for row in rows.tolist()], dtype=object)

    def row(self, row: int) -> list[str]:
        """One row's cells as text."""
        return [cell_text(cell) for cell in self.cells[row].tolist()]

    def dates(self, cells: Cells) -> Dates:
        return parse_dates(cells, self.date_order, from_1904=self.from_1904)

    def fullness(self) -> float:
        """From 0 to 1, which is enough rows of numbers to be more than a cover or a summary."""
        numeric = (kinds_of(self.cells[:300, :30]) == Kind.NUMBER).any(axis=1)
        return min(numeric.sum() / _ENOUGH_ROWS, 1)

    def part(self, start: int, stop: int) -> "Grid":
        """These rows alone."""
        widths = None if self.widths is None else self.widths[start:stop]
        part = replace(self, cells=self.cells[start:stop], lines=self.lines[start:stop])
        return replace(part, widths=widths, header_rows=None)

    def turned(self) -> "Grid":
        """Rows for columns."""
        lines = np.arange(1, self.n_columns + 1)
        turned = replace(self, cells=self.cells.T, lines=lines, line_word="column", widths=None)
        return replace(turned, header_rows=None, index_columns=0)

    def where(self, rows: Rows | list[int] | range) -> str:
        """The rows as a reader would look them up, such as "lines 4, 9"."""
        lines = list_some([self.lines[row] for row in rows[:5]], total=len(rows))
        if len(rows) > 2 and rows[-1] - rows[0] == len(rows) - 1:
            lines = f"{self.lines[rows[0]]} to {self.lines[rows[-1]]}"
        return f"{self.line_word}{'' if len(rows) == 1 else 's'} {lines}"

    def preview(self, rows: int = 30, columns: int = 40) -> pd.DataFrame:
        """The top left corner as text, indexed by line number."""
        corner = self.cells[:rows, :columns].tolist()
        return pd.DataFrame(
            [[cell_text(cell)[:200] for cell in row] for row in corner],
            index=pd.Index(self.lines[:rows].copy(), name=self.line_word),
            columns=np.arange(min(columns, self.n_columns)) - self.index_columns,
            dtype=object,
        )


class Sheet(NamedTuple):
    name: str | None  # None for a source that has no sheets.
    load: Callable[[Progress], Grid]
    visible: bool = True


def kind_of(cell: Cell) -> Kind:
    """What a cell looks like on its own. An integer such as 20200131 counts as a number."""
    return _kind_of_shape(shape_of(cell)) if isinstance(cell, str) else Kind.NUMBER


def kinds_of(cells: NDArray[Any]) -> NDArray[np.int8]:
    kinds = [kind_of(cell) for cell in cells.ravel().tolist()]
    return np.array(kinds, dtype=np.int8).reshape(cells.shape)


@lru_cache(maxsize=4096)
def _kind_of_shape(shape: str) -> Kind:
    if number_pattern(shape):
        return Kind.NUMBER
    if is_missing(shape):
        return Kind.MISSING
    return Kind.DATE if date_pattern(shape) else Kind.TEXT
