"""What every page has in common: its frame, its controls' behaviour and its handling of errors."""

import html
from collections.abc import Callable
from typing import Any, ClassVar

import panel as pn
import param
from panel.viewable import Viewer

from ..state import State
from .controls import check, toggle, widget_for
from .layout import stack
from .plot import Plot
from .task import session
from .text import Message, Text

EVERYTHING = "*"


class Page(Viewer):
    """One question, with its figures first and its controls beside them.

    A subclass declares its controls as parameters (numbers need bounds), which also puts them in
    the URL. It creates its parts in ``build`` and fills them in ``refresh``. A ``ValueError`` from
    ``refresh`` is shown, and the change that caused it is undone.
    """

    question: ClassVar[str]
    guide: ClassVar[str]  # two or three sentences on what to look for
    formula: ClassVar[str]  # paragraphs of plain text, with $$TeX$$
    uses: ClassVar[tuple[str, ...]] = ("fit",)  # the state's parameters that it shows
    lead: ClassVar[int | None] = None  # how many main parts a new visitor gets before the rest

    def __init__(self, state: State | None = None, **controls: Any) -> None:
        super().__init__(**controls)
        self.state = state or State()
        self.message = Message()
        self.outputs: list[Plot | Text] = []
        self._visible, self._failed = True, False
        self._pending = {EVERYTHING}
        self._links: list[tuple[str, Any]] = []
        self._view = self._frame(*self.build())
        self.param.watch(self._on_change, self.control_names())
        if self.uses:
            self.state.param.watch(self._on_change, list(self.uses))
        self._catch_up()

    def build(self) -> tuple[list[Any], list[Any]]:
        """Create the page's parts, and return those of the main area and of the control column."""
        raise NotImplementedError

    def refresh(self, changed: set[str]) -> None:
        """Bring the parts up to date. ``changed`` names parameters, or holds ``EVERYTHING``."""
        raise NotImplementedError

    def script(self) -> str:
        """Python that continues ``State.script`` and prints the numbers on this page."""
        raise NotImplementedError

    @classmethod
    def control_names(cls) -> list[str]:
        return [name for name in cls.param if name != "name"]

    def output(self, part: Any) -> Any:
        """Register a plot, table, readout or notes for the report, in order, and return it."""
        self.outputs.append(part)
        return part

    def control(self, name: str, widget: Any = None, **options: Any) -> Any:
        """A widget linked to a parameter of the page or of the state."""
        owner = self._owner(name)
        widget = widget or widget_for(owner.param[name], **options)
        widget.param.update(value=getattr(owner, name), label=self.label(name))
        self._links.append((name, widget))

        def edited(event: Any) -> None:
            if event.new != getattr(owner, name):
                self.change(**{name: event.new})

        widget.param.watch(edited, "value")
        return widget

    def label(self, name: str) -> str:
        """A parameter's label, in which {periods} stands for the data's unit of time."""
        return str(self._owner(name).param[name].label).format(periods=f"{self.state.period}s")

    def change(self, **values: Any) -> bool:
        """Set parameters as a visitor does: if the result cannot be shown, say why and undo."""
        before = {name: getattr(self._owner(name), name) for name in values}
        try:
            for name, value in values.items():
                check(self._owner(name).param[name], self.label(name), value)
            self.message.clear()
            self._failed = False
            self._assign(values)
        except ValueError as error:
            problem = str(error)
        else:
            if not self._failed:
                return True
            problem = self.message.text
            self._assign(before)
        self.sync_controls()
        self.message.error(problem)
        return False

    def attempt(self, action: Callable[[], Any]) -> None:
        """Run a button's action, showing any ``ValueError`` on the page."""
        self.message.clear()
        try:
            action()
        except ValueError as error:
            self.message.error(error)

    def sync_controls(self) -> None:
        """Make the widgets show the parameters. Extend it for widgets not made by ``control``."""
        for name, widget in self._links:
            value, label = getattr(self._owner(name), name), self.label(name)
            if widget.value != value or widget.label != label:
                widget.param.update(value=value, label=label)

    def set_visible(self, visible: bool) -> None:
        """A hidden page does no work, and catches up when it is shown again."""
        self._visible = visible
        if visible:
            self._catch_up()

    def bring_up_to_date(self) -> None:
        if self._pending:
            changed, self._pending = self._pending, set()
            try:
                with pn.io.hold():
                    self.refresh(changed)
                    self.sync_controls()
            except ValueError as error:
                self._failed, self._pending = True, {EVERYTHING}
                self.message.error(error)
            else:
                if self._failed:
                    self.message.clear()
                self._failed = False

    def _catch_up(self) -> None:
        if self._visible:
            self.bring_up_to_date()

    def _on_change(self, *events: Any) -> None:
        self._pending |= {event.name for event in events}
        self._catch_up()

    def _owner(self, name: str) -> param.Parameterized:
        return self if name in self.param else self.state

    def _assign(self, values: dict[str, Any]) -> None:
        own = {name: value for name, value in values.items() if name in self.param}
        if shared := {name: value for name, value in values.items() if name not in own}:
            self.state.apply(**shared)
        self.param.update(**own)

    def _frame(self, main: list[Any], controls: list[Any]) -> pn.Column:
        title = pn.pane.HTML(
            f'<h1 style="font-size:21px;margin:0">{html.escape(self.question)}</h1>',
            margin=(0, 12, 0, 0),
        )
        formula = pn.pane.HTML(
            "",
            visible=False,
            sizing_mode="stretch_width",
            margin=(0, 4),
            styles={"font-size": "14px"},
            disable_math=False,
        )
        # MathJax reads the markup as it stands, so < and > go by their TeX names.
        tex = self.formula.replace("<", r"\lt ").replace(">", r"\gt ")
        typeset = "".join(f"<p>{paragraph}</p>" for paragraph in tex.split("\n\n"))
        formula.param.watch(lambda _: formula.param.update(object=typeset), "visible")  # on demand
        formula_button = toggle("Formula", formula, margin=0, sx={"py": 0})
        guide = pn.pane.HTML(
            html.escape(self.guide),
            sizing_mode="stretch_width",
            margin=(10, 0),
            styles={
                "font-size": "13.5px",
                "line-height": "1.45",
                "border-top": "1px solid #8884",
                "padding-top": "8px",
            },
        )
        top = pn.Row(
            title,
            formula_button,
            margin=(0, 0, 4, 0),
            styles={"align-items": "center", "flex-wrap": "wrap", "max-width": "100%"},
        )
        # An error stays in view even when the page is scrolled.
        alert = stack(
            self.message,
            styles={
                "position": "sticky",
                "top": "0",
                "z-index": "200",
                "backdrop-filter": "blur(30px)",
            },
        )
        left = stack(top, formula, alert, styles={"min-width": "0", "flex": "1 1 0"})
        right = pn.Column(
            width=250, margin=(0, 0, 0, 18), styles={"position": "sticky", "top": "0"}
        )

        @pn.io.hold()
        def add_the_rest() -> None:
            left.extend(main[self.lead or 0 :])
            right.extend([*controls, guide])

        left.extend(main[: self.lead or 0])
        if self.lead and session() and not pn.state.loaded:
            pn.state.onload(add_the_rest)
        else:
            add_the_rest()
        return stack(
            pn.Row(left, right, sizing_mode="stretch_width", margin=0), margin=(6, 16, 16, 16)
        )

    def __panel__(self) -> Any:
        return self._view
