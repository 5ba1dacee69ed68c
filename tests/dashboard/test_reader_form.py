"""All the files written here are synthetic."""

import gzip
import io
import re
import sys

import numpy as np
import pandas as pd
import pytest
from core.reading.test_formats import xlsx
from synthetic import price_file

import bgamma_core as bg
import bgamma_dashboard
from bgamma_dashboard.components import File
from bgamma_dashboard.reading import CHAIN, CURVE, PRICES, Reader, worker

LAW = bg.fit(bg.load_dax()).law
RETURNS = bg.PAPER_LAW.rvs(300, 1)
QUOTES = bg.synthetic_chain(days=(30,)).quotes[["expiry", "kind", "strike", "bid", "ask"]]


@pytest.fixture
def page():
    return bgamma_dashboard.page("data")


def test_overruling_a_decision_keeps_the_date_range(page):
    days = pd.date_range("2020-01-01", periods=150, name="Date")
    table = pd.DataFrame(50 + np.cumsum(RETURNS.reshape(-1, 2), 0), days, ["Alpha", "Beta"])
    page.file.read(File("two.csv", table.to_csv().encode()))
    assert page.state.window.name == "Alpha" and page.change(start="2020-02-01")
    page.file.inputs["column"].receive('"Beta"')
    assert (page.state.window.name, page.state.start) == ("Beta", "2020-02-01")
    assert "column='Beta'" in page.state.script()
    page.file.inputs["date_column"].receive("false")
    assert page.bounds["start"].look().label == "From row"
    assert "whole range" in page.message.text


def test_a_file_of_returns_asks_for_what_it_lacks(page):
    text = "\n".join(["Fund", *(f"{100 * r:.4f}" for r in RETURNS)])
    page.file.read(File("returns.csv", text.encode()))
    assert page.state.window.name == "DAX" and page.file.inputs["kind"].look().at_fault
    page.file.inputs["kind"].receive('"log_returns"')
    page.file.inputs["units"].receive('"percent"')
    np.testing.assert_allclose(page.state.window.returns, RETURNS, atol=1e-6)


@pytest.mark.parametrize(
    "content", [b"", b"\x00\x01\x02", price_file(RETURNS[:5])], ids=["empty", "binary", "short"]
)
def test_a_bad_upload_keeps_the_previous_data(page, content):
    page.file.read(File("bad.csv", content))
    assert "previous data are still in use" in page.file.task.message.text
    assert page.state.p == LAW


def test_the_form_goes_back_to_the_file_in_use(page):
    page.file.read(File("good.csv", price_file(RETURNS)))
    assert page.change(start="2001-03-01")
    page.file.read(File("bad.csv", b"\x00"))
    assert "Back to the file in use" in page.file.html
    page.file.go_back()
    assert page.file.inputs["column"].look().hint == "Read as: Close"
    assert page.state.start == "2001-03-01" and not page.file.task.message.text


def test_pasted_text_is_never_a_path(page, tmp_path):
    (tmp_path / "private.csv").write_bytes(price_file(RETURNS))
    page.file.read(File("pasted.txt", str(tmp_path / "private.csv").encode()))
    assert page.state.p == LAW and page.file.task.message.is_error


@pytest.mark.parametrize(
    ("kind", "content", "label"),
    [
        (PRICES, b"Date,Close\n01/02/2020,5\n02/03/2020,6\n05/04/2020,7\n", "Date order"),
        (PRICES, b"Date,Close\n2020-01-02,5\n2020-01-02,6\n2020-01-03,7\n", "Repeated dates"),
        (PRICES, b"Date,Volume\n2020-01-02,5\n2020-01-03,6\n", "Series"),
        (PRICES, b"Return\n0.5\n-0.2\n0.1\n", "Contents"),
        (CURVE, b"Tenor,Rate\n1Y,1\n10Y,2\n", "Rates are"),
        (CHAIN, QUOTES.assign(spot=100).to_csv(index=False).encode(), "Quote date"),
        (CHAIN, QUOTES.assign(date="2025-01-03").to_csv(index=False).encode(), "Spot"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_error_names_the_control_and_no_keyword(kind, content, label):
    reader = Reader(kind, "Upload", lambda _: None)
    reader.read(File("file.csv", content))
    text = reader.task.message.text
    assert f"“{label}”" in text and f">{label}</label>" in reader.html
    assert not re.search(r"\w_\w|\w=|\b[Pp]ass\b", text), text


@pytest.mark.slow
def test_a_workbook_is_read_in_another_process_which_may_die_or_be_cancelled(monkeypatch):
    file = io.BytesIO()
    bg.load_dax().prices.to_excel(file)
    request = "read_prices", file.getvalue(), "dax.xlsx", {}
    assert worker.read(*request, lambda _: None).prices.tolist() == bg.load_dax().prices.tolist()
    with pytest.raises(bg.ReadError) as refusal:
        worker.read(*request[:3], {"sheet": "None such"}, lambda _: None)
    assert refusal.value.option == "sheet"
    with pytest.raises(ZeroDivisionError):
        worker.read(*request, lambda _: 1 / 0)
    monkeypatch.setattr(worker, "__file__", "no such script")
    with pytest.raises(ValueError, match="The reader stopped"):
        worker.read(*request, lambda _: None)


@pytest.mark.slow
def test_the_reading_process_starts_no_other(monkeypatch, tmp_path):
    script = tmp_path / "childless.py"
    script.write_text(
        "import runpy\n"
        "from bgamma_core._reading.tables import workbooks\n"
        "workbooks.Popen = None\n"
        f"runpy.run_path({worker.__file__!r}, run_name='__main__')\n"
    )
    monkeypatch.setattr(worker, "__file__", str(script))
    bg.load_dax().prices[:30].to_excel(file := io.BytesIO())
    assert len(worker.read("read_prices", file.getvalue(), "a", {}, lambda _: None).prices) == 30


def test_a_small_gzip_file_is_read_apart_too(monkeypatch):
    monkeypatch.setattr(worker, "__file__", "no such script")
    with pytest.raises(ValueError, match="The reader stopped"):
        worker.read("read_prices", gzip.compress(price_file(RETURNS)), "a", {}, lambda _: None)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
def test_a_workbook_of_ten_gigabytes_ends_only_the_reading_process(page):
    content = xlsx('<row><c t="s"><v>0</v></c></row>' * 10_000, shared="x" * 1_000_000)
    page.file.read(File("large.xlsx", content))
    assert "a long text on every row" in page.file.task.message.text and page.state.p == LAW
