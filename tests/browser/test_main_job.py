"""The main job in Chromium, against ``panel serve dashboard``."""

import subprocess
import sys

import numpy as np
import pytest
from browser_tools import Visitor
from synthetic import price_file

import bgamma_core as bg
from bgamma_dashboard import pages

LAW = bg.fit(bg.load_dax()).law


def call_at(lam):
    return bg.call_price(bg.martingale_law(LAW, lam), spot=5000, strike=5000, maturity=100)


def marker(visitor, title):
    point = visitor.figure(title)["layers"]["marker"]
    return point["x"][0], point["y"][0]


def test_it_opens_on_the_fitted_dax_and_every_page_draws(visit):
    visitor = visit(figures=5)
    assert visitor.reading("Log-likelihood of the fit") == "2,167.029"
    menu = "More"
    for name, title in pages.TITLES.items():
        if name in pages.MAIN:
            visitor.click(title)
        else:
            visitor.click(menu)
            visitor.page.locator("li").get_by_text(title, exact=True).click()
            menu = title
        visitor.sees(pages.page_class(name).question)
        visitor.until(lambda: (figures := visitor.figures()) and all(f["points"] for f in figures))
        visitor.click("Formula")
        visitor.page.locator("mjx-container").filter(visible=True).first.wait_for()
        assert not visitor.page.get_by_text("$$").filter(visible=True).count(), name
        assert not visitor.page.locator("[data-mjx-error]").count(), name


def test_lambda_follows_the_drag_and_other_visitors_see_nothing(visit):
    visitor, other = visit("page=pricing", 6), visit("page=pricing", 6)
    assert visitor.reading("Call price") == "289.88"
    handle = visitor.page.get_by_role("slider").bounding_box()
    visitor.page.mouse.move(handle["x"] + 5, handle["y"] + 5)
    visitor.page.mouse.down()
    visitor.page.mouse.move(handle["x"] - 60, handle["y"] + 5, steps=3)
    visitor.until(lambda: marker(visitor, "Call price along")[0] < 100)  # before letting go
    visitor.page.mouse.up()
    lam, price = marker(visitor, "Call price along")
    assert price == pytest.approx(call_at(lam), rel=1e-10)

    visitor.type("λ", 200)
    visitor.until(lambda: visitor.reading("Call price") == f"{call_at(200):.2f}")
    assert marker(visitor, "Relative entropy") == pytest.approx((200, bg.entropy_curve(LAW, 200)))
    visitor.until(lambda: "lam=200" in visitor.page.url)
    assert other.reading("Call price") == "289.88"

    visitor.type("Market price", 350)
    visitor.until(lambda: visitor.reading("Call price") == "350.00")
    visitor.click("Esscher")
    visitor.until(lambda: visitor.reading("Call price") == f"{call_at(bg.esscher_lambda(LAW)):.2f}")
    visitor.page.get_by_role("slider").press("PageUp")
    visitor.until(lambda: marker(visitor, "Call price along")[0] > 141)
    visitor.click("Data")
    visitor.sees("What do the data look like?")
    visitor.click("Pricing")  # the page comes back as it was left, and still moves
    visitor.wait_for_figures(6)
    assert marker(visitor, "Call price along")[0] > 141
    visitor.click("Minimum")
    visitor.until(lambda: marker(visitor, "Call price along")[0] < 140)
    visitor.until(lambda: visitor.reading("Call price") == "289.88")


def test_uploads_german_then_large_then_broken(visit):
    visitor = visit("page=data", 2)
    returns = bg.PAPER_LAW.rvs(400, 1)
    german = price_file(
        returns, name="<i>Schluss</i>", sep=";", decimal=",", date_format="%d.%m.%Y"
    )
    visitor.upload("<b>kurse.csv", german)
    visitor.until(lambda: visitor.reading("Returns") == "400")
    visitor.sees("<i>Schluss</i>")
    visitor.sees(f"α⁺ = {bg.fit(returns).law.alpha_plus:.4f}")

    large = price_file(bg.PAPER_LAW.rvs(540_000, 2) / 100, "min")
    assert len(large) > 20e6
    visitor.upload("minutes.csv", large)
    visitor.until(lambda: visitor.reading("Returns") == "540,000", seconds=120)
    visitor.until(lambda: "outline of 540,001" in visitor.figure("Levels")["title"])
    assert visitor.figure("Levels")["points"] < 3000

    visitor.upload("broken.xlsx", b"PK\x03\x04" + np.random.default_rng(0).bytes(3000))
    visitor.sees("The previous data are still in use")
    assert visitor.reading("Returns") == "540,000"
    visitor.click("DAX 1996–1998")
    visitor.until(lambda: visitor.reading("Returns") == "750")


def test_results_can_be_taken_away(visit, browser, tmp_path):
    visitor = visit("page=fit&start=1997-01-01&axis=sideways&theme=dark", 5)
    visitor.sees("no usable value for axis")
    expected = bg.fit(bg.load_dax().between("1997-01-01", None))

    def download(action, name):
        with visitor.page.expect_download(timeout=120_000) as started:
            action()
        started.value.save_as(tmp_path / name)
        return tmp_path / name

    assert bg.load_fit(download(lambda: visitor.click("Save fit"), "fit.json")) == expected
    assert repr(expected.law.alpha_plus) in download(
        lambda: visitor.click("CSV"), "table.csv"
    ).read_text("utf-8")
    image = download(visitor.page.locator(".bk-tool-icon-save").first.click, "figure.png")
    assert image.read_bytes().startswith(b"\x89PNG")
    report = download(lambda: visitor.click("Report"), "report.html")

    visitor.click("Share")
    visitor.click("Copy as Python")
    visitor.sees("Copied.")
    script = visitor.page.evaluate("navigator.clipboard.readText()")
    printed = subprocess.run(
        [sys.executable, "-X", "utf8", "-c", script], capture_output=True, text=True, check=True
    )
    assert f"{expected.loglik:.5f}" in printed.stdout

    reader = Visitor(browser, report.as_uri()).open(figures=16)
    assert reader.reading("Log-likelihood of the fit") == f"{expected.loglik:,.3f}"
    assert reader.problems == []
    reader.close()
