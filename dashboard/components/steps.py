"""Slow results that build on each other, of which a change redoes only those that it affects."""

import functools
import threading
from collections.abc import Callable, Hashable, Mapping
from typing import Any, NamedTuple

from ..web.part import Part
from .controls import Button
from .layout import When
from .task import Progress, Task


class Step(NamedTuple):
    inputs: Hashable  # the result is kept for as long as these stay equal
    label: str
    work: Callable[[Mapping[str, Any], Progress], Any]  # of the earlier results; touches no page
    draw: Callable[[Any], None] = lambda result: None
    needs: tuple[str, ...] = ()  # earlier steps, without which it is skipped
    is_public: bool = False  # it rests on no visitor's data, so all of them share its result


class SlowSteps(Part):
    """Runs steps in order under one progress bar. One that fails stops only those that need it."""

    def __init__(self) -> None:
        self.task = Task()
        self.results: dict[str, Any] = {}
        self.problems: dict[str, str] = {}
        self._steps: dict[str, Step] = {}
        self._keys: dict[str, Hashable] = {}  # all that each step's result depends on
        self._running: str | None = None
        again = Button("Start again", self._advance)
        super().__init__(self.task, When(lambda: self._next() and not self.task.running, again))

    def plan(self, steps: dict[str, Step]) -> None:
        keys: dict[str, Hashable] = {}
        for name, step in steps.items():
            keys[name] = name, step.inputs, *(keys[need] for need in step.needs)
        kept = {name for name in keys if keys[name] == self._keys.get(name)}
        self._steps, self._keys = steps, keys
        self.results = {name: self.results[name] for name in kept & set(self.results)}
        self.problems = {name: self.problems[name] for name in kept & set(self.problems)}
        if not (self.task.running and self._running in kept and self._running == self._next()):
            self._advance()

    def is_coming(self, name: str) -> bool:
        """Whether this step's result is there, or is being worked towards."""
        is_planned = name in self._steps and name not in self.problems
        return name in self.results or (is_planned and self.task.running)

    def _next(self) -> str | None:
        for name, step in self._steps.items():
            is_open = name not in self.results and name not in self.problems
            if is_open and set(step.needs) <= set(self.results):
                return name
        return None

    def _advance(self) -> None:
        self.task.cancel()
        self._running = name = self._next()
        if name is None:
            self.task.message.notice(" ".join(dict.fromkeys(self.problems.values())))
            return

        def done(result: Any) -> None:
            step.draw(result)
            self.results[name] = result
            self._advance()

        def failed(error: ValueError) -> None:
            self.problems[name] = str(error)
            self._advance()

        step = self._steps[name]
        slot = _shared_slot(self._keys[name]) if step.is_public else _Slot()
        if slot.result is None:
            work = functools.partial(slot.fill, step, dict(self.results))
            self.task.start(step.label, work, done, failed)
        else:
            done(slot.result)


class _Slot:
    """Of a class that opens one link together, one does the work and the others wait for it."""

    def __init__(self) -> None:
        self.result: Any = None
        self._lock = threading.Lock()

    def fill(self, step: Step, earlier: Mapping[str, Any], progress: Progress) -> Any:
        with self._lock:
            if self.result is None:
                self.result = step.work(earlier, progress)
        return self.result


@functools.lru_cache(maxsize=64)
def _shared_slot(key: Hashable) -> _Slot:
    return _Slot()
