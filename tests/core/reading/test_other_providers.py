"""Synthetic files with names, languages and layouts that the readers' vocabulary does not cover."""

import io

import numpy as np
import pandas as pd
import pytest
from core.market.sample_quotes import QUOTES, SPOT
from scipy.stats import norm

import bgamma_core as bg

pytestmark = pytest.mark.filterwarnings("error::bgamma_core.InputWarning")
RNG, DAYS = np.random.default_rng(11), pd.bdate_range("2021-01-01", "2021-12-31", name="Date")


def walk(start, step, index=DAYS):
    return pd.Series(start * np.exp(RNG.normal(0, step, len(index)).cumsum()), index).round(3)


CLOSE, OTHER = walk(80, 0.015), walk(2000, 0.012)
OPEN = (CLOSE.shift(fill_value=80) * np.exp(RNG.normal(0, 0.004, len(DAYS)))).round(3)
HIGH, LOW = np.maximum(OPEN, CLOSE) + 0.3, np.minimum(OPEN, CLOSE) - 0.3
RETURNS = (CLOSE / CLOSE.shift(fill_value=80) - 1).round(8)
VOLUME = pd.Series(RNG.lognormal(12, 0.5, len(DAYS)).round(), DAYS)
TENORS, RATES = [1, 2, 3, 5, 7, 10], np.array([2.1, 2.3, 2.45, 2.6, 2.7, 2.8])


def csv(columns, **options):
    return pd.DataFrame(columns).to_csv(**options)


def assert_is_close(history):
    assert history.prices.to_dict() == CLOSE.to_dict()


@pytest.mark.parametrize(
    "columns",
    [
        {"Open": OPEN, "High": HIGH, "Low": LOW, "Medel": (HIGH + LOW) / 2, "Sist": CLOSE},
        {"Avaus": OPEN, "Ylin": HIGH, "Alin": LOW, "Loppu": CLOSE, "Keski": (HIGH + LOW) / 2},
        {"Valeur boursière": OTHER, "Indice de rentabilité": CLOSE},
        {"Marktwert": OTHER, "Performanceindex": CLOSE},
        {"NAV": CLOSE, "Shares outstanding": VOLUME, "Total net assets": 1e5 * OTHER},
    ],
    ids=",".join,
)
def test_averages_and_market_values_are_passed_over(columns):
    assert_is_close(bg.read_prices(csv(columns)))


@pytest.mark.parametrize("name", ["Fund value", "Patrimonio"])
@pytest.mark.parametrize("first", [0, 3])
def test_tens_of_millions_give_way_to_a_price(name, first):
    with pytest.warns(bg.InputWarning, match=name):
        assert_is_close(bg.read_prices(csv({name: 1e5 * OTHER[first:], "Cuota": CLOSE})))


@pytest.mark.parametrize(
    "rival",
    [
        {"log_var": np.log(VOLUME / 1e9)},
        {"VaR": -VOLUME / 1e7},
        {"YTD return": CLOSE / 80 - 1},
        {"Net flow": VOLUME.diff()},
    ],
    ids=",".join,
)
def test_returns_swing_about_zero(rival):
    history = bg.read_prices(csv(rival | {"y": RETURNS}), kind="returns", units="fraction")
    np.testing.assert_allclose(history.returns, np.log1p(RETURNS), atol=1e-12)


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({"Closing value": 5000 * CLOSE, "Price": CLOSE}, {}),
        ({"Closing yield": OTHER / 600, "Price": CLOSE}, {}),
        ({"NAV (m)": OTHER, "Unit price": CLOSE}, {}),
        ({"Price": OPEN, "Fim": CLOSE}, {}),
        ({"mkt": RETURNS, "return": RETURNS.abs() / 50}, {"kind": "returns", "units": "fraction"}),
    ],
)
def test_names_and_values_that_disagree_warn(columns, options):
    meant = list(columns)[1]
    with pytest.warns(bg.InputWarning, match="also has") as caught:
        bg.read_prices(csv(columns), **options)
    assert repr(meant) in str(caught[0].message)
    assert bg.read_prices(csv(columns), column=meant, **options).layout.column == meant


@pytest.mark.parametrize(
    ("corner", "months"),
    [
        ("Tag", [f"{month:02}" for month in range(1, 13)]),
        ("", range(1, 13)),
        ("Ngày", [f"Tháng {month}" for month in range(1, 13)]),
        ("Day", list("JFMAMJJASOND")),
        ("Tgl", [*pd.date_range("2021", periods=10, freq="MS").month_name(), "Nopember", "Des"]),
    ],
)
def test_a_grid_is_known_by_the_days_that_do_not_exist(corner, months):
    grid = CLOSE.set_axis([DAYS.day, DAYS.month]).unstack().set_axis(months, axis=1)
    assert_is_close(bg.read_prices("Kurs 2021\n" + grid.rename_axis(corner).to_csv()))


@pytest.mark.parametrize("label", ["{}", "M{:02}"])
def test_numbered_months_beside_years(label):
    names, years = [label.format(month) for month in range(1, 13)], range(2001, 2011)
    grid = pd.DataFrame(CLOSE.to_numpy()[:120].reshape(10, 12), years, names).rename_axis("Year")
    history = bg.read_prices(grid.to_csv())
    assert (history.prices.tolist(), history.frequency) == (CLOSE.tolist()[:120], "monthly")


def test_twelve_numbered_series_are_no_grid():
    table = pd.DataFrame(CLOSE.to_numpy()[:31, None] * np.arange(1, 13), range(1, 32))
    assert bg.read_price_table(table.add_prefix("V").to_csv(), columns=["V3"]).shape == (31, 1)


@pytest.mark.parametrize(
    ("start", "end"), [("2023-01-08", "2023-01-14"), ("2023-01-05", "2023-01-11")]
)
def test_a_few_days_of_bars_with_a_sunday_stub(start, end):
    hours = pd.date_range(start, end, freq="h", inclusive="left")
    hours = hours[(hours + pd.Timedelta(hours=2)).day_of_week < 5]
    history = bg.read_prices(csv({"Close": walk(1.1, 0.001, hours)}))
    assert history.periods_per_year == pytest.approx(120 * 365 / 7, rel=0.04)


def test_mid_quotes_under_an_unknown_name_are_no_returns():
    with pytest.warns(bg.InputWarning, match="mid quotes"):
        history = bg.read_prices(csv({"P": CLOSE.mask(DAYS.day % 4 == 0, -CLOSE), "Vol": VOLUME}))
    assert_is_close(history)


def test_a_run_under_a_similar_ticker_fills_its_hole():
    tickers = pd.Series("ABC", DAYS).mask(DAYS.month == 5, "ABC.O")
    with pytest.warns(bg.InputWarning, match="as a spelling of 'ABC'"):
        assert_is_close(bg.read_prices(csv({"Symbol": tickers, "Close": CLOSE})))


def test_the_next_contract_is_no_stray_spelling():
    tickers = pd.Series("CLZ21", DAYS).mask(DAYS.month == 12, "CLZ22")
    table = bg.read_price_table(csv({"Symbol": tickers, "Close": CLOSE}))
    assert list(table) == ["CLZ21", "CLZ22"]


def test_rows_indented_by_a_tab_are_kept():
    lines = csv({"Open": OPEN, "Close": CLOSE}, sep="\t").splitlines()
    text = "\n".join("\t" * (i % 40 == 1) + line for i, line in enumerate(lines))
    assert_is_close(bg.read_prices(text))


@pytest.mark.parametrize("start", ["<h2>Precios</h2>", "<title>Precios</title>", "<br>\n"])
def test_html_may_begin_with_any_tag(start):
    rows = "".join(f"<TR><TD>{day:%d.%m.%Y}<TD>{price}" for day, price in CLOSE.items())
    assert_is_close(bg.read_prices(f"{start}<TABLE>{rows}".encode()))


@pytest.mark.parametrize(
    "sheets", [{"Tipos a plazo": "", "Tipos al contado": ""}, {"T1": "Curve A", "T2": "Spot rates"}]
)
def test_the_spot_sheet_is_known_by_its_name_or_title(sheets):
    with pd.ExcelWriter(file := io.BytesIO()) as workbook:
        for (name, title), rates in zip(sheets.items(), (RATES + 0.4, RATES), strict=True):
            rows = [(title, ""), ("Years", "Rate (%)"), *zip(TENORS, rates, strict=True)]
            pd.DataFrame(rows).to_excel(workbook, sheet_name=name, header=False, index=False)
    np.testing.assert_allclose(bg.read_curve(file.getvalue()).quotes, RATES / 100)


def test_a_parameter_called_tau_is_no_row_of_tenors():
    rows = csv({"T": TENORS, "A": RATES, "B": RATES + 1}, index=False, header=False)
    text = ",Aland,Bland\nbeta0,3.1,3.2\nbeta1,-1.2,-1.1\ntau,1.8,2.2\n" + rows
    curve = bg.read_curve(text, column="Bland", kind="zero", tenor_unit="years")
    assert curve.tenors.tolist() == TENORS
    np.testing.assert_allclose(curve.quotes, (RATES + 1) / 100)


def test_a_coin_may_be_named_as_the_unit():
    table = QUOTES[["expiry", "kind", "strike"]].assign(idxPx=SPOT)
    table["Mark (ETH)"] = QUOTES["price"] / SPOT
    chain = bg.read_chain(table.to_csv(index=False), quote_date="2024-04-12")
    np.testing.assert_allclose(np.sort(chain.quotes["price"]), np.sort(QUOTES["price"]))


def test_all_unknown_columns_are_asked_for_by_their_names():
    names = {"strike": "Lösen", "price": "Premie"}
    text = QUOTES[["expiry", "kind", *names]].rename(columns=names).to_csv(index=False)
    with pytest.raises(bg.ReadError, match="'strike': its name, 'price': its name") as error:
        bg.read_chain(text)
    assert error.value.choices == ("expiry", "kind", "Lösen", "Premie")
    chain = bg.read_chain(text, columns=names, spot=SPOT, quote_date="2024-04-12")
    assert sorted(chain.quotes["price"]) == sorted(QUOTES["price"])


def out_of_the_money(spot, volatility, nearest):
    """Black's prices in cash for 30 days, from `nearest` standard deviations outwards."""
    deviation, signs = volatility * (30 / 365) ** 0.5, np.repeat([1, -1], 4)
    strikes = (spot * np.exp(signs * deviation * (nearest + np.tile(range(4), 2) / 3))).round(3)
    d = np.log(spot / strikes) / deviation + deviation / 2
    prices = signs * (spot * norm.cdf(signs * d) - strikes * norm.cdf(signs * (d - deviation)))
    kinds = np.where(signs > 0, "call", "put")
    table = {"date": "2023-03-01", "expiry": "2023-03-31", "type": kinds, "strike": strikes}
    return pd.DataFrame(table).assign(mark=prices)


@pytest.mark.parametrize(("spot", "nearest"), [(22, 0.1), (22, 1.2), (5, 0.4), (150, 0.4)])
def test_a_cheap_coin_with_no_option_in_the_money(spot, nearest):
    cash = out_of_the_money(spot, 0.9, nearest)
    coins = cash.assign(mark=(cash["mark"] / spot).round(4))
    with pytest.warns(bg.InputWarning, match="were multiplied by its price"):
        chain = bg.read_chain(coins.assign(index_price=spot))
    assert sorted(chain.quotes["price"]) == pytest.approx(sorted(cash["mark"]), abs=spot * 5e-5)
    with pytest.warns(bg.InputWarning, match="If they are in coins"):
        assert sorted(bg.read_chain(coins, spot=spot).quotes["price"]) == sorted(coins["mark"])


@pytest.mark.parametrize(("volatility", "nearest"), [(0.04, 0.1), (0.3, 0.1), (0.9, 1.2)])
def test_small_prices_in_cash_are_no_coins(volatility, nearest):
    cash = out_of_the_money(22, volatility, nearest).assign(index_price=22)
    assert sorted(bg.read_chain(cash).quotes["price"]) == sorted(cash["mark"])


@pytest.mark.parametrize(
    "top", ["Maturity,Zero\nLLP,20", "Maturity,Zero\nUFR,3.45", ",Aland\nbeta0,2.2"]
)
@pytest.mark.parametrize("unit", ["", "Y"])
def test_one_parameter_above_the_tenors(top, unit):
    rows = "".join(f"\n{tenor}{unit},{rate}" for tenor, rate in zip(TENORS, RATES, strict=True))
    with pytest.warns(bg.InputWarning, match="taken for a parameter"):
        curve = bg.read_curve(top + rows, kind="zero")
    assert curve.tenors.tolist() == TENORS
    np.testing.assert_allclose(curve.quotes, RATES / 100)
