import os
import re

import pytest
from browser_tools import Visitor, chromium, find_chromium, serving

CLOSED_TAB = re.compile(r"Traceback.*\n(?:  .*\n)+tornado\.\w+\.(?:Stream|WebSocket)ClosedError")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One worker takes all browser tests, so that they share a server and a browser."""
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("browser"))


@pytest.fixture(scope="package")
def browser():
    if not find_chromium():
        if os.environ.get("CI"):
            pytest.fail("Chromium is required in CI")
        pytest.skip("Chromium is not installed (set CHROMIUM to its path)")
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="package")
def server(browser):
    with serving() as server:
        yield server


@pytest.fixture
def visit(browser, server):
    """Open the dashboard. A console error, outside request or traceback fails the test."""
    visitors = []

    def visit(query="", figures=1, **viewport):
        visitors.append(Visitor(browser, server.url, **viewport))
        return visitors[-1].open(query, figures)

    yield visit
    problems = [problem for visitor in visitors for problem in visitor.problems]
    output = server.new_output()
    for visitor in visitors:
        visitor.close()
    assert problems == []
    # Tornado logs one when a tab closes while a message is on its way, which is no fault.
    assert "Traceback" not in CLOSED_TAB.sub("", output), output
