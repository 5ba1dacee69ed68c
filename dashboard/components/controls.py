"""Widgets for parameters, and the check that stands between a widget and its parameter."""

import math
from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as mui
import param
from bokeh.models import PrintfTickFormatter

import bgamma_core as bg

from .layout import stack
from .text import number

FIELD = {"sizing_mode": "stretch_width", "margin": (7, 0), "size": "small"}
# Where the label would only repeat what is beside it, it is left to screen readers.
_UNSEEN_LABEL = {"& .MuiFormLabel-root": {"display": "none"}}


def button(label: str, action: Callable[[], Any], **options: Any) -> mui.Button:
    options = {"variant": "outlined", "size": "small", "margin": (4, 0), **options}
    return mui.Button(label=label, on_click=lambda _: action(), **options)


def toggle(label: str, target: Any, **options: Any) -> mui.Button:
    """A button that shows and hides ``target``, and is filled while it shows."""

    def flip() -> None:
        target.visible = not target.visible
        control.variant = "contained" if target.visible else "outlined"

    control = button(label, flip, **options)
    return control


def widget_for(parameter: param.Parameter, **options: Any) -> Any:
    """The usual widget for a parameter's type, not yet linked to it."""
    options = {**FIELD, **options}
    if isinstance(parameter, param.Boolean):
        return mui.Switch(**options)
    if isinstance(parameter, param.Integer):
        return mui.IntInput(step=parameter.step or 1, **options)
    if isinstance(parameter, param.Number):
        return mui.FloatInput(
            step=parameter.step or 0.1, format=PrintfTickFormatter(format="%.10g"), **options
        )
    if not isinstance(parameter, param.Selector):
        return mui.TextInput(**options)
    choices = dict(parameter.get_range())
    if isinstance(parameter, param.ListSelector):
        return mui.CheckBoxGroup(options=choices, inline=False, **options)
    if sum(map(len, choices)) <= 20 and len(choices) <= 3:
        return mui.RadioButtonGroup(options=choices, **options)
    return mui.Select(options=choices, **options)


def check(parameter: param.Parameter, label: str, value: Any) -> None:
    """Raise a ``ValueError`` in a visitor's words unless the parameter can take this value."""
    if isinstance(parameter, param.Selector):
        values = value if isinstance(parameter, param.ListSelector) else [value]
        if any(each not in parameter.objects for each in values):
            raise ValueError(f"{label} must be one of {', '.join(map(str, parameter.objects))}.")
    if not isinstance(parameter, param.Number) or (value is None and parameter.allow_None):
        return
    low, high = parameter.bounds or (-math.inf, math.inf)
    closed = parameter.inclusive_bounds[0]
    if value is None or not (low <= value <= high) or (value == low and not closed):
        least = f"at least {low:,.10g}" if closed else f"above {low:,.10g}"
        raise ValueError(f"{label} must be a number {least} and at most {high:,.10g}.")


class DatePicker(mui.DatePicker):
    """Ignores a year that is still being typed, on which the original raises an error."""

    def _process_property_change(self, msg: dict[str, Any]) -> dict[str, Any]:
        try:
            return super()._process_property_change(dict(msg))
        except ValueError:
            return {}


def parse_number(text: str) -> float:
    """What a visitor typed, or NaN, which the parameter's check then explains."""
    try:
        return float(text.replace("−", "-"))
    except ValueError:
        return math.nan


class LogSlider:
    """A slider on a log scale beside a box for typing. ``on_change`` fires during the drag.

    Updating the box is costly. With ``live_box=False`` it waits until the handle is let go.
    """

    def __init__(
        self,
        label: str,
        on_change: Callable[[float], Any],
        *,
        box_width: int = 96,
        live_box: bool = True,
    ) -> None:
        self._on_change, self._live_box = on_change, live_box
        self._showing, self._text = False, ""
        self._dragged: float | None = None
        self.slider = mui.FloatSlider(
            start=0,
            end=1,
            step=0.002,
            show_value=False,
            tooltips=False,
            size="small",
            label=label,
            sizing_mode="stretch_width",
            margin=(8, 4, 0, 8),
            sx=_UNSEEN_LABEL,
        )
        self.box = mui.TextInput(label=label, size="small", width=box_width, margin=(5, 0))
        self.slider.param.watch(self._slid, "value")
        self.slider.param.watch(lambda _: self._set(self.box, value=self._text), "value_throttled")
        self.box.param.watch(self._typed, "value")

    def show(self, value: float, limits: tuple[float, float], digits: int = 5) -> None:
        """Display a value, on a track that spans ``limits`` and is stretched to include it."""
        self._text = number(value, digits).replace(",", "").replace("−", "-")
        dragged = value == self._dragged
        if self._live_box or not dragged:
            self._set(self.box, value=self._text)
        if not dragged:  # an echo would pull the handle back under the pointer
            low, high = math.log10(min(limits[0], value)), math.log10(max(limits[1], value))
            self._set(self.slider, start=low, end=high, value=math.log10(value))

    def _set(self, widget: Any, **values: Any) -> None:
        """Change a widget without taking that for the visitor's doing."""
        was_showing, self._showing = self._showing, True
        try:
            widget.param.update(**values)
        finally:
            self._showing = was_showing

    def _slid(self, event: Any) -> None:
        if not self._showing:
            self._dragged = float(f"{10**event.new:.5g}")
            try:
                self._on_change(self._dragged)
            finally:
                self._dragged = None

    def _typed(self, event: Any) -> None:
        if not self._showing:
            self._on_change(parse_number(event.new))

    def __panel__(self) -> Any:
        return pn.Row(self.box, self.slider, sizing_mode="stretch_width", margin=0)


class Upload:
    """A button that hands a file's bytes and name to ``receive``. Nothing is written to disk."""

    def __init__(
        self,
        label: str,
        receive: Callable[[bytes, str], Any],
        *,
        max_bytes: int | None = None,
        accept: str | None = None,
    ) -> None:
        self._receive = receive
        # The browser refuses a larger file before it sends any of it.
        self.input = mui.FileInput(
            label=label,
            uploaded_label=label,
            accept=accept,
            max_file_size=max_bytes or bg.READ_LIMITS["bytes"],
            chunk_size=4 << 20,
            variant="outlined",
            **FIELD,
        )
        self.input.param.watch(self._received, "value")

    def _received(self, event: Any) -> None:
        if event.new is not None:
            name = self.input.filename or "upload"
            with param.discard_events(self.input):  # so that the same file can be sent again
                self.input.value = None
            self._receive(event.new, name)

    def __panel__(self) -> Any:
        return stack(self.input)
