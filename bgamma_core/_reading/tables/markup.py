"""HTML tables, MHTML and Excel 2003 XML, which providers often save as .xls, become grids.

All go through lxml's HTML parser, since the XML is seldom well formed. It builds no tree, and
neither fetches nor expands any entity of the file's own.
"""

import email
import html
import re
from codecs import BOM_UTF8
from functools import partial
from typing import cast

import numpy as np

from ..._util.errors import ReadError
from ..._util.progress import Progress
from ..cells.shapes import Cell
from .decoding import decode
from .grid import Grid, Sheet
from .limits import READ_LIMITS, Allowance, check_shape

_BLOCK_CHARACTERS = 1 << 18
_DEEPEST = 500  # The parser searches all open tags at each stray closing one.
_START = re.compile(r"\s*<(!|\?xml|(\w+:)?(html|head|body|meta|style|div|table|workbook)\b)")
_WORKSHEET = re.compile(r"<(\w+:)?Worksheet\s")
_CELL = re.compile(r"<(\w+:)?(td|cell)\b", re.IGNORECASE)
_PAGE = re.compile(r"</?(html|head|body)\b[^<>]*>", re.IGNORECASE)
_NUMBER = re.compile(r"-?\d{1,30}(\.\d+)?([eE][-+]?\d\d?)?")
# Old pages leave these open, and the parser would then nest each row in the last.
_STYLING = re.compile(r"</?(?:font|span|[abiu]|strong|em|nobr|center)(?:\s[^<>]*)?>", re.IGNORECASE)
_HIDDEN = frozenset(["script", "style", "title", "xml", "comment", "sup", "worksheetoptions"])
_BREAKS = frozenset(["br", "p", "div", "caption", "li", "h1", "h2", "h3", "h4", "h5", "h6"])


def is_markup(text: str) -> bool:
    """A fragment may begin with any tag, but so does the header "<TICKER>,<DATE>"."""
    head = text[:20_000].lstrip().lower()
    return _START.match(head) is not None or (head.startswith("<") and "<td" in head)


def is_web_archive(text: str) -> bool:
    return re.search(r"(?im)^mime-version: *1", text[:5000]) is not None


def archived_pages(content: bytes | str, encoding: str | None) -> str:
    """The pages of an MHTML file as worksheets, since Excel saves a page for each of its own."""
    raw = content.encode(errors="replace") if isinstance(content, str) else content
    check_shape(raw.count(b"\n"), 1)
    try:
        parts = list(email.message_from_bytes(raw.removeprefix(BOM_UTF8).lstrip()).walk())
    except RecursionError:
        raise ReadError("The web archive is damaged: its parts nest without end.") from None
    pages = [p.get_payload(decode=True) for p in parts if p.get_content_type() == "text/html"]
    texts = (_PAGE.sub("", decode(cast(bytes, page), encoding)[0]) for page in pages)
    return "".join(f"<Worksheet >{text}</Worksheet>" for text in texts if _CELL.search(text))


def markup_sheets(text: str, progress: Progress) -> list[Sheet]:
    """The worksheets, or a whole page as one grid, with its headings as rows among the tables."""
    from lxml import etree

    if not _CELL.search(text):
        raise ReadError("The file is a web page or XML without a table. Save the data as CSV.")
    text = re.sub(r"<!\[CDATA\[([^\]<]*)]]>", lambda found: html.escape(found[1]), text)
    text = _STYLING.sub("", text)
    # To an HTML parser, the styles above the first worksheet would be unending CSS.
    first, collector = _WORKSHEET.search(text), _Collector()
    parser = etree.HTMLParser(target=collector, encoding="utf-8", no_network=True)
    for start in range(first.start() if first else 0, len(text), _BLOCK_CHARACTERS):
        progress(start / len(text))
        parser.feed(text[start : start + _BLOCK_CHARACTERS].encode())
    parser.close()
    sheets = [(name, rows) for name, rows in collector.sheets.items() if name or not first]
    return [Sheet(name, partial(_grid, rows, collector.allowance)) for name, rows in sheets]


def _grid(rows: list[list[Cell]], allowance: Allowance, _: Progress) -> Grid:
    shape = len(rows), max(map(len, rows), default=0)
    allowance.reserve(*shape)
    cells = np.full(shape, "", dtype=object)
    for position, row in enumerate(rows):
        cells[position, : len(row)] = row
    return Grid(cells, np.arange(1, len(rows) + 1), "row")


class _Collector:
    """The parser's target. A merged cell keeps its text in its leftmost column, as in a sheet."""

    def __init__(self) -> None:
        self.sheets: dict[str | None, list[list[Cell]]] = {}
        self.allowance = Allowance()
        self._row: list[Cell] = []
        self._text: list[str] = []
        self._cell: dict[str, str] | None = None  # The attributes of the open cell.
        self._hidden_by: str | None = None
        self._depth = 0
        self._begin_sheet(None)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, self._depth = tag.rpartition(":")[2], self._depth + 1
        given = {k.rpartition(":")[2]: v for k, v in attributes.items()} if attributes else {}
        if self._depth > _DEEPEST:
            raise ReadError(f"The page nests its tags more than the limit of {_DEEPEST} deep.")
        if self._hidden_by or tag in _HIDDEN:
            self._hidden_by = self._hidden_by or tag
        elif tag in ("td", "th", "cell"):
            self._end_cell()
            while self._taken.get(len(self._row), 0) > len(self._rows):
                self._row.append("")
            if "index" in given:
                self._row += [""] * (_count(given["index"]) - 1 - len(self._row))
            self._cell = given
        elif tag == "data" and self._cell is not None:
            self._cell |= given
        elif tag in _BREAKS and self._cell is not None:
            self._text.append(" ")
        elif tag in ("tr", "row", "table", "worksheet") or (tag in _BREAKS and not self._row):
            self.close()
            if tag == "worksheet":
                self._begin_sheet(given.get("name") or f"Sheet{len(self.sheets)}")

    def data(self, text: str) -> None:
        if not self._hidden_by and (self._cell is not None or not self._row):
            self._text.append(text)

    def end(self, tag: str) -> None:
        self._depth -= 1
        if self._hidden_by:
            self._hidden_by = None if tag.endswith(self._hidden_by) else self._hidden_by
        elif tag.endswith(("td", "th", "cell")):
            self._end_cell()
        elif tag.endswith("table"):
            self.close()
            self._taken.clear()
            self._add([])

    def close(self) -> None:
        """End the open row."""
        self._end_cell()
        if self._row:
            self._add(self._row)
            self._row = []

    def _begin_sheet(self, name: str | None) -> None:
        self._rows = self.sheets[name] = []
        self._width = 0
        self._taken: dict[int, int] = {}  # By column, the row at which a tall cell ends.

    def _add(self, row: list[Cell]) -> None:
        self._rows.append(row)
        self._width = max(self._width, len(row))
        check_shape(len(self._rows), self._width)
        self.allowance.reserve(1, len(row))
        self.allowance.spend([row])

    def _end_cell(self) -> None:
        if self._cell is None and not self._text:
            return
        text, cell = " ".join("".join(self._text).split()), self._cell
        self._text, self._cell = [], None
        if cell is None:
            if text:
                self._add([text[:500]])
            return
        width = max(_count(cell.get("colspan")), 1 + _count(cell.get("mergeacross")))
        if len(self._row) + width > READ_LIMITS["columns"]:
            check_shape(1, len(self._row) + width)
        if (height := _count(cell.get("rowspan"))) > 1:
            columns = range(len(self._row), len(self._row) + width)
            self._taken |= dict.fromkeys(columns, len(self._rows) + height)
        is_number = cell.get("type") == "Number" and _NUMBER.fullmatch(text)
        # Excel writes a time of day with its own first day as the date.
        value = float(text) if is_number else text.removeprefix("1899-12-31T")
        self._row += [value, *[""] * (width - 1)]


def _count(text: str | None) -> int:
    return int(text) if text and len(text) < 6 and text.isdecimal() else 0
