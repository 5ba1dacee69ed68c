"""The last part of a page, when it rests on slow work. The risk page uses it too."""

import threading
from collections.abc import Callable
from typing import Any

import panel as pn

from ..components import Page, Task
from ..components.controls import button
from ..components.layout import stack
from ..components.task import Progress, session


class SlowSection(Task):
    """Keeps its parts off the screen and out of the report until they match the current data."""

    def __init__(self, page: Page, outputs: list[Any], layout: list[Any]) -> None:
        super().__init__()
        self.result: Any = None
        self._page, self._outputs = page, outputs
        self._body = stack(*layout, visible=False)
        self._retry = button("Start again", lambda: self.compute(*self._job), visible=False)
        page.output(self.message)
        self._loaded = threading.Event()
        if session():
            pn.state.onload(self._loaded.set)
        else:
            self._loaded.set()

    def compute(
        self, label: str, work: Callable[[Progress], Any], draw: Callable[[], None]
    ) -> None:
        """Set ``result`` to what ``work`` returns, then ``draw`` it."""

        def work_then_wait(progress: Progress) -> Any:
            try:
                return work(progress)
            finally:  # a browser that is still loading the page misses changes to it
                while not self._loaded.wait(0.1):
                    progress(1.0)

        @pn.io.hold()
        def done(result: Any) -> None:
            self.result = result
            draw()
            self._body.visible = True
            self._page.outputs.extend(self._outputs)

        self._job = label, work, draw
        self.clear()
        self.start(label, work_then_wait, done)

    def clear(self) -> None:
        self.cancel()
        self.result, self._body.visible, self._retry.visible = None, False, False
        self._page.outputs[:] = [part for part in self._page.outputs if part not in self._outputs]

    def _cancel_by_hand(self) -> None:
        super()._cancel_by_hand()
        self._retry.visible = True

    def __panel__(self) -> Any:
        return stack(super().__panel__(), self._retry, self._body)
