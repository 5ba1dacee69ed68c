"""Read a file in a process of its own, where it can neither stall the server nor end it.

Run as a script, this file is that process. It imports nothing of the dashboard, to start quickly.
"""

import inspect
import io
import os
import pickle
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable
from typing import Any

_SMALL = 300_000  # bytes of text that are read in less time than a process needs to start
_PACKED = (b"PK", b"\xd0\xcf", b"PAR1", b"\x1f\x8b")  # zip, xls, parquet, gzip: size says little
_AT_ONCE = threading.Semaphore(2)  # a file at the size limit takes gigabytes while it is read

Progress = Callable[[float], object]


def read(
    function: str, content: bytes, name: str, options: dict[str, Any], progress: Progress
) -> Any:
    """Call the library's reader of this name. What ``progress`` raises ends the reading."""
    request = function, content, name, options
    if len(content) <= _SMALL and not content.startswith(_PACKED):
        return _read_here(*request, progress)
    while not _AT_ONCE.acquire(timeout=0.2):
        progress(0)
    try:
        return _read_apart(request, progress)
    finally:
        _AT_ONCE.release()


def _read_here(
    function: str, content: bytes, name: str, options: dict[str, Any], progress: Progress
) -> Any:
    import bgamma_core as bg

    file = io.BytesIO(content)
    file.name = name  # only a label, which may say "par" or "zero"
    reader = getattr(bg, function)
    reports = {"progress": progress} if "progress" in inspect.signature(reader).parameters else {}
    return reader(file, **options, **reports)


def _read_apart(request: tuple[Any, ...], progress: Progress) -> Any:
    # Not multiprocessing, which would run the main script of whoever started the server again.
    command = [sys.executable, "-P", __file__]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        assert child.stdin and child.stdout
        try:
            with child.stdin:
                pickle.dump(request, child.stdin, protocol=5)
            while isinstance(answer := pickle.load(child.stdout), float):
                progress(answer)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise ValueError(
                "The reader stopped, probably for lack of memory or time. In a workbook, a long "
                "text on every row can do that. Copy the table alone into a new file."
            ) from None
        finally:
            child.kill()
    if isinstance(answer, Exception):
        raise answer
    return answer


def _serve_one_request() -> None:
    output, sys.stdout = sys.stdout.buffer, sys.stderr

    def send(answer: Any) -> None:
        pickle.dump(answer, output, protocol=5)
        output.flush()

    os.environ["BGAMMA_EXPENDABLE"] = "1"  # so a workbook is unpacked here, under the same guards
    warnings.simplefilter("ignore")  # the result carries them, and the page shows them
    function, content, name, options = pickle.load(sys.stdin.buffer)
    try:
        send(_read_here(function, content, name, options, lambda done: send(float(done))))
    except MemoryError:
        send(ValueError("There is not enough memory to read this file."))
    except Exception as error:
        send(error)


if __name__ == "__main__":
    _serve_one_request()
