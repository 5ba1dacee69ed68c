"""A grid becomes a table: named columns over the rows that hold data."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..._util.errors import ReadError
from ..._util.wording import quote
from ..cells.date_patterns import clock_pattern
from ..cells.numbers import Numbers, parse_numbers, proven_decimal_mark
from ..cells.shapes import Cells, Column, Rows, shape_of
from ..cells.vocabulary import Role, fold, role_of
from ..log import question, which_one
from .bounds import find_body, find_header, recognised_row
from .delimited import ALIGNED, SPACES
from .grid import Grid, Kind, Recogniser, kinds_of

Lines = int | Sequence[int] | None
_SAMPLE_CELLS = 100_000


class Table:
    """The one way in which every reader finds its header and its rows.

    The header is on the `lines` given (0 or () for none), or else is the row with the most names
    that the reader can `recognise`, or else is sought above the first block of numbers.

    Attributes:
        body, repeats: The grid's rows of data, and the copies of the header among them. The
            methods count rows from the first of the body.
        header_rows: Rows of the grid, the one with the field names first.
        fields: Such as "Close"; empty where a column has no name.
        series: Such as "AAPL", from a second header row; else empty.
        leading, sample: The first rows; and those with others spread over the rest, in order.
        kinds: What each column mostly holds.
    """

    def __init__(
        self, grid: Grid, lines: Lines = None, recognise: Recogniser | None = None
    ) -> None:
        rows = [recognised_row(grid, recognise)] if recognise else _rows_at(grid, lines)
        self.grid = grid
        self.body, self.repeats = find_body(grid, max(rows) if rows else None)
        data = grid.cells[self.body.start : self.body.stop]
        size = min(200, max(10, _SAMPLE_CELLS // grid.n_columns // 2))
        self.leading, spread = data[:size].astype(object), data[size :: max(1, len(data) // size)]
        self.sample = np.concatenate([self.leading, spread.astype(object)])
        self.kinds = [self._kind(i, kinds) for i, kinds in enumerate(kinds_of(self.sample).T)]
        numeric = self.positions(Kind.NUMBER) or list(range(1, grid.n_columns))
        self.header_rows, self.fields, self.series = find_header(
            grid, self.body.start, numeric, rows
        )
        if grid.widths is not None:
            self._align(grid.widths)
        tickers = list(filter(self._may_hold_tickers, self.positions(Kind.DATE)))
        if len(tickers) < self.kinds.count(Kind.DATE):
            self.kinds = [Kind.TEXT if i in tickers else kind for i, kind in enumerate(self.kinds)]
        if recognise and rows and not self.header_rows:
            self.header_rows, self.fields = rows, grid.row(rows[0])

    def data_rows(self) -> Rows:
        """The grid's rows of the body, without the copies of the header."""
        return np.setdiff1d(np.arange(self.body.start, self.body.stop), self.repeats, True)

    def cells(self, position: int) -> Column:
        return self.grid.column(position, self.body.start, self.body.stop)

    def positions(self, kind: Kind) -> list[int]:
        return [i for i, found in enumerate(self.kinds) if found == kind]

    def name(self, position: int) -> str:
        unnamed = position - self.grid.index_columns
        return self.fields[position] or ("Index" if unnamed < 0 else f"Column {unnamed}")

    def role(self, position: int) -> Role:
        return role_of(self.fields[position])

    def where(self, rows: Rows) -> str:
        return self.grid.where(rows + self.body.start)

    def position(self, column: str | int, option: str) -> int:
        """The column with this name or zero-based position, given as the keyword `option`."""
        names = [self.name(i) for i in range(self.grid.n_columns)]
        for position, name in enumerate(names):
            if column == position - self.grid.index_columns or fold(str(column)) == fold(name):
                return position
        raise which_one(f"There is no column {quote(column)}.", option, names)

    def numbers(self, cells: Cells, smooth: bool = True) -> Numbers:
        """Parse cells of this table; where they leave the decimal mark open, the rest decides.

        Unless the values are `smooth`, as prices in time are, their steps count for nothing.
        """
        mark = self.grid.decimal
        if not smooth:
            mark = mark or proven_decimal_mark(cells) or self._proven_mark
        numbers = parse_numbers(cells, mark, lambda cell: self._proven_mark or self._usual(cell))
        return replace(numbers, assumed=None) if numbers.assumed and self._proven_mark else numbers

    @cached_property
    def _proven_mark(self) -> str | None:
        return proven_decimal_mark(self.sample[:, self.positions(Kind.NUMBER)].ravel())

    def _usual(self, doubtful: str) -> str | None:
        """Commas between fields go with a decimal point. Semicolons go with either mark."""
        if self.grid.separator == "," or ("." in doubtful and self.grid.separator != ";"):
            return "."
        return None

    def _kind(self, position: int, kinds: NDArray[np.int8]) -> Kind:
        """A series that starts late or ends early can slip between the sampled rows."""
        if not kinds.any():
            column = self.grid.cells[self.body.start : self.body.stop, position]
            filled = np.flatnonzero(column != "")[:100] + self.body.start
            kinds = kinds_of(self.grid.some_cells(filled, position))
        return Kind(int(np.bincount(kinds[kinds != Kind.MISSING], minlength=1).argmax()))

    def _may_hold_tickers(self, position: int) -> bool:
        """Beside real dates, MAR21 and Q121 are the names of series."""
        codes = all(re.fullmatch(r"[A-Za-z]+\d+", str(c)) for c in self.sample[:10, position])
        return self.role(position) == Role.SYMBOL or (codes and self.role(position) != Role.DATE)

    def _align(self, widths: NDArray[np.int64]) -> None:
        """Make sure that each name sits above its own values."""
        grid, in_body = self.grid, widths[self.body.start : self.body.stop]
        usual = int(np.median(in_body))
        named = int(widths[self.header_rows].max()) if self.header_rows else usual
        # Names with spaces in them fall apart, and a short row of unknown words is only metadata.
        fell_apart = grid.separator == SPACES and usual < named
        stub = 2 * named <= usual and self.role(0) not in (Role.DATE, Role.TIME) and usual > 3
        lacks_names = usual > named and self.kinds[usual - 1] == Kind.NUMBER
        filled = [i for i in range(usual) if lacks_names and not self._is_filler(i)]
        if usual == named + 1 and self._has_row_names(usual):
            self.fields = ["", *self.fields[:-1]]
        elif lacks_names and len(filled) == named:
            names = dict(zip(filled, self.fields, strict=False))
            self.fields = [names.get(i, "") for i in range(grid.n_columns)]
        elif fell_apart or stub:
            self.header_rows = []
            self.fields = self.series = [""] * grid.n_columns
        elif grid.separator in (SPACES, ALIGNED, ","):
            for row in np.flatnonzero(in_body > named):
                _refuse_split_number(grid, self.body[row], named)

    def _is_filler(self, position: int) -> bool:
        """A doubled separator, or a time split from its date, makes a column that has no name."""
        cells = self.sample[:, position]
        is_time = clock_pattern(shape_of(str(cells[0]))) is not None
        return not any(cells != "") or (is_time and self.role(position) != Role.TIME)

    def _has_row_names(self, width: int) -> bool:
        """R and printed DataFrames put a label before each row and no name above the labels."""
        if self.kinds[width - 1] == Kind.MISSING:
            return False
        if self.kinds[0] == Kind.DATE:
            if self.role(0) == Role.UNKNOWN:
                return not str(self.sample[0, -1]).isdigit()
            return self.role(0) < Role.UNKNOWN or self.role(0) == Role.OTHER_PRICE
        labels = self.leading[:5, 0]
        counted = all(str(label).isdecimal() for label in labels)
        return counted and bool((np.diff(labels.astype(float)) == 1).all())


def _rows_at(grid: Grid, lines: Lines) -> list[int] | None:
    lines = grid.header_rows if lines is None else lines
    if lines is None:
        return None
    if isinstance(lines, int | np.integer):
        lines = [lines] if lines else []
    rows = np.flatnonzero(np.isin(grid.lines, list(lines))).tolist()
    if len(rows) != len(set(lines)):
        span = f"{grid.line_word}s {grid.lines[0]} to {grid.lines[-1]}"
        raise question(f"The header must be within {span}, not on {lines!r}.", "header_rows")
    return rows


def _refuse_split_number(grid: Grid, row: int, named: int) -> None:
    """An unquoted 1,234.5 takes two fields and moves every later value one column along."""
    cells = grid.row(row)
    if not any(cells[named:]):
        return
    split = re.search(r"(^|\0)[^\w\0]{0,2}\d[\d.]*(?<!\.\d\d)(?<!\.\d)\0\d", "\0".join(cells))
    if split or (grid.separator != "," and re.search(r"\d", cells[named])):
        raise ReadError(
            f"There are more fields than the {named} expected on {grid.where([row])} "
            f"({quote((grid.separator or '').join(cells))}), so a number may be split in two. "
            "Quote the numbers, or save the file with another separator.",
            "separator",
        )
