"""What must hold on every page, whatever the data and the controls."""

import contextlib
import io
import json
import re

import numpy as np
import param
import pytest
from synthetic import awkward_files, source_of

from bgamma_dashboard import link, pages
from bgamma_dashboard.components import Message, Plot, Slider
from bgamma_dashboard.state import State

pytestmark = pytest.mark.slow

FILES = awkward_files()
QUICK = {
    "risk": {"step": 100, "garch": False, "refit": 10_000},
    "measure": {"paths": 500},
    "paths": {"paths": 100},
    "exotics": {"dates": 5},
}
# What a page may answer to a control at the end of its range. Any other message is a fault.
REFUSALS = {
    "horizon": "allow a horizon of at most",
    "steps": "too many for the dashboard",
    "paths": "too many for the dashboard",
    "lam": "With these shapes λ must be at least",
    **dict.fromkeys(("volatility", "reversion", "speed"), "σ̂/a must stay below λ⁺"),
    **dict.fromkeys(("moneyness", "min_price"), "No quote is left to calibrate to"),
    "law": "The paper's law is that of a trading day",
}
ON_ONE_PAGE = {
    ("exotics", control): "no Black–Scholes volatility matches it"
    for control in ("spot", "strike", "maturity", "lam")
}


def open_page(name, data=None):
    source = data and source_of(FILES[data])
    return pages.page_class(name)(State(source), **QUICK.get(name, {}))


def extremes(parameter):
    if isinstance(parameter, param.ListSelector):
        return [[], list(parameter.objects)]
    if isinstance(parameter, param.Selector):
        return [choice for choice in parameter.objects if choice != parameter.default]
    if isinstance(parameter, param.Boolean):
        return [not parameter.default]
    if isinstance(parameter, param.Number):
        low, high = parameter.bounds
        return [low if parameter.inclusive_bounds[0] else low + 1e-9, high]
    return [] if parameter.name == "symbol" else ["", "nonsense"]  # a ticker is downloaded


def assert_nothing_is_blank(page, setting):
    plots = [part for part in page.root.walk() if isinstance(part, Plot)]
    assert plots, setting
    for plot in plots:
        (text,) = plot.payloads().values()
        figure = json.loads(text)
        for axis in "xy":
            low, high = figure[f"{axis}lim"]
            assert (0 if figure.get(f"log{axis}") else -np.inf) < low < high < np.inf, (
                setting,
                figure["title"],
            )
        values = (layer.dimension_values(1).astype(float) for layer in plot.figure)
        assert any(np.isfinite(y).any() for y in values) or figure["note"], (
            setting,
            figure["title"],
        )


@pytest.mark.parametrize("data", FILES)
@pytest.mark.parametrize("name", pages.TITLES)
def test_awkward_data_are_shown_or_explained(name, data):
    page = open_page(name, data)
    assert_nothing_is_blank(page, data)
    assert not errors_of(page)
    for slider in [part for part in page.root.walk() if isinstance(part, Slider)][::3]:
        slider.receive(None)
        assert "data-live" in slider.html


@pytest.mark.parametrize(
    ("name", "data"),
    [*((name, None) for name in pages.TITLES), *((name, "drift-undated") for name in pages.MAIN)],
)
def test_every_control_at_both_ends(name, data):
    page = open_page(name, data)
    shared = [each for each in link.SHARED if each in page.uses or each == "law"]
    for control in (*page.control_names(), *shared, *["rate"] * (name == "data")):
        owner = page if control in page.param else page.state
        before = getattr(owner, control)
        for value in extremes(owner.param[control]):
            previous = getattr(owner, control)
            accepted = page.change(**{control: value})
            assert getattr(owner, control) == (value if accepted else previous)
            errors = errors_of(page)
            assert accepted or errors
            for error in errors:
                allowed = ON_ONE_PAGE.get((name, control), REFUSALS.get(control))
                assert allowed and allowed in error, (control, value, error)
            assert_nothing_is_blank(page, (control, value))
        assert page.change(**{control: before})


def errors_of(page):
    return [part.text for part in page.root.walk() if isinstance(part, Message) and part.is_error]


@pytest.mark.parametrize("name", pages.TITLES)
def test_the_script_runs_and_prints(name):
    page = open_page(name)
    assert re.search(r"\d\.\d", run(page))


@pytest.mark.parametrize(
    ("name", "controls", "labels"),
    [
        (
            "fit",
            {"alpha_plus": 1.7, "zeros": "censor"},
            ["Log-likelihood of the fit", "of your law"],
        ),
        (
            "pricing",
            {"lam": 120.0, "kind": "put", "strike": 4800.0},
            ["Put price", "φ(λ)", "Implied vol. (% a year)", "Theta per day"],
        ),
        (
            "paths",
            {"seed": 7, "measure": "Q", "steps": 20},
            ["Monte Carlo call price", "Its standard error", "Exact price"],
        ),
        ("data", {}, ["Skewness", "Kurtosis"]),
    ],
)
def test_the_script_reproduces_the_numbers_on_screen(name, controls, labels):
    page = open_page(name)
    assert page.change(start="1997-01-01", rate=3.0) and page.change(**controls)
    printed = np.array(re.findall(r"-?\d+\.\d+(?:e-?\d+)?", run(page)), dtype=float)
    shown = page.readout.values
    for label in labels:
        text = shown[label].replace(",", "").replace("−", "-")
        half_digit = 0.5 * 10.0 ** -len(text.partition(".")[2])
        assert np.abs(printed - float(text)).min() <= half_digit, label


def run(page):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        exec(page.script_in_full(), {})
    return output.getvalue()
