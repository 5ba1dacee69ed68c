"""A column of cells becomes numbers. The decimal mark is decided from the whole column."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from ..._util.checks import Array
from ..._util.wording import quote
from ..log import question
from .shapes import LONGEST_VALUE, Cells, Column, Mask, Rows, group_by_shape

DECIMAL_MARKS = (".", ",")
_LARGEST = 1e150  # Beyond it, and its inverse, squares and ratios overflow.

_MISSING = re.compile(
    r"[\W_]*(|n\W?[acdev]|nan|nat|null|nil|none|missing|k\W*a|s\W?[do]|b\W?d|н\W?д|x|"
    r"no data|not available|holiday|closed)[\W_]*|#[^\W\d][^\d]*(/0)?!?",
    re.IGNORECASE,
)
_CURRENCY = (
    r"(?:[A-Z]{0,3} ?[$¢£¤¥\u20a0-\u20bf฿\\](?:US)?|USD[TC]?|EUR|GB[PXp]|JPY|CHF|CAD|AUD|NZD|CNY|"
    r"RMB|HKD|SGD|INR|KRW|TWD|SEK|NOK|DKK|PLN|CZK|HUF|RON|RUB|TRY|BRL|MXN|ZAR|ILS|THB|IDR|BTC|DM|"
    r"(?i:zł|kč|kr|ft|s?fr|rs|rp|rm|tl|lei|euro?|руб|грн|pts|pkt)\.?|[Rp円元원])"
)
_NUMBER = re.compile(
    r"""(?:=?"|')? ?"""  # Spreadsheets guard text as ="12" or '12.
    rf"(?P<open>\()? ?(?P<sign>[-+−–])? ?(?:{_CURRENCY} ?)?(?P<inner>[-+−–(])? ?"
    r"(?P<digits>[.,]?0(?:[0.,'’ ]*[0.,])?(?:[eE][-+]?0+)?) ?"
    rf"(?P<scale>[kKMB]|Mio\.?|Mrd\.?)? ?(?P<percent>%)? ?(?:{_CURRENCY})?(?P<close>[-−)])? ?"
    r"""(?:\*+|\([a-z]\)|\[\w\])?["']?"""  # A footnote mark.
)
# Groups of two are Indian lakhs and crores.
_DIGITS = {
    mark: re.compile(
        rf"(0*|0{{1,3}}([{other}'’ ]000)+|00?([{other}]00)+[{other}]000)([{mark}]0*)?([eE].*)?"
    )
    for mark, other in (".,", ",.")
}
_SCALES = {"k": 1e3, "K": 1e3, "M": 1e6, "Mio": 1e6, "B": 1e9, "Mrd": 1e9}


@dataclass(frozen=True)
class NumberPattern:
    digits: slice
    marks: tuple[str, ...]  # The decimal marks under which the digits are well formed.
    factor: float
    percent: bool


@dataclass(frozen=True)
class Numbers:
    """A parsed column. `values` is NaN where a cell is missing or `unreadable`."""

    values: Array
    unreadable: Mask
    decimal: str
    percent: bool  # Cells carry a % sign; the values are as written, not divided by 100.
    assumed: str | None = None  # A cell such as 1,234 that only convention could settle.


_Group = tuple[NumberPattern, Rows, Column]


def is_missing(shape: str) -> bool:
    """Whether a cell is blank or says that there is no value, as "null", "." and "#N/A" do."""
    return len(shape) <= LONGEST_VALUE and _MISSING.fullmatch(shape) is not None


@lru_cache(maxsize=4096)
def number_pattern(shape: str) -> NumberPattern | None:
    """How to read cells of this shape as numbers, or None if they are not numbers."""
    found = _NUMBER.fullmatch(shape) if len(shape) <= LONGEST_VALUE else None
    if found is None:
        return None
    marks = tuple(mark for mark in DECIMAL_MARKS if _DIGITS[mark].fullmatch(found["digits"]))
    bracketed = "(" in (found["open"], found["inner"])
    if not marks or bracketed != (found["close"] == ")"):
        return None
    negative = any(found[part] not in (None, "+") for part in ("sign", "inner", "close"))
    scale = _SCALES.get((found["scale"] or "").rstrip("."), 1.0)
    digits = slice(*found.span("digits"))
    return NumberPattern(digits, marks, -scale if negative else scale, bool(found["percent"]))


def parse_numbers(
    cells: Cells, decimal: str | None = None, fallback: Callable[[str], str | None] = lambda _: None
) -> Numbers:
    """Read cells with currency signs, thousands marks and missing-value words.

    If no cell shows which mark is the decimal one, `fallback` is called with a doubtful cell
    such as "1,234" and may return the mark. Otherwise `ReadError` asks for `decimal`.
    """
    values, unreadable, groups = _sort_cells(cells)
    assumed = None
    if decimal is None:
        decimal, doubtful = _proven_mark(groups)
        if doubtful and not (decimal := decimal or _smoother_mark(groups, values)):
            decimal, assumed = fallback(doubtful), doubtful
    if assumed and not decimal:
        problem = f"The mark in {quote(assumed)} could be a decimal or a thousands mark"
        raise question(f"{problem}, and no other cell settles it.", "decimal", DECIMAL_MARKS)
    decimal = decimal or "."
    for pattern, rows, texts in groups:
        if decimal in pattern.marks:
            values[rows] = _convert(pattern, texts, decimal)
        else:
            unreadable[rows] = True
    unreadable |= (np.abs(values) > _LARGEST) | ((np.abs(values) < 1 / _LARGEST) & (values != 0))
    values[unreadable] = np.nan
    percent = sum(len(rows) for p, rows, _ in groups if p.percent) > np.isfinite(values).sum() / 2
    return Numbers(values, unreadable, decimal, bool(percent), assumed)


def likely_values(cells: Cells, decimal: str | None = None) -> Array:
    """The values for a first look at a column, which is not worth a question about the mark."""
    return parse_numbers(cells, decimal, lambda _: ".").values


def proven_decimal_mark(cells: Cells) -> str | None:
    """The decimal mark, if some of the cells can be read in only one way."""
    return _proven_mark(_sort_cells(cells)[2])[0]


def _sort_cells(cells: Cells) -> tuple[Array, Mask, list[_Group]]:
    """The stored numbers, the cells that are neither number nor missing, and the written ones."""
    cells = np.asarray(cells, dtype=object)
    is_text = np.ones(len(cells), dtype=bool)
    if pd.api.types.infer_dtype(cells) != "string":
        is_text[:] = [isinstance(cell, str) for cell in cells]
    values, unreadable = np.full(len(cells), np.nan), np.zeros(len(cells), dtype=bool)
    values[~is_text] = cells[~is_text]
    written, groups = np.flatnonzero(is_text), []
    for shape, rows, texts in group_by_shape(cells[written]):
        if pattern := number_pattern(shape):
            groups.append((pattern, written[rows], texts))
        elif not is_missing(shape):
            unreadable[written[rows]] = True
    return values, unreadable, groups


def _proven_mark(groups: list[_Group]) -> tuple[str | None, str | None]:
    """The mark that most one-way cells demand, and a cell that could be read both ways."""
    votes = dict.fromkeys(DECIMAL_MARKS, 0)
    doubtful = None
    for pattern, rows, texts in groups:
        if len(pattern.marks) == 1:
            votes[pattern.marks[0]] += len(rows)
        elif mark := next((m for m in DECIMAL_MARKS if m in texts[0][pattern.digits]), None):
            doubtful = texts[0]
            # Nobody writes a hundred and twenty-three as 0,123.
            votes[mark] += sum(text[pattern.digits.start] == "0" for text in texts)
    winner = max(votes, key=votes.__getitem__)
    return (winner if votes[winner] else None), doubtful


def _smoother_mark(groups: list[_Group], stored: Array) -> str | None:
    """Next to 998, the cell 1,002 is a thousand and two; next to 1, it is not."""
    largest_step = {}
    for mark in DECIMAL_MARKS:
        values = stored.copy()
        for pattern, rows, texts in groups:
            values[rows] = _convert(pattern, texts, mark)
        sizes = np.abs(values[np.isfinite(values) & (values != 0)])
        largest_step[mark] = np.abs(np.diff(np.log10(sizes))).max(initial=0)
    smooth, rough = sorted(largest_step, key=largest_step.__getitem__)
    return smooth if largest_step[rough] - largest_step[smooth] > 1.5 else None


def _convert(pattern: NumberPattern, texts: Column, decimal: str) -> Array:
    digits = texts[0][pattern.digits]
    if digits != texts[0] or not digits.replace(".", "", decimal == ".").isdigit():
        table = str.maketrans(dict.fromkeys(".,'’ ") | {decimal: "."})
        joined = "\0".join([text[pattern.digits] for text in texts])
        texts = np.array(joined.translate(table).split("\0"), dtype=object)
    with np.errstate(over="ignore"):
        return texts.astype(np.float64) * pattern.factor
