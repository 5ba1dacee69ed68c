"""Slow work in a thread of its own, with a progress bar and a cancel button."""

import logging
import threading
import time
from collections.abc import Callable
from html import escape
from typing import Any

from ..web import idle
from ..web.part import Part, tag
from ..web.visit import Visit
from .controls import Button
from .text import Message

Progress = Callable[[float], None]
_REPORT_EVERY = 0.25  # seconds


class _Cancelled(BaseException):
    """Not an Exception, so that code which turns failures into table rows lets it through."""


class Task(Part):
    """Runs one job at a time; starting another abandons the last.

    Outside a server (a notebook or a test) the job simply runs to its end at once.
    """

    def __init__(self, on_cancel: Callable[[], None] = lambda: None) -> None:
        """``on_cancel`` is called when the visitor presses Cancel."""
        self.message, self._on_cancel = Message(), on_cancel
        self._cancel = Button("Cancel", self.cancel_by_hand)
        super().__init__(self._cancel, self.message)
        self.running = False
        self._stop = threading.Event()
        self._label = ""
        self._fraction: float | None = None

    def start(
        self,
        label: str,
        work: Callable[[Progress], Any],
        done: Callable[[Any], None],
        failed: Callable[[ValueError], None] | None = None,
    ) -> None:
        """Call ``work(progress)`` in a thread, then ``done(result)`` as the visitor's next job.

        ``work`` must not touch the page. A ``ValueError`` from either is shown beside the bar.
        """
        self.cancel()
        self._stop = stop = threading.Event()
        self._label, self._fraction, self.running = label, None, True
        visit, last_report = Visit.served(), time.monotonic()

        def progress(fraction: float) -> None:
            nonlocal last_report
            if stop.is_set() or (visit.is_over if visit else idle.must_give_way()):
                raise _Cancelled
            if visit and time.monotonic() - last_report > _REPORT_EVERY:
                last_report = time.monotonic()
                visit.run(lambda: setattr(self, "_fraction", fraction))

        def finish(result: Any, error: ValueError | None) -> None:
            if stop.is_set():
                return
            self.running = False
            try:
                if error:
                    raise error
                done(result)
            except ValueError as problem:
                (failed or self.message.error)(problem)

        def run() -> None:
            result, error = None, None
            try:
                result = work(progress)
            except _Cancelled:
                return
            except ValueError as problem:
                error = problem
            except Exception as problem:
                if visit is None:
                    raise
                logging.getLogger(__name__).exception("%s failed", label)
                error = ValueError(f"This failed unexpectedly ({type(problem).__name__}).")
            if visit:
                visit.run(lambda: finish(result, error))
            else:
                finish(result, error)

        if visit:
            threading.Thread(target=run, daemon=True).start()
        else:
            run()

    def cancel(self) -> None:
        self._stop.set()
        self.running = False
        self.message.clear()

    def cancel_by_hand(self) -> None:
        self.cancel()
        self.message.notice("Cancelled.")
        self._on_cancel()

    def render(self, still: bool) -> str:
        if not self.running:
            return self.message.html
        label = tag("span", escape(self._label), role="status")
        bar = tag("progress", value=self._fraction, aria_label=self._label)
        return tag("div", label, bar, self._cancel.render(still), id=self.id, class_="task")
