"""The Term structure page's reading of an uploaded curve, with a way to overrule each decision."""

import io
from collections.abc import Callable
from typing import Any

import panel_material_ui as mui
from panel.viewable import Viewer

import bgamma_core as bg

from ..components import Task, Upload
from ..components.controls import FIELD
from ..components.layout import stack

_AUTO = {"Automatic": "auto"}
# Keyword of read_curve → its label and choices. The rest appear when the reader asks for them.
_USUAL: dict[str, tuple[str, dict[str, str]]] = {
    "kind": (
        "Rates are",
        {"Par yields": "par", "Zero rates": "zero", "Discount factors": "discount"},
    ),
    "units": (
        "Units",
        {"Per cent": "percent", "Fractions": "fraction", "Basis points": "basis_points"},
    ),
    "compounding": (
        "Compounding",
        {name.capitalize(): name for name in ("continuous", "annual", "semiannual", "quarterly")},
    ),
}
_ON_DEMAND: dict[str, tuple[str, dict[str, str]]] = {
    "column": ("Series", {}),
    "tenor_unit": ("Tenors are in", {unit: unit for unit in ("years", "months", "weeks", "days")}),
    "date_order": ("Date order", {"Day first": "DMY", "Month first": "MDY", "Year first": "YMD"}),
}


class CurveFile(Viewer):
    """Holds the bytes last received, and hands ``use`` each curve with the code that reads it."""

    def __init__(self, use: Callable[[bg.YieldCurve, str], None]) -> None:
        super().__init__()
        self._use, self._name = use, ""
        self._content: bytes | None = None
        self.task = Task()
        self.upload = Upload("Upload a curve", self.receive)
        self.options: dict[str, Any] = {
            "date": mui.TextInput(label="Date", placeholder="The latest, or 2024-09-20", **FIELD)
        } | {
            key: mui.Select(label=label, options=_AUTO | choices, **FIELD)
            for key, (label, choices) in (_USUAL | _ON_DEMAND).items()
        }
        for widget in self.options.values():
            widget.param.watch(lambda _: self._read(), "value")
        self._view = stack(self.upload)  # hidden controls would slow the page's first drawing

    def receive(self, content: bytes, name: str) -> None:
        self._content = None  # nothing is read while the options are reset
        for key, widget in self.options.items():
            widget.param.update(
                value="" if key == "date" else "auto", visible=key not in _ON_DEMAND
            )
        self._content, self._name = content, name
        self._view.objects = [self._view[0], *self.options.values()]
        self._read()

    def _read(self) -> None:
        if self._content is None:
            return
        file = io.BytesIO(self._content)
        file.name = self._name  # only a label, which may say "par" or "zero"
        values = {key: widget.value.strip() for key, widget in self.options.items()}
        chosen = {key: value for key, value in values.items() if value not in ("", "auto")}
        arguments = "".join(f", {key}={value!r}" for key, value in chosen.items())
        code = f"bg.read_curve({self._name!r}{arguments})"
        self.task.start(
            f"Reading {self._name}…",
            lambda _: bg.read_curve(file, **chosen),
            lambda curve: self._succeeded(curve, code),
            self._failed,
        )

    def _succeeded(self, curve: bg.YieldCurve, code: str) -> None:
        self._mark(None)
        # A note that names an option is of no use without its control.
        for key in ("tenor_unit", "date_order"):
            self.options[key].visible |= any(key in note for note in curve.notes)
        self._use(curve, code)

    def _failed(self, error: ValueError) -> None:
        key, text = getattr(error, "option", None), f"{self._name}: {error}"
        self._mark(key)
        if key == "column":
            names = getattr(error, "choices", ())
            self.options["column"].options = _AUTO | {name: name for name in names if name}
        if key in self.options:
            self.options[key].visible = True
            text += f" Here, set “{self.options[key].label}”."
        self.task.message.error(f"{text} The previous curve is still in use.")

    def _mark(self, at_fault: str | None) -> None:
        for key, widget in self.options.items():
            widget.error_state = key == at_fault

    def __panel__(self) -> Any:
        return self._view
