"""Cells grouped by shape: their text with every digit replaced by 0.

A million dates or numbers have only a few shapes. Each shape is interpreted once, and its cells
are then converted together.
"""

import datetime
import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

# A cell is stripped text, or a float where a workbook or DataFrame stored a number.
Cell = str | float
Cells = Sequence[Cell] | NDArray[Any]
Rows = NDArray[np.intp]
Mask = NDArray[np.bool_]
Column = NDArray[np.object_]

LONGEST_VALUE = 80
_MOST_SHAPES = 5000  # Numbers and dates never have so many; rarer shapes count as plain text.
_ZEROS = str.maketrans("123456789", "000000000")
_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060\ufeff¹²³⁰⁴-⁹]")


def stored_cell(value: Any) -> Cell:
    """A typed value as a cell: numbers stay numbers, and dates become ISO text."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, int | float | np.number) and not isinstance(value, bool):
        return float(value) if value == value else ""
    if isinstance(value, datetime.datetime):
        # Spreadsheets keep time as a fraction of a day, so 09:30 can come back as 09:29:59.999.
        if value.microsecond >= 999_000:
            value += datetime.timedelta(microseconds=1_000_000 - value.microsecond)
        return value.isoformat(" ")
    return str(value)


def cell_text(cell: Cell) -> str:
    """A cell as text; a whole number has no decimal point."""
    return cell if isinstance(cell, str) else repr(float(cell)).removesuffix(".0")


def as_text(cells: Cells) -> Column:
    cells = np.asarray(cells, dtype=object)
    if pd.api.types.infer_dtype(cells) == "string":
        return cells
    return np.array([cell_text(cell) for cell in cells], dtype=object)


def shape_of(text: str) -> str:
    return _plain(text[: LONGEST_VALUE + 1]).translate(_ZEROS)


def group_by_shape(texts: Column) -> Iterator[tuple[str, Rows, Column]]:
    """Each shape, with the positions and the normalised text of its cells."""
    if not len(texts):
        return
    joined = "\0".join(texts)
    if joined.count("\0") >= len(texts):
        joined = "\0".join(text.replace("\0", "\ufffd") for text in texts)
    if not joined.isascii():
        joined = _plain(joined)
        texts = np.array(joined.split("\0"), dtype=object)
    codes, shapes = pd.factorize(np.array(joined.translate(_ZEROS).split("\0"), dtype=object))
    if len(shapes) > _MOST_SHAPES:
        common = np.argsort(-np.bincount(codes), kind="stable")[:_MOST_SHAPES]
        codes, shapes = pd.factorize(np.where(np.isin(codes, common), shapes[codes], "text"))
    for shape, rows in zip(shapes, rows_by_code(codes), strict=True):
        yield shape, rows, texts[rows]


def rows_by_code(codes: Rows) -> list[Rows]:
    """The positions of each code from 0 up."""
    return np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])


def _plain(text: str) -> str:
    """Full-width digits and fixed spaces become ASCII; footnote and direction marks go."""
    return unicodedata.normalize("NFKC", _INVISIBLE.sub("", text))
