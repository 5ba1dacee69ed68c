"""How quickly the dashboard answers, each figure beside a baseline from the same run.

Run ``python benchmarks/serving.py``; it needs the ``bench`` extra and Chromium.
"""

import statistics
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from bokeh.client import pull_session
from bokeh.document import Document
from panel.io.state import set_curdoc

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from bgamma_dashboard.app import App
from browser_tools import Visitor, chromium, serving

EMPTY_PAGE = """
import holoviews as hv, holoviews.plotting.bokeh, panel as pn, panel_material_ui as mui
mui.Page(main=[pn.pane.HoloViews(hv.Curve([1, 2, 3]))]).servable()
"""
PANEL = [sys.executable, "-m", "panel", "serve"]


def timed(work: Any) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def lambda_move() -> None:
    """From the slider's new value to every model being updated, with no browser attached."""
    document = Document()
    with set_curdoc(document):
        app = App({"page": "pricing"})
        app.__panel__().server_doc(document)
        page = app.pages["pricing"]
        slider = page.slider.slider
        move = statistics.median(
            timed(lambda v=v: slider.param.update(value=v)) for v in np.linspace(1.8, 2.6, 200)
        )
        redraw = statistics.median(timed(lambda: page.refresh({"fit"})) for _ in range(5))
    print(
        f"λ move: {1e3 * move:.1f} ms; redrawing the six figures: {1e3 * redraw:.0f} ms "
        f"({redraw / move:.0f}×)"
    )


def first_plot(browser: Any) -> None:
    def visit(url: str) -> float:
        visitor = Visitor(browser, url)
        seconds = timed(visitor.open)
        visitor.close()
        time.sleep(1)
        return seconds

    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "empty.py").write_text(EMPTY_PAGE)
        with serving() as own, serving([*PANEL, str(Path(folder, "empty.py"))], "/empty") as empty:
            pairs = [(visit(own.url), visit(empty.url)) for _ in range(8)]
    ours, baseline = np.median(pairs[1:], axis=0)  # the first visit also imports the libraries
    print(
        f"first plot: {ours:.2f} s; an empty page with one plot: {baseline:.2f} s "
        f"({ours / baseline:.2f}×)"
    )


def ten_visitors(browser: Any) -> None:
    """Nine light clients move λ in turn, while a tenth visitor, in Chromium, runs a bootstrap."""
    command = [
        *PANEL,
        "dashboard",
        "--check-unused-sessions",
        "1000",
        "--unused-session-lifetime",
        "3000",
    ]
    with serving(command) as server:
        process = psutil.Process(server.process.pid)

        def megabytes() -> float:
            time.sleep(12)  # for closed sessions to be discarded
            return process.memory_info().rss / 1e6

        for round_ in range(3):
            tenth = Visitor(browser, server.url).open("page=compare&draws=9999")
            tenth.page.wait_for_timeout(3000)
            clients = Clients(server.url, 9)
            quiet = clients.move_lambda()
            tenth.click("Run the bootstrap")
            tenth.sees("Cancel")
            busy = clients.move_lambda()
            assert tenth.page.get_by_role("button", name="Cancel").filter(visible=True).count()
            peak = process.memory_info().rss / 1e6
            clients.close()
            tenth.close()
            print(
                f"ten visitors, round {round_ + 1}: a λ move is answered in {1e3 * quiet:.0f} "
                "ms, and in "
                f"{1e3 * busy:.0f} ms during a bootstrap ({busy / quiet:.1f}×); "
                f"memory {peak:.0f} MB, then {megabytes():.0f} MB once they have left"
            )


class Clients:
    """Bokeh client sessions, in a thread because Playwright owns the main event loop."""

    def __init__(self, url: str, count: int) -> None:
        self._thread = ThreadPoolExecutor(1)
        self._rng = np.random.default_rng(0)
        options = {"url": url, "arguments": {"page": "pricing"}}
        self._sessions = [
            self._thread.submit(pull_session, **options).result() for _ in range(count)
        ]

    def move_lambda(self) -> float:
        return statistics.median(
            self._thread.submit(self._move, session).result() for session in self._sessions * 4
        )

    def _move(self, session: Any) -> float:
        document = session.document
        slider = next(
            m.data for m in document.models if getattr(m, "class_name", "") == "FloatSlider"
        )
        marker = next(iter(document.select({"name": "marker"}))).data_source
        before, start = marker.data["y"][0], time.perf_counter()
        slider.value = self._rng.uniform(1.9, 2.4)
        while marker.data["y"][0] == before:
            session._connection._loop_until(lambda: marker.data["y"][0] != before)
        return time.perf_counter() - start

    def close(self) -> None:
        for session in self._sessions:
            self._thread.submit(session.close).result()
        self._thread.shutdown()


if __name__ == "__main__":
    lambda_move()
    with chromium() as browser:
        first_plot(browser)
        ten_visitors(browser)
