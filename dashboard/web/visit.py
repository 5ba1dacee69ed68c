"""One visitor's work, done in order and off the server's event loop, and its replies."""

import contextvars
import json
import logging
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial
from typing import Any, Protocol

import panel as pn

from . import assets, idle
from .part import Download, Part

# Threads share one core, so more of them would only starve the event loop. A class that arrives
# queues in a lane of its own, and does not hold up those who are already there.
ARRIVALS = ThreadPoolExecutor(1, "bgamma-arrivals")
_EVENTS = ThreadPoolExecutor(3, "bgamma-events")
_current: contextvars.ContextVar["Visit | None"] = contextvars.ContextVar("visit", default=None)


class Site(Protocol):
    """What a visit shows: the whole dashboard, or one page in a notebook."""

    @property
    def root(self) -> Part: ...

    def view(self) -> dict[str, str]:
        """Everything that the browser should have now, by key."""

    def greet(self, memory: Any) -> None:
        """The browser is ready, with what it kept from before a reload."""

    def complain(self, text: str) -> None: ...


class Visit:
    """Outside a server (a notebook or a test) all work simply runs at once."""

    def __init__(self, site: Site) -> None:
        self.site = site
        # A way to each output that listens. A notebook can show a page more than once.
        self._outputs: set[Callable[[str], None]] = set()
        self.is_over = False
        document = pn.state.curdoc
        self.document = document if document is not None and document.session_context else None
        self._sent: dict[str, str] = {}
        self._reply: dict[str, Any] = {}
        self._jobs: deque[Callable[[], object]] = deque()
        self._lock, self._is_working = threading.Lock(), False

    @staticmethod
    def served() -> "Visit | None":
        """The visit whose work is running, if that is on a server."""
        visit = _current.get()
        return visit if visit and visit.document else None

    def run(self, job: Callable[[], object], lane: Executor = _EVENTS) -> None:
        """Do ``job`` after this visitor's earlier ones, then bring the browser up to date."""
        idle.note_action()
        with self._lock:
            self._jobs.append(job)
            if self._is_working:
                return
            self._is_working = True
        if self.document is None:
            self._work()
        else:
            lane.submit(self._work)

    def receive(self, message: dict[str, Any], send: Callable[[str], None]) -> None:
        """Take a message from the browser, which sends no other until this one is answered."""
        if "ping" in message:
            send("{}")
        else:
            self.run(partial(self._answer, message, send))

    def snapshot(self) -> dict[str, str]:
        """The view with its tables, for a notebook to show before, or without, any answer."""
        self._prepare()
        return self.site.view()

    def end(self) -> None:
        self.is_over, self._outputs = True, set()

    def _answer(self, message: dict[str, Any], send: Callable[[str], None]) -> None:
        self._reply["ticket"] = message["ticket"]
        if "hello" in message:
            self._outputs, self._sent = self._outputs | {send}, {}
            self.site.greet(message["hello"])
            return
        if "mathJax" in message:
            self._reply["mathJax"] = assets.bokeh_script("bokeh-mathjax")
            return
        parts = self.site.root.walk(hidden=True)
        part = next((part for part in parts if part.id == message["id"]), None)
        result = part.receive(message.get("value")) if part else None
        if isinstance(result, Download):
            self._reply["download"] = result._asdict()

    def _work(self) -> None:
        token = _current.set(self)
        try:
            while job := self._next_job():
                self._guard(job)
                if self._outputs:
                    self._flush()
                    self._guard(self._prepare)
                    self._flush()
        finally:
            _current.reset(token)

    def _next_job(self) -> Callable[[], object] | None:
        with self._lock:
            if self.is_over:
                self._jobs.clear()
            self._is_working = bool(self._jobs)
            return self._jobs.popleft() if self._jobs else None

    def _guard(self, job: Callable[[], Any]) -> Any:
        """A fault in one job must not leave the browser waiting for ever."""
        try:
            return job()
        except Exception as problem:
            logging.getLogger(__name__).exception("A visitor's request failed")
            self.site.complain(f"This failed unexpectedly ({type(problem).__name__}).")

    def _prepare(self) -> None:
        for part in self.site.root.walk():
            part.prepare()

    def _flush(self) -> None:
        view = self._guard(self.site.view) or {}
        changes = {key: text for key, text in view.items() if self._sent.get(key) != text}
        reply, self._reply = self._reply, {}
        if not (changes or reply):
            return
        self._sent |= changes
        for send in self._outputs:
            send(json.dumps(reply | {"changes": changes}))


def view_of(part: Part, region: str) -> dict[str, str]:
    """A part's markup, for the element whose id is ``region``, and its payloads."""
    view = {f"html:{region}": part.html}
    for each in part.walk():
        view |= each.payloads()
    return view
