"""A real dashboard server and a watchful Chromium visitor, for tests and benchmarks."""

import contextlib
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import urlsplit

ROOT = Path(__file__).resolve().parents[1]
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]

# Every Bokeh figure that is drawn on screen: its title and the finite points in each named layer.
_FIGURES = """() => {
  const found = []
  for (const view of Bokeh.index.all_views()) {
    if (view.model.type !== "Figure" || !view.el.isConnected || !view.el.offsetWidth) continue
    const layers = {}
    let points = 0
    for (const renderer of view.model.renderers) {
      const data = renderer.data_source?.data
      if (!data) continue
      const y = Array.from(data.y ?? Object.values(data)[0] ?? [])
      points += y.filter(Number.isFinite).length
      if (renderer.name) layers[renderer.name] = {x: Array.from(data.x), y}
    }
    found.push({title: view.model.title?.text ?? "", points, layers})
  }
  return found
}"""


def find_chromium():
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Server:
    def __init__(self, url, process, log):
        self.url, self.process, self._log, self._read = url, process, log, 0

    def new_output(self):
        text = self._log.read_text(errors="replace")
        new, self._read = text[self._read :], len(text)
        return new


@contextlib.contextmanager
def serving(command=None, path="/dashboard", cwd=ROOT):
    """Run ``panel serve dashboard``, or another command that takes --port, on this machine."""
    port = free_port()
    command = command or [
        sys.executable,
        "-m",
        "panel",
        "serve",
        "dashboard",
        "--address",
        "127.0.0.1",
        f"--allow-websocket-origin=localhost:{port}",
    ]
    with tempfile.TemporaryDirectory() as folder, open(Path(folder, "log"), "w") as log:
        process = subprocess.Popen([*command, "--port", str(port)], cwd=cwd, stdout=log, stderr=log)
        server = Server(f"http://localhost:{port}{path}", process, Path(log.name))
        try:
            deadline = time.monotonic() + 120
            while True:
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                assert process.poll() is None and time.monotonic() < deadline, server.new_output()
                time.sleep(0.1)
            yield server
        finally:
            process.terminate()
            process.wait(30)


@contextlib.contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)
        yield browser
        browser.close()


class Visitor:
    """One browser tab. ``problems`` collects console errors and outside requests."""

    def __init__(self, browser, url, width=1280, height=720):
        self.url, self.problems = url, []
        self.context = browser.new_context(
            viewport={"width": width, "height": height},
            permissions=["clipboard-read", "clipboard-write"],
        )
        self.context.route(lambda url: not _is_local(url), self._block)
        self.page = self.context.new_page()
        self.page.set_default_timeout(60_000)
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        self.page.on(
            "console", lambda entry: entry.type == "error" and self.problems.append(entry.text)
        )

    def _block(self, route):
        self.problems.append(f"outside request: {route.request.url}")
        route.abort()

    def open(self, query="", figures=1):
        self.page.goto(f"{self.url}?{query}")
        self.wait_for_figures(figures)
        return self

    def figures(self):
        return self.page.evaluate(f"() => window.Bokeh?.index ? ({_FIGURES})() : []")

    def figure(self, title):
        return next(figure for figure in self.figures() if figure["title"].startswith(title))

    def wait_for_figures(self, count):
        self.until(lambda: sum(figure["points"] > 0 for figure in self.figures()) >= count)

    def until(self, condition, seconds=60):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, f"timed out; problems: {self.problems}"
            self.page.wait_for_timeout(50)

    def click(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def type(self, label, text):
        box = self.page.get_by_role("textbox", name=label, exact=True)
        box.fill(str(text))
        box.press("Enter")
        box.blur()

    def choose(self, label, option):
        self.page.get_by_role("combobox", name=label).click()
        self.page.locator("li").get_by_text(option, exact=True).click()

    def upload(self, name, content, index=0):
        inputs = self.page.locator("input[type=file]")
        inputs.nth(index).set_input_files({"name": name, "mimeType": "text/csv", "buffer": content})

    def reading(self, label):
        """The headline figure with this label, as text."""
        term = self.page.locator("dt").filter(visible=True).get_by_text(label, exact=True)
        return term.locator("xpath=following-sibling::dd").first.inner_text()

    def sees(self, text):
        self.page.get_by_text(text).filter(visible=True).first.wait_for()

    def close(self):
        self.context.close()


def _is_local(url):
    parts = urlsplit(url)
    return parts.scheme in ("data", "blob", "file") or parts.hostname in ("localhost", "127.0.0.1")
