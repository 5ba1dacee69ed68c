"""How quickly the dashboard answers, each figure beside a baseline from the same run.

Run ``python benchmarks/serving.py``; it needs the ``bench`` extra and Chromium.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from bokeh.document import Document
from panel.io.state import set_curdoc

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from browser_tools import Visitor, chromium, serving

from bgamma_dashboard.app import App

EMPTY_PAGE = """
import holoviews as hv, holoviews.plotting.bokeh, panel as pn, panel_material_ui as mui
mui.Page(main=[pn.pane.HoloViews(hv.Curve([1, 2, 3]))]).servable()
"""
# Milliseconds from moving the slider until the new marker arrives in the browser.
MOVE_LAMBDA = """() => new Promise((resolve) => {
  const models = [...Bokeh.documents[0].all_models]
  const slider = models.find((model) => model.class_name === "FloatSlider").data
  const marker = models.find((model) => model.name === "marker").data_source
  const start = performance.now()
  // The pause lets this tab finish painting before another one is timed.
  marker.properties.data.change.connect(() => setTimeout(resolve, 500, performance.now() - start))
  slider.value += 0.01
})"""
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
    """Nine visitors move λ in turn, before and while a tenth runs a bootstrap."""
    prompt_cleanup = ["--check-unused-sessions", "1000", "--unused-session-lifetime", "20000"]
    with serving([*PANEL, "dashboard", *prompt_cleanup]) as server:
        process = psutil.Process(server.process.pid)

        def memory() -> str:
            return f"{process.memory_info().rss / 1e6:.0f} MB"

        def answer_time(visitors: list[Visitor]) -> float:
            return statistics.median(v.page.evaluate(MOVE_LAMBDA) for v in visitors * 2)

        for wave in (1, 2):
            nine = [Visitor(browser, server.url).open("page=pricing", 6) for _ in range(9)]
            tenth = Visitor(browser, server.url).open("page=compare&draws=9999", 2)
            quiet = answer_time(nine)
            tenth.click("Run the bootstrap")
            tenth.sees("Simulating and refitting")
            busy = answer_time(nine)
            tenth.sees("Simulating and refitting")
            peak = memory()
            for visitor in (*nine, tenth):
                visitor.close()
            time.sleep(30)
            print(
                f"ten visitors, wave {wave}: a λ move is answered in {quiet:.0f} ms, and in "
                f"{busy:.0f} ms during a bootstrap ({busy / quiet:.1f}×); {peak}, then {memory()}",
                flush=True,
            )


if __name__ == "__main__":
    lambda_move()
    with chromium() as browser:
        first_plot(browser)
        ten_visitors(browser)
