"""The Data page's reading of an upload or pasted text, with a way to overrule each decision."""

import re
from collections.abc import Callable
from typing import Any

import pandas as pd
import panel_material_ui as mui
from panel.viewable import Viewer

import bgamma_core as bg

from ..components import Table, Task, Upload, grid
from ..components.controls import FIELD, button, toggle
from ..components.layout import stack
from ..state import Source

MAX_PASTED = 2_000_000  # characters; a much longer message would break the connection
_AUTO = "auto"
# Keyword of read_prices → its label, and the choices that do not depend on the file.
_CHOICES: dict[str, tuple[str, dict[str, Any]]] = {
    "column": ("Series", {}),
    "date_column": ("Dates", {"No dates": "none"}),
    "date_order": ("Date order", {"Day first": "DMY", "Month first": "MDY", "Year first": "YMD"}),
    "decimal": ("Decimal mark", {"Point": ".", "Comma": ","}),
    "separator": (
        "Separator",
        {"Comma": ",", "Semicolon": ";", "Tab": "\t", "Bar": "|", "Spaces": " ", "One column": ""},
    ),
    "sheet": ("Sheet", {}),
    "kind": (
        "Contents",
        {"Prices": "prices", "Simple returns": "returns", "Log returns": "log_returns"},
    ),
    "units": ("Units of returns", {"Per cent": "percent", "Fractions": "fraction"}),
    "duplicates": ("Repeated dates", {"Keep the first": "first", "Keep the last": "last"}),
}
_TYPED = {
    "encoding": "Encoding",
    "header_rows": "Header lines",
    "periods_per_year": "Periods a year",
}


class FileReader(Viewer):
    """Holds the bytes last received, and reads them again whenever a decision is overruled."""

    def __init__(self, use: Callable[[Source], None]) -> None:
        super().__init__()
        self._use, self._filling = use, False
        self._content: bytes | None = None
        self._name = ""
        self.task = Task()
        self.upload = Upload("Upload a file", self.receive)
        self.preview = Table("The top of the file", "preview", max_height=210)
        self.options: dict[str, Any] = {
            key: mui.Select(label=label, options={"Automatic": _AUTO}, **FIELD)
            for key, (label, _) in _CHOICES.items()
        } | {key: mui.TextInput(label=label, **FIELD) for key, label in _TYPED.items()}
        for widget in self.options.values():
            widget.param.watch(lambda _: None if self._filling else self._read(), "value")
        self._details = stack(grid(*self.options.values(), least=185), self.preview)
        self._toggle = mui.Switch(
            label="Show or change how the file was read", size="small", margin=(4, 0)
        )
        self._toggle.link(self._details, value="visible")
        self._details.visible = False
        self._view = stack(self._toggle, self._details, visible=False)

        self.pasted = mui.TextAreaInput(
            label="Paste a table, with or without dates",
            rows=5,
            max_length=MAX_PASTED,
            sizing_mode="stretch_width",
            margin=(8, 0, 0, 0),
        )
        self.paste_box = stack(
            self.pasted,
            button("Read the text", self.read_pasted, variant="contained"),
            visible=False,
        )
        self.paste_toggle = toggle("Paste", self.paste_box, sizing_mode="stretch_width")

    def receive(self, content: bytes, name: str) -> None:
        self._content, self._name = content, name
        self._filling = True
        for key, widget in self.options.items():
            if key in _CHOICES:
                widget.param.update(options={"Automatic": _AUTO, **_CHOICES[key][1]}, value=_AUTO)
            else:
                widget.value = ""
            widget.helper_text = ""
        self._filling = False
        self._read()

    def forget(self) -> None:
        self.task.cancel()
        self._content, self._view.visible = None, False

    def read_pasted(self) -> None:
        text = self.pasted.value_input or self.pasted.value
        if len(text) >= MAX_PASTED:
            self.task.message.error(
                f"Pasted text is limited to {MAX_PASTED:,} characters. Upload a file instead."
            )
        else:
            self.receive(text.encode(), "pasted.txt")

    def _read(self) -> None:
        content, name = self._content, self._name
        if content is None:
            return
        try:
            overrides = self._overrides()
        except ValueError as error:
            self.task.message.error(error)
            return
        self.task.start(
            f"Reading {name}…",
            lambda progress: Source.from_file(content, name, overrides, progress),
            self._succeeded,
            self._failed,
        )

    def _overrides(self) -> dict[str, Any]:
        chosen = {
            key: self.options[key].value for key in _CHOICES if self.options[key].value != _AUTO
        }
        if chosen.get("date_column") == "none":  # in the list, False would equal position 0
            chosen["date_column"] = False
        encoding, lines, per_year = (self.options[key].value.strip() for key in _TYPED)
        if encoding:
            chosen["encoding"] = encoding
        if lines:
            if not re.fullmatch(r"[0-9, ]+", lines):
                raise ValueError(
                    "Header lines must be line numbers, such as 1 or 2, 3. Type 0 for none."
                )
            chosen["header_rows"] = [int(line) for line in re.findall(r"\d+", lines) if int(line)]
        if per_year:
            if not re.fullmatch(r"[0-9]+(\.[0-9]*)?", per_year):
                raise ValueError("Periods a year must be a number, such as 252.")
            chosen["periods_per_year"] = float(per_year)
        return chosen

    def _succeeded(self, source: Source) -> None:
        history, layout = source.history, source.history.layout
        assert layout is not None
        dates = {f"{i}: {name}": i for i, name in enumerate(layout.headers[:200])}
        extra: dict[str, dict[str, Any]] = {
            "column": {label: label for label in layout.columns},
            "date_column": dates,
            "sheet": {sheet: sheet for sheet in layout.sheets},
        }
        for key in _CHOICES:
            decided = getattr(layout, key, None)
            self._offer(
                key,
                extra.get(key, {}),
                "none" if key == "date_column" and decided is None else decided,
            )
        decisions = (
            layout.encoding,
            ", ".join(map(str, layout.header_rows)) or "0",
            f"{history.periods_per_year:g}",
        )
        for key, decision in zip(_TYPED, decisions, strict=True):
            self.options[key].helper_text = f"Read as: {decision}" if decision else ""
        self.options["sheet"].visible = bool(layout.sheets)
        self._show(layout.preview, None)
        self._use(source)

    def _failed(self, error: ValueError) -> None:
        key = getattr(error, "option", None)
        text = f"{self._name}: {error}"
        if key in _CHOICES and not _CHOICES[key][1]:
            self._offer(
                key, {str(choice): choice for choice in getattr(error, "choices", ())}, None
            )
        if key in self.options:
            self.options[key].visible = True
            text += f" Here, set “{self.options[key].label}” below."
        if isinstance(error, bg.ReadError):
            self._show(error.preview, key)
        self._toggle.value = self._toggle.value or key in self.options
        self.task.message.error(f"{text} The previous data are still in use.")

    def _offer(self, key: str, extra: dict[str, Any], decided: Any) -> None:
        """Fill a list of choices, and say below it what the reader decided."""
        widget, choices = self.options[key], {**_CHOICES[key][1], **extra}
        read_as = [f"Read as: {name}" for name, value in choices.items() if value == decided]
        self._filling = True
        widget.param.update(
            options={"Automatic": _AUTO, **choices}, helper_text="".join(read_as[:1])
        )
        self._filling = False

    def _show(self, preview: pd.DataFrame | None, at_fault: str | None) -> None:
        for key, widget in self.options.items():
            widget.error_state = key == at_fault
        if preview is None:
            self.preview.clear()
        else:
            cells = preview.iloc[:, :30].rename(columns=lambda position: f"Column {position}")
            self.preview.show(cells.rename_axis("Line").reset_index())
        self._view.visible = True

    def __panel__(self) -> Any:
        return self._view
