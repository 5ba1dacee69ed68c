import contextlib
import io
import re

import numpy as np
import pandas as pd
import pytest

import bgamma_core as bg
import bgamma_dashboard
from bgamma_dashboard.pages.exotics import ExoticsPage


def reading(page, label):
    return float(page.readout.values[label].replace(",", "").replace("−", "-"))


def layer(plot, label):
    return next(each for each in plot.figure if each.label == label)


def test_in_and_out_add_up_to_the_european_and_paths_stop_beyond_the_barrier():
    page = ExoticsPage()
    out = reading(page, "With jumps"), reading(page, "Black–Scholes")
    assert (layer(page.paths, "Knocked out")["y"] >= 5750).all()
    assert page.change(contract="knock-in")
    knocked_in = reading(page, "With jumps"), reading(page, "Black–Scholes")
    assert np.add(out, knocked_in) == pytest.approx([289.878, 289.878], abs=0.01)


def test_early_exercise_shows_its_boundary_or_says_why_there_is_none():
    page = bgamma_dashboard.page("exotics", contract="bermudan", kind="put", dates=20)
    assert "never pays to exercise early" in page.warning.text
    assert page.change(rate=8.0) and not page.warning.text
    assert reading(page, "With jumps") > reading(page, "European put")
    assert (layer(page.paths, "Exercise boundary")["y"] < 5000).all()


def test_an_american_path_is_exercised_only_beyond_the_boundary_that_is_drawn():
    page = bgamma_dashboard.page("exotics", contract="american", kind="put", rate=5.0)
    boundary, exercised = (layer(page.paths, name) for name in ("Exercise boundary", "Exercised"))
    assert (exercised["y"] <= boundary["y"].max()).all()
    assert page.change(contract="bermudan", dates=1)
    assert "Exercised" not in [each.label for each in page.paths.figure]


def test_the_last_average_drawn_is_that_of_the_dates():
    page = ExoticsPage(contract="asian", dates=4)
    path = layer(page.paths, "Paths")["y"][:201:2]
    assert layer(page.paths, "Average so far")["y"][100] == pytest.approx(path[25::25].mean())


@pytest.mark.parametrize("under", ["Q", "market"])
def test_the_script_prints_the_prices_on_screen(under):
    page = ExoticsPage(under=under, barrier="both", rebate=20.0, dates=10, dividend=2.0)
    assert ("Synthetic" in page.warning.text) == (under == "market")
    with contextlib.redirect_stdout(io.StringIO()) as output:
        exec(page.script_in_full(), {})
    printed = np.array(re.findall(r"\d+\.\d+", output.getvalue()), dtype=float)
    for label in ("With jumps", "Black–Scholes", "European call", "Its vol. (% a year)"):
        assert np.isclose(printed, reading(page, label), rtol=3e-4).any(), label


def test_the_markets_law_is_that_of_the_nearest_expiry_and_offers_its_terms():
    page = ExoticsPage(contract="digital", under="market")
    light = bg.BilateralGamma(alpha_plus=30, lambda_plus=60, alpha_minus=30, lambda_minus=50)
    market = {"spot": 80, "rate": 0.04, "dividend": 0.01}
    chains = (
        bg.synthetic_chain(days=[20], **market),
        bg.synthetic_chain(light, days=[146], **market),
    )
    quotes = pd.concat([chain.quotes for chain in chains])
    page.state.apply(calibration=(bg.calibrate(bg.OptionChain(quotes, 80, "2025-01-03")), ""))
    page._use_chain_terms()
    quoted = bg.call_price(light, 80, 80, 100 / 252, 0.04, 0.01)
    assert reading(page, "European call") == pytest.approx(quoted, rel=1e-3)
    assert "No quote supports" not in page.warning.text
    assert page.change(maturity=1.0) and "at 20 calendar days" in page.warning.text
    assert "No quote supports" in page.warning.text


def test_a_knock_out_that_cannot_pay_says_so():
    page = bgamma_dashboard.page("exotics", strike=6000.0, dates=5)
    assert reading(page, "With jumps") == 0 and "beyond the barrier" in page.warning.text


def test_a_page_that_failed_elsewhere_hides_its_old_results_and_can_be_mended():
    page = ExoticsPage(contract="digital")
    page.state.apply(lam=1.5)
    assert page.message.is_error and "outdated" in page.root.html
    assert page.change(strike=5200.0) and page.message.is_error
    assert page.change(maturity=0.01) and not page.message.text
    assert "outdated" not in page.root.html
