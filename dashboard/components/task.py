"""Slow work off the event loop, with a progress bar and a cancel button."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as mui
from panel.io.state import set_curdoc

from .layout import stack
from .text import Message, Notes

Progress = Callable[[float], None]
_REPORT_EVERY = 0.2  # seconds


class _Cancelled(BaseException):
    """Not an Exception, so that code which turns failures into table rows lets it through."""


class Task:
    """Runs one job at a time; starting another abandons the last.

    Outside a server (a notebook or a test) the job simply runs to its end at once.
    """

    def __init__(self) -> None:
        self.message = Message()
        self._stop = threading.Event()
        self._label = Notes()
        self._bar = mui.LinearProgress(value=0, sizing_mode="stretch_width", margin=(14, 8, 0, 0))
        cancel = mui.Button(label="Cancel", variant="outlined", size="small", margin=0)
        cancel.on_click(lambda _: self._cancel_by_hand())
        progress = pn.Row(self._bar, cancel, sizing_mode="stretch_width", margin=0)
        self._view = stack(self._label, progress, visible=False)
        self._loaded = threading.Event()
        if session():
            pn.state.onload(self._loaded.set)
            pn.state.on_session_destroyed(lambda _: self._stop.set())

    @property
    def running(self) -> bool:
        return self._view.visible

    def start(
        self,
        label: str,
        work: Callable[[Progress], Any],
        done: Callable[[Any], None],
        failed: Callable[[ValueError], None] | None = None,
    ) -> None:
        """Call ``work(progress)`` in a thread, then ``done(result)`` back on the event loop.

        ``work`` must not touch the page. A ``ValueError`` from either is shown beside the bar.
        """
        self.cancel()
        self._stop = stop = threading.Event()
        self._label.show([label])
        self._bar.param.update(value=0, variant="indeterminate")
        self._view.visible = True
        document, last_report = session(), time.monotonic()

        def on_page(callback: Callable[[], object]) -> None:
            def unless_stopped() -> None:
                if not stop.is_set():
                    with set_curdoc(document):
                        callback()

            if document is None:
                callback()
            elif not stop.is_set():
                document.add_next_tick_callback(unless_stopped)

        def progress(fraction: float) -> None:
            nonlocal last_report
            if stop.is_set():
                raise _Cancelled
            if time.monotonic() - last_report > _REPORT_EVERY:
                last_report = time.monotonic()
                on_page(lambda: self._bar.param.update(value=100 * fraction, variant="determinate"))

        def finish(result: Any, error: ValueError | None) -> None:
            self._view.visible = False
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
                if document is None:
                    raise
                logging.getLogger(__name__).exception("%s failed", label)
                error = ValueError(f"This failed unexpectedly ({type(problem).__name__}).")
            # A browser that is still loading the page would miss the result.
            while document and not stop.is_set() and not self._loaded.wait(0.1):
                pass
            on_page(lambda: finish(result, error))

        if document is None:
            run()
        else:
            threading.Thread(target=run, daemon=True).start()

    def cancel(self) -> None:
        self._stop.set()
        self._view.visible = False
        self.message.clear()

    def _cancel_by_hand(self) -> None:
        self.cancel()
        self.message.notice("Cancelled.")

    def __panel__(self) -> Any:
        return stack(self._view, self.message)


def session() -> Any:
    """The visitor's document, if this runs in a server."""
    document = pn.state.curdoc
    return document if document is not None and document.session_context else None
