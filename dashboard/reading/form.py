"""A file, pasted text or a download, read again whenever the visitor overrules a decision."""

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from ..components import (
    Button,
    File,
    Input,
    Interactive,
    Look,
    Part,
    Table,
    Task,
    Toggle,
    Upload,
    When,
)
from ..components.layout import controls_grid, stack
from ..components.task import Progress
from ..keywords import Format, Keyword, in_page_words
from ..web.part import tag
from . import worker

MAX_KEPT = 50_000_000  # bytes of one file that a browser is asked to keep for a reload
_MOST_CHOICES = 200


@dataclass(frozen=True)
class Reading:
    result: Any
    code: str  # a Python expression that gives it
    is_new: bool  # rather than the same source, read in another way
    is_file: bool
    is_restored: bool  # after a reload, which brings back the page's settings too


@dataclass(frozen=True, eq=False)
class _Origin:
    name: str
    function: str
    load: Callable[[dict[str, Any], Progress], Any]
    keywords: tuple[str, ...]
    file: File | None = None


class Reader(Interactive):
    """The form itself goes above the figures, and its ``buttons`` among the controls.

    ``use`` gets each reading. If it raises a ``ValueError``, that is shown as the reader's own.
    """

    def __init__(self, kind: Format, label: str, use: Callable[[Reading], None]) -> None:
        self._kind, self._use = kind, use
        self._origin: _Origin | None = None
        self._in_use: tuple[_Origin, dict[str, str]] | None = None
        self._texts: dict[str, str] = {}  # by keyword: what was typed, or a choice as JSON
        self._offers: dict[str, dict[str, Any]] = {}
        self._decisions: dict[str, Any] = {}
        self._at_fault: tuple[str, ...] = ()
        self._wanted: dict[str, Any] | None = None
        self._after_restoring: Callable[[bool], None] | None = None

        self.task = Task(lambda: self._restored(False))
        self.upload = Upload(label, self.read)
        self.preview = Table("The top of the file", "preview", max_height=14)
        self.inputs = {
            name: Input(partial(self._look, name), partial(self._overrule, name))
            for name in kind.keywords
        }
        fields = (When(partial(self._is_offered, name), each) for name, each in self.inputs.items())
        self.details = Toggle("How it was read", controls_grid(*fields), self.preview)
        self.paste = Toggle("Paste", _PasteBox(self.upload))
        self.buttons = [self.upload, self.paste]
        back = When(
            lambda: self._in_use and self._in_use[0] is not self._origin and not self.task.running,
            Button("Back to the file in use", self.go_back),
        )
        details = When(self._keywords, self.details, self.details.body)
        form = When(lambda: self._origin, stack(back, details))
        super().__init__(self.paste.body, self.task, form)

    def read(self, file: File) -> None:
        function, keywords, saved = self._kind.function, (*self._kind.keywords,), self._kind.saved
        if saved and f'"bgamma-{saved}"'.encode() in file.content[:200]:
            function, keywords = f"load_{saved}", ()
        load = partial(worker.read, function, file.content, file.name)
        self._begin(_Origin(file.name, function, load, keywords, file))

    def download(self, function: Callable[..., Any], ticker: str, keywords: Iterable[str]) -> None:
        """Use one of the library's downloads in place of a file, with these ``keywords``."""

        def load(options: dict[str, Any], progress: Progress) -> Any:
            return function(ticker, **options, progress=progress)

        self._begin(_Origin(ticker, function.__name__, load, (*keywords,)))

    def go_back(self) -> None:
        """Give the form to the source in use again, after another could not be read."""
        if self._in_use:
            self._origin, self._texts, self._offers = self._in_use[0], dict(self._in_use[1]), {}
            self._load()

    def forget(self) -> None:
        self.task.cancel()
        self._origin = self._in_use = self._wanted = None
        self._restored(False)

    def in_page_words(self, notes: Iterable[str]) -> list[str]:
        """A result's notes, which name this form's controls wherever the form is on screen."""
        return [in_page_words(note, self._keywords(), optional=True) for note in notes]

    # The browser keeps the file in use. After a reload it is asked for that file again.

    @property
    def memory(self) -> dict[str, Any] | None:
        if self._wanted or not self._in_use:
            return self._wanted
        file, texts = self._in_use[0].file, self._in_use[1]
        return {"key": file.key, "texts": texts} if file else None

    def restore(self, memory: dict[str, Any], then: Callable[[bool], None] | None = None) -> None:
        """Ask for a remembered file. ``then`` learns whether it is in use again."""
        self._wanted, self._after_restoring = memory, then

    @property
    def request(self) -> dict[str, str] | None:
        """What the browser should send, and to which parts."""
        if not self._wanted or self._origin:
            return None
        return {"key": str(self._wanted["key"]), "upload": self.upload.id, "reader": self.id}

    def receive(self, value: Any) -> None:
        """The browser no longer has the file."""
        self.forget()
        self.task.message.notice(
            f"This browser did not keep the file: it keeps those of up to {MAX_KEPT / 1e6:g} MB, "
            "for a day. Please upload it again."
        )

    def _begin(self, origin: _Origin) -> None:
        if self._wanted and origin.file and origin.file.key == self._wanted["key"]:
            texts = self._wanted["texts"]
            self._texts = {name: str(texts[name]) for name in origin.keywords if name in texts}
        else:
            self._texts = {}
            self._restored(False)
        self._origin, self._offers, self._decisions, self._at_fault = origin, {}, {}, ()
        self.preview.clear()
        self._load()

    def _overrule(self, name: str, text: str) -> None:
        self._texts[name] = text.strip()[:300]
        self._load()

    def _load(self) -> None:
        if (origin := self._origin) is None:
            return
        self.task.cancel()
        options = {}
        for name, text in self._texts.items():
            keyword = self._kind.keywords[name]
            try:
                if text:
                    options[name] = (keyword.parse or json.loads)(text)
            except ValueError as error:
                self._at_fault = (name,)
                self.task.message.error(f"“{keyword.label}” {error}, such as {keyword.example}.")
                return
        arguments = "".join(f", {name}={value!r}" for name, value in options.items())
        code = f"bg.{origin.function}({origin.name!r}{arguments})"
        self.task.start(
            f"Reading {origin.name}…",
            partial(origin.load, options),
            partial(self._succeeded, origin, code),
            partial(self._failed, origin),
        )

    def _succeeded(self, origin: _Origin, code: str, result: Any) -> None:
        self._decisions = self._kind.decisions(result) if origin.keywords else {}
        self._at_fault = ()
        self._offers |= self._kind.offers(result)
        self._show_preview(getattr(getattr(result, "layout", None), "preview", None))
        is_new = self._in_use is None or self._in_use[0] is not origin
        self._use(Reading(result, code, is_new, origin.file is not None, self._wanted is not None))
        self._in_use, self.paste.is_open = (origin, dict(self._texts)), False
        self._restored(True)
        if origin.file and len(origin.file.content) > MAX_KEPT:
            self.task.message.notice(
                f"A file of over {MAX_KEPT / 1e6:g} MB is not kept in your browser, so after a "
                "reload it must be uploaded again."
            )

    def _failed(self, origin: _Origin, error: ValueError) -> None:
        offered = self._keywords()
        self._at_fault = tuple(name for name in getattr(error, "options", ()) if name in offered)
        text = in_page_words(str(error), offered)
        if self._at_fault:
            first, self.details.is_open = self._at_fault[0], True
            if offered[first].label not in text:
                text += f" Set “{offered[first].label}”."
            known = self._choices(first).values()
            choices = getattr(error, "choices", ())[:_MOST_CHOICES]
            self._offers.setdefault(first, {}).update(
                {str(choice): choice for choice in choices if choice and choice not in known}
            )
        if (preview := getattr(error, "preview", None)) is not None:
            self._show_preview(preview)
        whose = f"{origin.name}: " if origin.file else ""
        self.task.message.error(f"{whose}{text} {self._kind.kept}".strip())
        self._restored(False)

    def _restored(self, success: bool) -> None:
        then, self._after_restoring, self._wanted = self._after_restoring, None, None
        if then:
            then(success)

    def _show_preview(self, preview: pd.DataFrame | None) -> None:
        if preview is None:
            self.preview.clear()
        else:
            cells = preview.iloc[:, :30].rename(columns=lambda position: f"Column {position + 1}")
            self.preview.show(cells.rename_axis("Line").reset_index())

    def _keywords(self) -> dict[str, Keyword]:
        """Those that the source on the form takes."""
        names = self._origin.keywords if self._origin else ()
        return {name: self._kind.keywords[name] for name in names}

    def _choices(self, name: str) -> dict[str, Any]:
        return {**self._kind.keywords[name].choices, **self._offers.get(name, {})}

    def _is_offered(self, name: str) -> bool:
        has_input = self._kind.keywords[name].parse or self._choices(name) or self._texts.get(name)
        return bool(name in self._keywords() and has_input)

    def _look(self, name: str) -> Look:
        keyword, decision = self._kind.keywords[name], self._decisions.get(name)
        look = Look(keyword.label, self._texts.get(name, ""), at_fault=name in self._at_fault)
        if keyword.parse:
            look.placeholder = f"such as {keyword.example}" if look.at_fault else "Automatic"
        else:
            # As JSON, in which "No dates" (false) is not the first column (0).
            labels = {json.dumps(value): label for label, value in self._choices(name).items()}
            look.choices = {look.value: look.value.strip('"')} | {"": "Automatic"} | labels
            decision = labels.get(json.dumps(decision))
        look.hint = f"Read as: {decision}" if decision else ""
        return look


class _PasteBox(Part):
    """The browser sends the text as a file, so it has the same limits and is kept like one."""

    def __init__(self, upload: Upload) -> None:
        super().__init__()
        self._upload = upload

    def render(self, still: bool) -> str:
        box = tag("textarea", rows=5, spellcheck="false")
        button = tag("button", "Read the text", class_="main", data_paste=self._upload.id)
        field = tag("label", "Paste a table", box, class_="field")
        return tag("div", field, button, id=self.id, class_="stack paste")
