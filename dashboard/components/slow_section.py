"""The last part of a page, when it rests on slow work."""

from collections.abc import Callable
from typing import Any

import panel as pn

from .controls import button
from .layout import stack
from .page import Page
from .task import Progress, Task


class SlowSection(Task):
    """Keeps its parts off the screen and out of the report until they match the current data."""

    def __init__(self, page: Page, outputs: list[Any], layout: list[Any]) -> None:
        super().__init__()
        self.result: Any = None
        self._page, self._outputs = page, outputs
        self._body = stack(*layout, visible=False)
        self._retry = button("Start again", lambda: self.compute(*self._job), visible=False)
        page.output(self.message)

    def compute(
        self, label: str, work: Callable[[Progress], Any], draw: Callable[[], None]
    ) -> None:
        """Set ``result`` to what ``work`` returns, then ``draw`` it."""

        @pn.io.hold()
        def done(result: Any) -> None:
            self.result = result
            draw()
            self._body.visible = True
            self._page.outputs.extend(self._outputs)

        self._job = label, work, draw
        self.clear()
        self.start(label, work, done)

    def clear(self) -> None:
        self.cancel()
        self.result, self._body.visible, self._retry.visible = None, False, False
        self._page.outputs[:] = [part for part in self._page.outputs if part not in self._outputs]

    def _cancel_by_hand(self) -> None:
        super()._cancel_by_hand()
        self._retry.visible = True

    def __panel__(self) -> Any:
        return stack(super().__panel__(), self._retry, self._body)
