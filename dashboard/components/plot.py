"""A place on a page for one figure, which changes in place wherever it can."""

import weakref
from functools import partial
from typing import Any

import holoviews as hv
import panel as pn
import param
from bokeh.core.property.validation import without_property_validation
from bokeh.models import FixedTicker

from ..figures.style import Frame
from .layout import stack
from .task import session

# Options that may differ between two figures of which one can take the other's place.
_CHANGEABLE = {"title", "xlabel", "ylabel", "xlim", "ylim", "hooks", "height"}


class Plot:
    """``show`` takes a whole figure. ``move`` takes only new points, and is fast enough to drag."""

    def __init__(self, height: int = 300) -> None:
        self.height = height
        self.figure: hv.Overlay | None = None
        self.frame: Frame | None = None
        self._on_screen: list[Any] = []  # Bokeh plots; a notebook can show a page more than once
        self._pane = pn.pane.HoloViews(
            None, height=height, sizing_mode="stretch_width", margin=0, linked_axes=False
        )
        self._view = stack(self._pane, height=height)  # keeps its place while it is empty

    def show(self, figure: hv.Overlay) -> None:
        fits_in = self._on_screen and _build(figure) == _build(self.figure)
        self.figure, self.frame = figure.opts(height=self.height), None
        # HoloViews keeps options in a global store, which must not keep this visitor alive.
        attach = partial(Plot._attach, weakref.proxy(self))
        hooks = [*_options(figure).get("hooks", []), attach]
        attached = figure.opts(hooks=hooks, clone=True)
        if fits_in:  # a new plot would flicker, and make the browser lay out the whole page again
            fresh = self.render()
            for plot in self._on_screen:
                _copy(fresh, plot)
            with param.discard_events(self._pane):
                self._pane.object = attached
            self._push()
        else:
            self._on_screen = []
            self._pane.object = attached

    def move(self, frame: Frame) -> None:
        """Give the figure's named layers new points."""
        self.frame = frame
        for plot in self._on_screen:
            _move(frame, plot)
        self._push()

    def render(self) -> Any:
        """A separate Bokeh plot of what is shown."""
        plot = hv.render(self.figure, backend="bokeh")
        if self.frame:
            _move(self.frame, plot)
        return plot

    def _attach(self, plot: Any, _: Any) -> None:
        if session():  # any earlier plot went when the visitor left the page
            self._on_screen.clear()
        self._on_screen.append(plot.state)
        if self.frame:
            _move(self.frame, plot.state)

    def _push(self) -> None:
        if not session():
            pn.io.push_notebook(self._pane)

    def __panel__(self) -> Any:
        return self._view


def _options(item: Any) -> dict[str, Any]:
    return item.opts.get(defaults=False, backend="bokeh").kwargs


def _build(figure: Any) -> list[Any]:
    """Everything about a figure that cannot be changed once it is drawn."""

    def fixed(item: Any) -> str:
        kept = {key: value for key, value in _options(item).items() if key not in _CHANGEABLE}
        for ticks in ("xticks", "yticks"):
            if isinstance(kept.get(ticks), list) and all(map(_is_number, kept[ticks])):
                kept[ticks] = list
        return repr(sorted(kept.items()))

    layers = [(type(e), e.label, fixed(e), e.dimension_values(0).dtype.kind == "M") for e in figure]
    return [fixed(figure), *layers]


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float)


def _copy(fresh: Any, plot: Any) -> None:
    for new, old in zip(fresh.renderers, plot.renderers, strict=True):
        old.data_source.data = dict(new.data_source.data)
    for new, old in ((fresh.x_range, plot.x_range), (fresh.y_range, plot.y_range)):
        _set_limits(old, new.start, new.end)
    for new, old in zip(fresh.axis, plot.axis, strict=True):
        old.axis_label = new.axis_label
        if isinstance(new.ticker, FixedTicker):
            old.ticker.ticks = list(new.ticker.ticks)
    plot.title.text = fresh.title.text
    plot.toolbar.tools[-1].tooltips = list(fresh.toolbar.tools[-1].tooltips)
    _named(plot.center, "note").text = _named(fresh.center, "note").text


@without_property_validation  # which would take longer than the move itself
def _move(frame: Frame, plot: Any) -> None:
    for name, (x, y) in frame.layers.items():
        _named(plot.renderers, name).data_source.data = {"x": x, "y": y}
    for axis, limits in ((plot.x_range, frame.xlim), (plot.y_range, frame.ylim)):
        if limits and limits != (axis.reset_start, axis.reset_end):
            _set_limits(axis, *limits)
    note = _named(plot.center, "note")
    if note.text != frame.note:
        note.text = frame.note


def _set_limits(axis: Any, start: Any, end: Any) -> None:
    axis.update(start=start, end=end, reset_start=start, reset_end=end)


def _named(parts: list[Any], name: str) -> Any:
    return next(part for part in parts if part.name == name)
