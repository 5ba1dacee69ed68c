"""The application around the pages: navigation, the URL, and what survives a reload."""

import json
from collections.abc import Callable
from functools import cache, cached_property, partial
from typing import Any
from urllib.parse import urlencode

import panel as pn
from panel.viewable import Viewer

import bgamma_core as bg

from . import link, pages
from .components import Message, Page, Part, Task
from .components.layout import Box
from .header import Header
from .reading import Reader
from .reading.form import MAX_KEPT
from .report import build_report
from .state import Source, State
from .web import idle
from .web.part import tag
from .web.screen import Screen
from .web.visit import ARRIVALS, Visit, view_of

FIRST_PAGE = "fit"
MEMORY_VERSION = 1
_OF_THE_SOURCE = ("data", "ticker", "first", "last")
_OF_THE_DATA = ("start", "end", "lam")
_NO_UPLOAD = (
    "This link was made with uploaded data, which a link cannot carry, so the DAX is shown."
)
_NOT_KEPT = (
    "Your uploaded data could not be brought back, so the DAX is shown. A browser keeps files of "
    f"up to {MAX_KEPT / 1e6:g} MB, for a day."
)


class App(Viewer):
    """One visitor's dashboard. ``query`` stands in for the URL's, outside a server."""

    def __init__(self, query: dict[str, str] | None = None) -> None:
        super().__init__()
        self.pages: dict[str, Page] = {}
        self.current = FIRST_PAGE
        self.notice, self._download = Message(), Task(self._stop_waiting)
        self._link = _session_query() if query is None else query
        self._foreign: dict[str, str] = {}  # parameters of a page that the dashboard is part of
        self._awaits_data = False  # the URL then stays as it came
        self._saved_fit: str | None = None  # a loaded fit that waits for those data
        self._sheets = _Sheets(lambda: self.current)
        header = Header(
            lambda: self.current,
            self._navigate,
            lambda: self.pages[self.current].script_in_full(),
            lambda: build_report(self._report_pages()),
        )
        notices = Box(self.notice, self._download, class_="stack notices")
        self._frame = Part(header, notices, self._sheets)
        self.root = Part(self._frame)
        self.visit = Visit(self)
        # The page is worked out while the browser is still loading its scripts.
        self.visit.run(self._follow_link, ARRIVALS)
        if self.visit.document:
            _prepare_the_sample()

    @cached_property
    def state(self) -> State:
        return State()

    def open(self, name: str) -> Page:
        """Show a page, building it if this is its first time."""
        page, self.current = self.page(name), name
        for other in self.pages.values():
            other.set_shown(other is page)
        return page

    def page(self, name: str, **controls: Any) -> Page:
        if name not in self.pages:
            self.pages[name] = page = pages.page_class(name)(self.state, hidden=True, **controls)
            self._sheets.add(name)
            self.root.children.append(page.root)
        return self.pages[name]

    def query(self) -> dict[str, str]:
        """What the URL says: the page, the data's source, and each control not at its default."""
        page = self.pages[self.current]
        shared = self.state.source.link | link.encode(self.state, link.SHARED)
        if self._awaits_data:
            names = (*_OF_THE_SOURCE, *link.SHARED)
            shared = {name: self._link[name] for name in names if name in self._link}
        return {"page": self.current} | shared | link.encode(page, page.control_names())

    def memory(self) -> dict[str, Any]:
        """What the URL leaves out, for the visitor's own browser to keep."""
        controls = {name: link.encode(p, p.control_names()) for name, p in self.pages.items()}
        return {
            "version": MEMORY_VERSION,
            "controls": {name: each for name, each in controls.items() if each},
            "files": {name: kept for name, r in self._readers().items() if (kept := r.memory)},
            "fit": self.state.fit.to_json() if self.state.fit_is_loaded else None,
        }

    def view(self) -> dict[str, str]:
        if self.current not in self.pages:  # it failed, and the notice says so
            return view_of(self._frame, "screen")
        wanted = [request for reader in self._readers().values() if (request := reader.request)]
        query = urlencode(self.query() | self._foreign)
        return {
            **view_of(self._frame, "screen"),
            **view_of(self.pages[self.current].root, self._sheets.region(self.current)),
            "address": json.dumps({"query": query, "memory": self.memory()}),
            "files": json.dumps({"wanted": wanted, "most": MAX_KEPT}),
        }

    def greet(self, memory: Any) -> None:
        """Take up the settings and files of before a reload."""
        if not isinstance(memory, dict) or memory.get("version") != MEMORY_VERSION:
            return
        for name, texts in memory["controls"].items():
            if name in pages.TITLES and name != self.current:
                kind = pages.page_class(name)
                self.page(name, **link.decode(kind, kind.control_names(), texts)[0])
        self._saved_fit = memory["fit"]
        for name, kept in memory["files"].items():
            if name == "data":
                self._await_upload(kept)
            elif name in pages.TITLES:
                self.page(name)
                self._readers()[name].restore(kept)
        if not self._awaits_data:
            self._restore_fit()

    def complain(self, text: str) -> None:
        self.notice.error(text)

    def _navigate(self, name: str) -> None:
        if not self._awaits_data:
            self.notice.clear()
        self.open(name)

    def _report_pages(self) -> list[Page]:
        """The four main pages, and any other that the visitor has opened."""
        names = (name for name in pages.TITLES if name in pages.MAIN or name in self.pages)
        return [self.page(name) for name in names]

    def _readers(self) -> dict[str, Reader]:
        return {
            name: part
            for name, page in self.pages.items()
            for part in page.root.walk(hidden=True)
            if isinstance(part, Reader)
        }

    def _follow_link(self) -> None:
        """Whatever is wrong with the link falls back to the default, with a notice."""
        query = self._link
        name, invalid = query.get("page", FIRST_PAGE), []
        if name not in pages.TITLES:
            name, invalid = FIRST_PAGE, ["page"]
        shared, bad_shared = link.decode(State, link.SHARED, query)
        kind = pages.page_class(name)
        own, bad_own = link.decode(kind, kind.control_names(), query)
        invalid += bad_shared + bad_own
        known = {"page", "theme", *_OF_THE_SOURCE, *link.SHARED, *kind.control_names()}
        self._foreign = {key: text for key, text in query.items() if key not in known}

        problems = []
        if "data" in query:
            problems.append(_NO_UPLOAD)
            shared = {key: value for key, value in shared.items() if key not in _OF_THE_DATA}
        elif "ticker" in query:
            shared = {}
        invalid += self._apply_shared(shared)
        page = self.page(name, **own)
        self.open(name)
        if page.message.is_error and (own or shared):
            problems.append(
                "The link's settings could not be shown, so these are the defaults. "
                f"{page.message.text}"
            )
            self.state.apply(**{key: State.param[key].default for key in shared})
            page.param.update({key: kind.param[key].default for key in own})
        if invalid:
            problems.append(_unusable(invalid))
        self.notice.notice(" ".join(problems))
        if "ticker" in query and "data" not in query:
            self._download_linked()

    def _download_linked(self) -> None:
        def use(source: Source) -> None:
            if self._awaits_data:
                self.state.apply(source=source)
                self._data_arrived()

        def failed(error: ValueError) -> None:
            self._stop_waiting()
            self.notice.notice(f"{error} The DAX is shown instead.")

        ticker, first, last = (self._link.get(key, "") for key in ("ticker", "first", "last"))
        self._awaits_data = True
        self.state.param.watch(self._stop_waiting, "source")  # the visitor has loaded other data
        self._download.start(
            f"Downloading {ticker[:40]}; the DAX is shown meanwhile…",
            lambda _: Source.from_yahoo(ticker, first, last),
            use,
            failed,
        )

    def _await_upload(self, kept: dict[str, Any]) -> None:
        def then(success: bool) -> None:
            self._stop_waiting()
            is_lost = not success and self.state.source is Source.sample()
            self.notice.notice(_NOT_KEPT if is_lost else "")
            if success:
                self._data_arrived()

        self._awaits_data = True
        self.notice.notice("Bringing back your uploaded data; the DAX is shown meanwhile…")
        self.page("data")
        self._readers()["data"].restore(kept, then)

    def _stop_waiting(self, *_: Any) -> None:
        self._awaits_data = False

    def _data_arrived(self) -> None:
        """Apply the link to its own data, but keep what the visitor has set in the meantime."""
        linked = link.decode(State, link.SHARED, self._link)[0]
        wanted = {"spot": None, "strike": None} | linked | self.state.edits
        if failed := self._apply_shared({k: wanted[k] for k in link.SHARED if k in wanted}):
            self.notice.notice(_unusable(failed))
        self._restore_fit()

    def _restore_fit(self) -> None:
        saved, self._saved_fit = self._saved_fit, None
        if saved:
            law, lam = self.state.law, self.state.lam
            self.state.use_saved_fit(bg.Fit.from_json(saved))
            self.state.apply(law=law, lam=lam)

    def _apply_shared(self, values: dict[str, Any]) -> list[str]:
        """Apply them one by one, and name those that fail."""
        failed = []
        for name, value in values.items():
            try:
                self.state.apply(**{name: value})
            except ValueError:
                failed.append(name)
        return failed

    def __panel__(self) -> Screen:
        return Screen(self.visit, fills_window=True)


class _Sheets(Part):
    """An empty element for each page that was opened. Its content has a key of its own in the view.

    A page thus stays drawn while it is hidden, and comes back at once.
    """

    def __init__(self, current: Callable[[], str]) -> None:
        super().__init__()
        self._current = current
        self._names: list[str] = []

    def add(self, name: str) -> None:
        self._names.append(name)

    def region(self, name: str) -> str:
        return f"{self.id}-{name}"

    def render(self, still: bool) -> str:
        sheets = (
            tag("div", id=self.region(name), inert=name != self._current(), data_own=True)
            for name in self._names
        )
        return tag("main", *sheets, id=self.id)


@cache
def _prepare_the_sample() -> None:
    """Open the slowest pages once, so that their imports and shared results wait for a visitor."""

    def open_page(name: str) -> None:
        pages.page_class(name)(State())

    idle.start([partial(open_page, name) for name in ("risk", "market", "compare", "paper")])


def _unusable(names: list[str]) -> str:
    return f"The link has no usable value for {', '.join(names)}, so the default is used."


def _session_query() -> dict[str, str]:
    arguments = pn.state.session_args or {}
    return {name: values[-1].decode(errors="replace") for name, values in arguments.items()}
