"""What must hold on every page, whatever the data and the controls."""

import contextlib
import io
import re

import numpy as np
import param
import pytest
from synthetic import awkward_files

from bgamma_dashboard import link, pages
from bgamma_dashboard.components import Plot, Readout
from bgamma_dashboard.state import Source, State

FILES = awkward_files()


def open_page(name, data=None):
    source = data and Source.from_file(FILES[data], f"{data}.csv", {})
    return pages.page_class(name)(State(source))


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
    return ["", "nonsense"]


def assert_nothing_is_blank(page, setting):
    plots = [
        output for output in page.outputs if isinstance(output, Plot) and output.figure is not None
    ]
    assert (
        plots or not any(isinstance(output, Plot) for output in page.outputs) or page.message.text
    ), setting
    for plot in plots:
        options = plot.figure.opts.get("plot", defaults=False).kwargs
        for limits in (
            options.get("xlim"),
            options.get("ylim"),
            *((plot.frame.xlim, plot.frame.ylim) if plot.frame else ()),
        ):
            if limits and all(isinstance(end, float | int) for end in limits):
                assert np.isfinite(limits).all() and limits[0] < limits[1], (
                    setting,
                    options["title"],
                )
        drawn = any(
            np.isfinite(layer.dimension_values(1).astype(float)).any() for layer in plot.figure
        )
        assert drawn or plot.render().select_one({"name": "note"}).text, (setting, options["title"])


@pytest.mark.parametrize("data", FILES)
@pytest.mark.parametrize("name", pages.TITLES)
def test_awkward_data_are_shown_or_explained(name, data):
    page = open_page(name, data)
    assert_nothing_is_blank(page, data)
    if name in pages.MAIN:
        assert not page.message.text


@pytest.mark.parametrize("data", [None, "drift-undated"])
@pytest.mark.parametrize("name", pages.MAIN)
def test_every_control_at_both_ends(name, data):
    push_controls(open_page(name, data))


def push_controls(page):
    for control in [
        *page.control_names(),
        *(shared for shared in link.SHARED if shared in page.uses),
    ]:
        owner = page if control in page.param else page.state
        before = getattr(owner, control)
        for value in extremes(owner.param[control]):
            previous = getattr(owner, control)
            accepted = page.change(**{control: value})
            assert getattr(owner, control) == (value if accepted else previous)
            assert accepted or page.message.text
            assert_nothing_is_blank(page, (control, value))
        assert page.change(**{control: before})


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
    shown = next(output for output in page.outputs if isinstance(output, Readout)).values
    for label in labels:
        text = shown[label].replace(",", "").replace("−", "-")
        half_digit = 0.5 * 10.0 ** -len(text.partition(".")[2])
        assert np.abs(printed - float(text)).min() <= half_digit, label


def run(page):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        exec(page.state.script() + page.script(), {})
    return output.getvalue()
