"""Work that is done only while no visitor needs the server."""

import threading
import time
from collections.abc import Callable, Iterable

# Seconds since a visitor's last action. A drag sends none, yet may need this machine's processor.
QUIET_FOR = 10.0
_THREAD = "bgamma-idle"
_last_action = -QUIET_FOR


def note_action() -> None:
    global _last_action
    _last_action = time.monotonic()


def must_give_way() -> bool:
    """Whether the caller is such work, and a visitor has come. It will be called again later."""
    return threading.current_thread().name == _THREAD and _until_quiet() > 0


def start(jobs: Iterable[Callable[[], object]]) -> threading.Thread:
    """Do each job in turn, and again until no visitor's action has interrupted it."""

    def work() -> None:
        for job in jobs:
            undisturbed_since = None
            while undisturbed_since != _last_action:
                while (wait := _until_quiet()) > 0:
                    time.sleep(wait)
                undisturbed_since = _last_action
                job()

    thread = threading.Thread(target=work, name=_THREAD, daemon=True)
    thread.start()
    return thread


def _until_quiet() -> float:
    return _last_action + QUIET_FOR - time.monotonic()
