"""Words and numbers on a page. Everything is escaped here, so users' text stays text."""

import html
import io
import math
import re
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import pandas as pd
import panel as pn
import panel_material_ui as mui

from .layout import stack

# Greys with transparency suit both themes.
CSS = """
.readout { display: flex; flex-wrap: wrap; gap: 4px 26px; margin: 0; }
.readout dt { font-size: 12.5px; opacity: 0.8; }
.readout dd { margin: 0; font-size: 19px; font-weight: 700; font-variant-numeric: tabular-nums; }
.scroll { overflow: auto; max-height: var(--table-height, none); white-space: var(--wrap); }
table { border-collapse: collapse; width: 100%; font-size: 13.5px; }
caption { text-align: left; font-weight: 700; font-size: 14px; padding: 6px 0; }
th, td { padding: 4px 10px; border-bottom: 1px solid #8884; text-align: left; vertical-align: top; }
thead th { border-bottom: 1.5px solid #8889; vertical-align: bottom; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
td.number { white-space: nowrap; }
tr.marked { background: #2f86d02a; }
.notes { margin: 0; padding: 0; list-style: none; font-size: 13.5px; overflow-wrap: anywhere; }
.notes li { margin: 3px 0; }
.message { padding: 8px 12px; border-left: 4px solid; font-size: 14px; overflow-wrap: anywhere; }
.message.error { border-color: #d9482b; background: #d9482b22; }
.message.notice { border-color: #e0a100; background: #e0a10022; }
"""

Format = str | Callable[[Any], str]


def number(value: Any, digits: int = 5) -> str:
    """A number to about this many significant digits, with a true minus sign."""
    if isinstance(value, Integral):
        text = f"{int(value):,}"
    elif math.isnan(value):
        text = "–"
    elif math.isinf(value):
        text = "∞" if value > 0 else "-∞"
    elif value == 0:
        text = "0"
    elif 1e-4 <= abs(value) < 1e10:
        text = f"{value:,.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"
    else:
        text = re.sub(r"e\+?(-?)0*", r"e\1", f"{value:.{min(digits, 4) - 1}e}")
    return text.replace("-", "−")


def _pane(**options: Any) -> pn.pane.HTML:
    options = {"sizing_mode": "stretch_width", "margin": (4, 0), **options}
    return pn.pane.HTML("", stylesheets=[CSS], disable_math=True, **options)


class Text:
    """A piece of HTML that a page shows and its report repeats."""

    def __init__(self, **options: Any) -> None:
        self._pane = _pane(**options)

    @property
    def html(self) -> str:
        return self._pane.object

    def __panel__(self) -> Any:
        return self._pane


class Readout(Text):
    """A row of headline figures."""

    def show(self, values: Mapping[str, str | float]) -> None:
        self.values = {k: v if isinstance(v, str) else number(v) for k, v in values.items()}
        items = (
            f"<div><dt>{html.escape(label)}</dt><dd>{html.escape(value)}</dd></div>"
            for label, value in self.values.items()
        )
        self._pane.object = f'<dl class="readout">{"".join(items)}</dl>'


class Notes(Text):
    """Plain sentences about the result on screen."""

    def show(self, notes: Iterable[str | None]) -> None:
        items = "".join(f"<li>{html.escape(note)}</li>" for note in notes if note)
        self._pane.param.update(object=f'<ul class="notes">{items}</ul>', visible=bool(items))


class Message(Text):
    """An error or a notice, hidden while there is none."""

    def __init__(self) -> None:
        super().__init__(visible=False)
        self.text = ""

    def error(self, text: object) -> None:
        self._show("error", str(text))

    def notice(self, text: object) -> None:
        self._show("notice", str(text))

    def clear(self) -> None:
        if self.text:
            self._show("notice", "")

    def _show(self, kind: str, text: str) -> None:
        self.text = text
        box = f'<div role="alert" class="message {kind}">{html.escape(text)}</div>' if text else ""
        self._pane.param.update(object=box, visible=bool(text))


class Table(Text):
    """A titled table with a button that downloads it, unrounded, as CSV."""

    MAX_ROWS = 300

    def __init__(self, title: str, filename: str, *, max_height: int | None = None) -> None:
        super().__init__(
            styles={"--table-height": f"{max_height}px", "--wrap": "nowrap"} if max_height else {}
        )
        self.title, self.frame = title, pd.DataFrame()
        download = mui.FileDownload(
            callback=lambda: io.BytesIO(to_csv(self.frame).encode("utf-8-sig")),
            filename=f"{filename}.csv",
            label="CSV",
            variant="text",
            size="small",
            margin=0,
            styles={"position": "absolute", "right": "0", "top": "4px"},
        )
        self._view = stack(self._pane, download, styles={"position": "relative"}, visible=False)

    def show(
        self,
        frame: pd.DataFrame,
        formats: Mapping[str, Format] | None = None,
        marked: Any = None,
        texts: pd.DataFrame | None = None,
    ) -> None:
        """Show the columns, not the index.

        ``marked`` is the index label of a row to highlight. ``texts`` replaces the cells on screen.
        """
        self.frame, formats = frame, formats or {}
        kinds = ["number" if pd.api.types.is_numeric_dtype(t) else "text" for t in frame.dtypes]
        head = "".join(
            f'<th scope="col" class="{kind}">{html.escape(str(name))}</th>'
            for name, kind in zip(frame.columns, kinds, strict=True)
        )
        rows = []
        for label, *values in (frame if texts is None else texts).head(self.MAX_ROWS).itertuples():
            cells = "".join(
                f'<td class="{kind}">{html.escape(_cell(value, formats.get(name)))}</td>'
                for name, kind, value in zip(frame.columns, kinds, values, strict=True)
            )
            rows.append(f'<tr class="{"marked" if label == marked else ""}">{cells}</tr>')
        title = self.title
        if len(frame) > self.MAX_ROWS:
            title += f" (the first {self.MAX_ROWS} of {len(frame):,} rows; the CSV has them all)"
        self._pane.object = (
            f'<div class="scroll" tabindex="0"><table><caption>{html.escape(title)}</caption>'
            f"<thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table></div>"
        )
        self._view.visible = True

    def clear(self) -> None:
        self.frame, self._pane.object, self._view.visible = pd.DataFrame(), "", False

    def __panel__(self) -> Any:
        return self._view


def to_csv(frame: pd.DataFrame) -> str:
    """CSV in which no text can be taken for a formula by a spreadsheet."""

    def defuse(value: Any) -> Any:
        risky = isinstance(value, str) and re.match(r"[\t\r]|\s*[=+\-@＝＋－＠]", value)
        return f"'{value}" if risky else value

    return frame.map(defuse).rename(columns=defuse).to_csv(index=False)


def _cell(value: Any, style: Format | None) -> str:
    if pd.isna(value):
        return "–"
    if callable(style):
        return style(value)
    if isinstance(value, pd.Timestamp):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, Real) and not isinstance(value, bool):
        return format(value, style).replace("-", "−") if style else number(value)
    return str(value)
