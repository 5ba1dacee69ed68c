"""What every page has in common: its frame, its controls' behaviour and its handling of errors."""

from collections.abc import Callable
from html import escape
from typing import Any, ClassVar

import param
from panel.viewable import Viewer

from .. import link
from ..state import SYMBOLS, State
from ..web.part import Part, tag
from ..web.screen import Screen
from ..web.visit import Visit, view_of
from .controls import Input, Look, Settings, Toggle
from .doubts import Doubts
from .layout import Box, Interactive, When
from .text import Message
from .whereabouts import Whereabouts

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
    uses: ClassVar[tuple[str, ...]] = ("p", "window")  # the state's parameters that it shows

    def __init__(
        self, state: State | None = None, *, hidden: bool = False, **controls: Any
    ) -> None:
        super().__init__(**controls)
        self.state = state or State()
        self.message = Message()
        self._is_shown, self._failed = not hidden, False
        self._pending = {EVERYTHING}
        self._visit: Visit | None = None  # only a page that stands alone has its own
        self.root = self._frame(*self.build())
        self.param.watch(self._on_change, self.control_names())
        if self.uses:
            self.state.param.watch(self._on_change, list(self.uses))
        self._catch_up()

    def build(self) -> tuple[list[Part], list[Part], list[Part]]:
        """Create the leading parts, the controls and the rest, in the order that a phone shows."""
        raise NotImplementedError

    def refresh(self, changed: set[str]) -> None:
        """Bring the parts up to date. ``changed`` names parameters, or holds ``EVERYTHING``."""
        raise NotImplementedError

    def script(self) -> str:
        """Python that continues ``State.script`` and prints the numbers on this page."""
        raise NotImplementedError

    def script_in_full(self) -> str:
        return self.state.script() + self.script()

    def whereabouts(self) -> Part:
        """The line that says which series, range and law the page is using."""
        return Whereabouts(self.state, self.control("law", "select"), *map(self.control, SYMBOLS))

    @classmethod
    def control_names(cls) -> list[str]:
        return [name for name in cls.param if name != "name"]

    def control(self, name: str, kind: str | None = None) -> Input:
        """An input for a parameter of the page or of the state, of the usual ``Look.kind``."""
        parameter = self._owner(name).param[name]

        def look() -> Look:
            value = getattr(self, name) if name in self.param else self.state.value(name)
            return _look(parameter, self.label(name), value, kind)

        return Input(look, lambda text: self.change(**{name: link.parse(parameter, text)}), name)

    def label(self, name: str) -> str:
        """A parameter's label, in which {periods} stands for the data's unit of time."""
        return str(self._owner(name).param[name].label).format(periods=f"{self.state.period}s")

    def change(self, **values: Any) -> bool:
        """Set parameters as a visitor does: if the result cannot be shown, say why and undo."""
        before = {name: getattr(self, name) for name in values if name in self.param}
        changes = {name: value for name, value in values.items() if name not in before}
        shared, had_failed = self.state.param.values(), self._failed
        try:
            for name, value in values.items():
                link.check(self._owner(name).param[name], self.label(name), value)
            self.message.clear()
            if changes:
                self.state.apply(**changes)
            self.param.update({name: values[name] for name in before})
        except ValueError as error:
            problem = str(error)
        else:
            if had_failed:  # it may take several edits to mend a page, so none is undone
                self._catch_up()
            if had_failed or not self._failed:
                self.state.edits |= changes
                if shared["lam"] and not (self.state.lam or "lam" in changes or self.message.text):
                    self.message.notice("The law has changed, so λ is back at the entropy minimum.")
                return True
            problem = self.message.text
            self.state.restore(shared)
            self.param.update(before)
        self.message.error(problem)
        self._show()
        return False

    def attempt(self, action: Callable[[], Any]) -> None:
        """Run a button's action, showing any ``ValueError`` on the page."""
        self.message.clear()
        try:
            action()
        except ValueError as error:
            self.message.error(error)

    def set_shown(self, shown: bool) -> None:
        """A hidden page does no work, and catches up when it is shown again."""
        self._is_shown = shown
        self._catch_up()

    def bring_up_to_date(self) -> None:
        if self._pending:
            changed, self._pending = self._pending, set()
            if self._failed:
                self.message.clear()
            try:
                self.refresh(changed)
            except ValueError as error:
                self._failed, self._pending = True, {EVERYTHING}
                self.message.error(error)
            else:
                self._failed = False

    def _catch_up(self) -> None:
        if self._is_shown:
            self.bring_up_to_date()
            self._show()

    def _show(self) -> None:
        """Let a change that was made in a notebook's code reach its output."""
        if self._visit:
            self._visit.run(lambda: None)

    def _on_change(self, *events: Any) -> None:
        self._pending |= {event.name for event in events}
        self._catch_up()

    def _owner(self, name: str) -> param.Parameterized:
        return self if name in self.param else self.state

    def _frame(self, lead: list[Part], controls: list[Part], rest: list[Part]) -> Part:
        paragraphs = (tag("p", escape(text)) for text in self.formula.split("\n\n"))
        formula = Toggle(
            "Formula", _Markup(tag("div", *paragraphs, class_="formula", data_own=True))
        )
        title = Box(_Markup(tag("h1", escape(self.question))), formula, class_="title")
        outdated = _Markup(tag("i", class_="outdated"))  # the stylesheet then hides the results
        doubts = [Doubts(self.state)] if self.uses else []
        guide = _Markup(tag("p", escape(self.guide), class_="guide"))
        settings = Settings(*lead, *controls, *rest)
        return Box(
            self.whereabouts(),
            Box(self.message, When(lambda: self._failed, outdated), class_="alert"),
            Box(title, settings, formula.body, *doubts, *lead, class_="lead stack"),
            Box(Interactive(*controls), guide, class_="side stack"),
            Box(*rest, class_="rest stack"),
            class_="page",
        )

    # A page can also be a whole site, as in a notebook.

    def view(self) -> dict[str, str]:
        return view_of(self.root, "screen")

    def greet(self, memory: Any) -> None:
        pass

    def complain(self, text: str) -> None:
        self.message.error(text)

    def __panel__(self) -> Screen:
        self._visit = self._visit or Visit(self)
        return Screen(self._visit, fills_window=False)


class _Markup(Part):
    def __init__(self, markup: str) -> None:
        super().__init__()
        self._markup = markup

    def render(self, still: bool) -> str:
        return self._markup


def _look(parameter: param.Parameter, label: str, value: Any, kind: str | None) -> Look:
    if isinstance(parameter, param.Number):
        digits = 7 if parameter.name in SYMBOLS else 10
        step = parameter.step or (1 if isinstance(parameter, param.Integer) else None)
        return Look(label, f"{value:.{digits}g}", step=step)
    look = Look(label, link.text(value), kind or "text")
    if isinstance(parameter, param.Boolean):
        look.kind = "switch"
    elif isinstance(parameter, param.Selector):
        look.kind = kind or ("checks" if isinstance(parameter, param.ListSelector) else "choice")
        look.choices = {str(value): name for name, value in parameter.get_range().items()}
    return look
