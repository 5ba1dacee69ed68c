import numpy as np
import pytest
from bokeh.models import Plot as BokehPlot
from synthetic import price_file

import bgamma_core as bg
import bgamma_dashboard
from bgamma_dashboard.state import State

LAW = bg.fit(bg.load_dax()).law
RETURNS = bg.PAPER_LAW.rvs(300, 1)


def drawn(page):
    """The page's Bokeh plots by title, as a browser would receive them."""
    return {
        plot.title.text: plot for plot in page.__panel__().get_root().select({"type": BokehPlot})
    }


def layer(plot, name):
    return plot.select_one({"name": name}).data_source.data


def test_moving_lambda_moves_every_figure_in_place():
    page = bgamma_dashboard.page("pricing", strike=5200.0)
    plots = drawn(page)
    page.slider.slider.value = 2.0
    q = bg.martingale_law(LAW, 100)
    assert layer(plots["Call price along λ"], "marker")["y"] == pytest.approx(
        [bg.call_price(q, 5000, 5200, 100)]
    )
    assert layer(plots["Relative entropy along λ"], "marker")["y"] == pytest.approx(
        [bg.relative_entropy(q, LAW)]
    )
    density, smile = (
        layer(plots["Density at maturity"], "Q"),
        layer(plots["Implied volatility"], "smile"),
    )
    np.testing.assert_allclose(density["y"], q.at(100).pdf(density["x"] / 100) / 100)
    np.testing.assert_allclose(
        smile["y"], 100 * np.sqrt(252) * bg.implied_smile(q, 5000, smile["x"], 100)
    )


def test_a_new_option_redraws_the_plots_that_are_already_on_screen():
    page = bgamma_dashboard.page("pricing")
    plot = drawn(page)["Call price along λ"]
    page.change(kind="put", strike=9000.0)
    assert plot.title.text == "Put price along λ"
    assert layer(plot, "marker")["y"] == pytest.approx(
        [bg.put_price(page.state.q, 5000, 9000, 100)]
    )
    assert plot.y_range.start < 4000 and plot.y_range.end > 9000


def test_a_market_price_moves_lambda_and_an_impossible_one_is_explained():
    page = bgamma_dashboard.page("pricing")
    page.quote.value = "300"
    assert page.state.lam == pytest.approx(bg.calibrate_lambda(LAW, 300, 5000, 5000, 100))
    page.quote.value = "6000"
    assert "less than 5000" in page.message.text
    assert page.readout.values["Call price"] == "300.00"


@pytest.mark.parametrize("text", ["1", "-3", "abc", "", "nan", "1e99"])
def test_a_bad_typed_lambda_is_explained_and_undone(text):
    page = bgamma_dashboard.page("pricing")
    page.slider.box.value = text
    assert "λ must be a number above 1" in page.message.text
    assert page.slider.box.value == "139.574"


def test_the_sliders_draw_ones_own_law_and_reset():
    page = bgamma_dashboard.page("fit")
    plot = drawn(page)["Density of 750 returns over 1 day"]
    page.sliders["alpha_minus"].box.value = "2"
    own = layer(plot, "Your law")
    assert page.own_law.alpha_minus == 2
    np.testing.assert_allclose(own["y"], page.own_law.pdf(own["x"] / 100) / 100)
    assert (
        page.readout.values["of your law"]
        == f"{page.own_law.logpdf(bg.load_dax().returns).sum():,.3f}"
    )
    page.change(alpha_minus=None)
    assert page.readout.values["of your law"] == "2,167.029"


def test_a_saved_fit_loads_and_a_damaged_one_leaves_the_fit_alone():
    page, saved = bgamma_dashboard.page("fit"), bg.fit(RETURNS)
    page.upload.input.value = b"{}"
    assert "not a saved fit" in page.message.text and page.state.law == LAW
    page.upload.input.value = saved.to_json().encode()
    assert page.state.fit == saved and not page.message.text


def test_a_date_range_refits_and_an_empty_one_is_undone():
    page = bgamma_dashboard.page("data")
    assert page.change(start="1997-01-01", end="1997-12-31")
    expected = bg.fit(bg.load_dax().returns["1997"].iloc[1:]).law
    assert page.state.law == expected
    assert not page.change(start="1997-12-20")
    assert "too short" in page.message.text and page.state.law == expected


def test_too_many_paths_are_refused():
    page = bgamma_dashboard.page("paths")
    assert not page.change(paths=1_000_000)
    assert "too many" in page.message.text and page.paths == 2000


def test_an_upload_can_be_overruled():
    page = bgamma_dashboard.page("data")
    rows = [
        f"2020-{1 + i // 28:02}-{1 + i % 28:02},{a},{b}"
        for i, (a, b) in enumerate(50 + 100 * np.cumsum(RETURNS[:200].reshape(-1, 2), 0))
    ]
    page.file.receive("\n".join(["Date,Alpha,Beta", *rows]).encode(), "two.csv")
    assert page.state.window.name == "Alpha"
    page.file.options["column"].value = "Beta"
    assert page.state.window.name == "Beta"
    assert "column='Beta'" in page.state.script()
    page.file.options["date_column"].value = "none"
    assert page.rows["start"].visible and not page.dates["start"].visible


def test_a_file_of_returns_asks_for_what_it_lacks():
    page = bgamma_dashboard.page("data")
    page.file.receive(
        "\n".join(["Fund", *(f"{100 * r:.4f}" for r in RETURNS)]).encode(), "returns.csv"
    )
    assert page.state.window.name == "DAX" and page.file.options["kind"].error_state
    page.file.options["kind"].value = "log_returns"
    page.file.options["units"].value = "percent"
    np.testing.assert_allclose(page.state.window.returns, RETURNS, atol=1e-6)


@pytest.mark.parametrize(
    "content", [b"", b"\x00\x01\x02", price_file(RETURNS[:5])], ids=["empty", "binary", "short"]
)
def test_a_bad_upload_keeps_the_previous_data(content):
    page = bgamma_dashboard.page("data")
    page.file.receive(content, "bad.csv")
    assert "previous data are still in use" in page.file.task.message.text
    assert page.state.law == LAW


def test_pasted_text_is_never_a_path(tmp_path):
    (tmp_path / "private.csv").write_bytes(price_file(RETURNS))
    page = bgamma_dashboard.page("data")
    page.file.pasted.value = str(tmp_path / "private.csv")
    page.file.read_pasted()
    assert page.state.law == LAW
    page.file.pasted.value = price_file(RETURNS).decode()
    page.file.read_pasted()
    assert page.state.fit.n == 300


def test_a_state_that_refuses_a_change_keeps_all_its_values():
    state = State()
    with pytest.raises(bg.DataError):
        state.apply(rate=5.0, start="2030-01-01")
    assert (state.rate, state.start, state.law) == (0, "", LAW)
