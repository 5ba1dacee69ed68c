"""Reloads, lost connections, and other ways of serving."""

import json
import sys

import pytest
from bokeh.util.token import generate_jwt_token, generate_session_id
from browser_tools import Visitor, free_port, serving
from synthetic import price_file

import bgamma_core as bg

RETURNS = bg.PAPER_LAW.rvs(400, 1)
COMMAND = [sys.executable, "-c", "from bgamma_dashboard.cli import main; main()", "serve"]


def test_a_reload_keeps_uploads_and_settings_and_another_tab_gets_none(visit):
    visitor = visit("page=rates&curve=file", 4)
    visitor.upload("synthetic.csv", b"Tenor,Rate\n1Y,1\n10Y,2\n")
    visitor.choose("Rates are", "Zero rates")
    visitor.sees("0.81873")
    visitor.go_to("data")
    visitor.upload("mine.csv", price_file(RETURNS, name="Mine"))
    visitor.until(lambda: visitor.reading("Returns") == "400")
    visitor.page.get_by_label("From").fill("2001-06-01")
    visitor.until(lambda: visitor.reading("Returns") != "400")
    visitor.upload("broken.csv", b"\x00\x01")
    visitor.sees("The previous data are still in use")
    visitor.go_to("pricing")
    visitor.type("Strike", 120)  # the spot goes on following the data
    visitor.type("λ", 120)
    visitor.wait_for_answers()
    price, url = visitor.reading("Call price"), "data=upload&start=2001-06-01&strike=120&lam=120"
    visitor.until(lambda: visitor.page.url.endswith(url))

    visitor.page.reload()
    visitor.sees("Mine")
    visitor.until(lambda: visitor.reading("Call price") == price)
    visitor.until(lambda: visitor.page.url.endswith(url))
    visitor.go_to("rates")
    visitor.sees("0.81873")

    tab = visitor.context.new_page()
    tab.goto(f"{visitor.url}?page=pricing&{url}")
    tab.get_by_text("which a link cannot carry").wait_for()
    assert not tab.get_by_text("Mine").count()


def test_a_reload_keeps_a_loaded_fit_and_owns_up_to_a_file_that_is_gone(visit):
    visitor, saved = visit("page=data", 2), bg.fit(RETURNS[:100])
    visitor.click("Paste")
    visitor.page.get_by_label("Paste a table").fill(price_file(RETURNS, name="Mine").decode())
    visitor.click("Read the text")
    visitor.until(lambda: visitor.reading("Returns") == "400")
    visitor.go_to("fit")
    visitor.upload("fit.json", saved.to_json().encode())
    visitor.sees("Loaded fit")
    visitor.until(lambda: "bgamma-fit" in visitor.page.evaluate("JSON.stringify(sessionStorage)"))
    visitor.page.reload()
    visitor.sees("Mine")
    visitor.sees("The loaded fit is to 100 returns")
    on_all = saved.law.logpdf(RETURNS).sum()
    assert visitor.reading("Log-likelihood of the loaded law") == f"{on_all:,.3f}"

    visitor.page.evaluate("new Promise((r) => indexedDB.deleteDatabase('bgamma').onsuccess = r)")
    visitor.page.reload()
    visitor.sees("could not be brought back")
    assert visitor.reading("Log-likelihood of the fit") == "2,167.029"


def test_a_lost_connection_says_so_and_outlives_a_restart_under_a_prefix(browser):
    where = {"path": "/user/a/proxy/", "port": free_port(), "options": ["--prefix", "user/a/proxy"]}
    with serving(COMMAND, **where) as server:
        visitor = Visitor(browser, server.url).open("page=data", 2)
        visitor.upload("mine.csv", price_file(RETURNS, name="Mine"))
        visitor.sees("Mine")
        visitor.go_to("pricing")
        visitor.click("Formula")
        visitor.page.locator("mjx-container").first.wait_for()
        visitor.wait_for_table()
        assert visitor.problems == []
    visitor.sees("The connection to the server is lost")
    visitor.type("λ", 120)
    price = visitor.reading("Call price")
    with serving(COMMAND, **where):
        visitor.page.get_by_text("The connection to the server is lost").wait_for(state="detached")
        visitor.sees("Mine")
        visitor.wait_for_table()
        assert visitor.slider().get_attribute("aria-valuetext") == "120.000"
        assert visitor.reading("Call price") == price
        visitor.close()


def test_a_connection_that_goes_quiet_is_noticed_and_taken_up_again(visit, server):
    visitor = visit("page=pricing", 4)
    with server.paused():
        visitor.sees("The connection to the server is lost")
        visitor.type("Strike", 5200)
    visitor.page.get_by_text("The connection to the server is lost").wait_for(state="detached")
    visitor.until(lambda: visitor.reading("Call price") != "289.88")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot fork")
def test_several_processes_make_no_outside_request(browser):
    with serving(options=["--num-procs", "2"]) as server:
        visitor = Visitor(browser, server.url).open("page=pricing", 4)
        # With a session that no process knows, the socket's own has to build the page, as it does
        # whenever the page came from the other.
        token = generate_jwt_token(generate_session_id(), extra_payload={"arguments": {}})
        visitor.page.add_init_script(
            "WebSocket = class extends WebSocket {"
            f" constructor(url) {{ super(url, ['bokeh', '{token}']) }} }}"
        )
        visitor.open("page=pricing", 5)  # the Fit page, since that session has no arguments
        assert visitor.problems == []
        visitor.close()


def test_a_page_in_jupyterlab_has_the_same_slider(browser, tmp_path):
    code = (
        "from bgamma_dashboard import enable_notebook, page\nenable_notebook()",
        "shown = page('pricing')\nshown",
    )
    cells = [
        {
            "cell_type": "code",
            "source": text,
            "metadata": {},
            "outputs": [],
            "execution_count": None,
        }
        for text in code
    ]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    notebook = {"cells": cells, "metadata": kernel, "nbformat": 4, "nbformat_minor": 4}
    (tmp_path / "lecture.ipynb").write_text(json.dumps(notebook))
    lab = [
        *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"),
        *("--IdentityProvider.token=test", "--LabApp.expose_app_in_browser=True"),
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
        *(f"--LabApp.{name}_dir={tmp_path / name}" for name in ("workspaces", "user_settings")),
    ]
    with serving(lab, "/doc/tree/lecture.ipynb", tmp_path) as server:
        visitor = Visitor(browser, server.url, 1440, 1100).open("token=test", 0)
        session = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session"
        visitor.page.wait_for_function(f"{session}?.kernel?.status === 'idle'")
        visitor.page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        visitor.wait_for_figures(4)
        visitor.slider().scroll_into_view_if_needed()
        with server.paused():
            lam = visitor.hold("λ", 0.5)
            q = bg.martingale_law(bg.fit(bg.load_dax()).law, lam)
            assert visitor.reading("Call price") == f"{bg.call_price(q, 5000, 5000, 100):.2f}"
            visitor.let_go()
        # Only the kernel can answer this, and the keys must not be taken for JupyterLab's commands.
        strike = visitor.page.get_by_role("textbox", name="Strike")
        strike.select_text()
        strike.press_sequentially("5100")
        strike.press("ArrowUp")
        price = bg.call_price(q, 5000, 5200, 100)
        visitor.until(lambda: visitor.reading("Call price") == f"{price:#.5g}")
        visitor.click("Formula")
        visitor.page.locator(".formula mjx-container").first.wait_for()
        assert visitor.problems == []
        visitor.close()
