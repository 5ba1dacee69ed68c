"""The browser's own inputs and buttons. They hold no value: each asks for it when it is drawn."""

import base64
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from html import escape
from typing import Any

import bgamma_core as bg

from ..web.part import Download, Part, tag
from .layout import Interactive, When

_FEW, _SHORT = 3, 22  # choices, and their letters, that fit side by side


class Button(Interactive):
    """``action`` may return a ``Download``."""

    def __init__(
        self, label: str, action: Callable[[], Any], *, main: bool = False, **attributes: Any
    ) -> None:
        super().__init__()
        self.label, self._action = label, action
        self.attributes = {"class_": "main" if main else None, **attributes}

    def render(self, still: bool) -> str:
        button = tag("button", escape(self.label), id=self.id, data_id=self.id, **self.attributes)
        return "" if still else button

    def receive(self, value: Any = None) -> Download | None:
        return self._action()


class Toggle(Button):
    """A button that shows and hides its ``body``, which the page places where it likes."""

    def __init__(self, label: str, *body: Part, **attributes: Any) -> None:
        super().__init__(label, self._flip, **attributes)
        self.is_open = False
        self.body = Interactive(When(lambda: self.is_open, *body))

    def render(self, still: bool) -> str:
        self.attributes["aria_expanded"] = str(self.is_open).lower()
        return super().render(still)

    def _flip(self) -> None:
        self.is_open = not self.is_open


@dataclass
class Look:
    """An input as it should be drawn now. Values are text, as in a link."""

    label: str
    value: str
    kind: str = "text"  # or date, lines, switch, checks, or choice; select forces a list
    choices: Mapping[str, str] | None = None  # value → label
    hint: str = ""
    placeholder: str | None = None
    step: float | None = None  # for the arrow keys and the − and + buttons
    at_fault: bool = False


class Input(Part):
    """``parameter`` is its name in a link, where an edit goes at once and so survives a reload."""

    def __init__(
        self, look: Callable[[], Look], edit: Callable[[str], Any], parameter: str | None = None
    ) -> None:
        super().__init__()
        self.look, self._edit, self.parameter = look, edit, parameter

    def receive(self, value: Any) -> None:
        self._edit(str(value))

    def render(self, still: bool) -> str:
        if still:
            return ""
        look = self.look()
        link = {"data_id": self.id, "data_parameter": self.parameter}
        labels = list((look.choices or {}).values())
        is_short = len(labels) <= _FEW and sum(map(len, labels)) <= _SHORT
        if look.kind == "switch":
            box = tag("input", type="checkbox", checked=look.value == "true", **link)
            return tag("label", box, escape(look.label), id=self.id, class_="check")
        if look.kind == "checks" or (look.kind == "choice" and is_short):
            return self._group(look, link)
        name, hint = f"{self.id}-input", f"{self.id}-hint"
        link |= {
            "id": name,
            "aria_invalid": "true" if look.at_fault else None,
            "aria_describedby": hint if look.hint else None,
        }
        return tag(
            "div",
            tag("label", escape(look.label), for_=name),
            _single(look, link),
            tag("small", escape(look.hint), id=hint) if look.hint else "",
            id=self.id,
            class_="field",
        )

    def _group(self, look: Look, link: dict[str, Any]) -> str:
        kind, style = ("checkbox", "checks") if look.kind == "checks" else ("radio", "segments")
        chosen = look.value.split(",")
        boxes = (
            tag(
                "label",
                tag("input", type=kind, name=self.id, value=value, checked=value in chosen, **link),
                escape(label),
            )
            for value, label in (look.choices or {}).items()
        )
        legend = tag("legend", escape(look.label))
        return tag("fieldset", legend, tag("div", *boxes, class_=style), id=self.id)


def _single(look: Look, link: dict[str, Any]) -> str:
    if look.choices is not None:
        options = (
            tag("option", escape(label), value=value, selected=value == look.value)
            for value, label in look.choices.items()
        )
        return tag("select", *options, **link)
    if look.kind == "lines":
        return tag("textarea", "\n" + escape(look.value), rows=5, spellcheck="false", **link)
    box = tag(
        "input",
        type=look.kind,
        value=look.value,
        placeholder=look.placeholder,
        data_step=look.step,
        autocomplete="off",
        spellcheck="false",
        **link,
    )
    if look.step is None:
        return box
    less, more = (
        tag("button", sign, data_nudge=by, tabindex=-1, aria_hidden="true")
        for sign, by in (("−", -1), ("+", 1))
    )
    return tag("div", box, less, more, class_="stepper")


class Settings(Part):
    """The report has no inputs, so there one line says what those among these parts hold."""

    def __init__(self, *parts: Part) -> None:
        super().__init__()
        self._parts = Part(*parts)

    def render(self, still: bool) -> str:
        if not still:
            return ""
        inputs = (part for part in self._parts.walk() if isinstance(part, Input) and part.parameter)
        line = " · ".join(_stated(each.look()) for each in inputs)
        return line and tag("p", escape(line), class_="settings")


def _stated(look: Look) -> str:
    names = look.choices or {"true": "yes", "false": "no"}
    values = look.value.split(",") if look.kind == "checks" else [look.value]
    return f"{look.label}: {', '.join(names.get(value, value) for value in values)}"


class Entry(Input):
    """An input that keeps its own text, until a button uses it."""

    def __init__(self, label: str, value: str = "", kind: str = "text") -> None:
        super().__init__(lambda: Look(label, self.value, kind), self._keep)
        self.value = value

    def _keep(self, text: str) -> None:
        self.value = text.strip()[:40]


@dataclass(frozen=True)
class File:
    """An upload. Its name is only a label: nothing is ever read from the server's disk."""

    name: str
    content: bytes
    key: str = ""  # under which the visitor's browser keeps it


class Upload(Part):
    """A button that takes a file, in chunks so that no other visitor has to wait for it."""

    def __init__(
        self, label: str, use: Callable[[File], Any], *, max_bytes: int | None = None
    ) -> None:
        super().__init__()
        self._label, self._use = label, use
        self._max_bytes = max_bytes or bg.READ_LIMITS["bytes"]
        self._received = bytearray()

    def render(self, still: bool) -> str:
        box = tag("input", type="file", data_upload=self.id, data_most=self._max_bytes)
        return "" if still else tag("label", box, escape(self._label), id=self.id, class_="button")

    def receive(self, value: Any) -> None:
        if value["offset"] == 0:
            self._received.clear()
        # The browser itself refuses a larger file, with a message, before it sends any of it.
        if value["offset"] != len(self._received) or value["offset"] > self._max_bytes:
            return
        self._received += base64.b64decode(value["data"])
        if len(self._received) >= value["size"]:
            content, self._received = bytes(self._received), bytearray()
            self._use(File(str(value["name"])[:200], content, str(value["key"])))
