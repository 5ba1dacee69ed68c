import dataclasses

import mpmath as mp
import numpy as np
import pytest
from oracle import hypergeometric_call, log_uniform, make_law, reference
from scipy import stats

import bgamma_core as bg

LAW = bg.PAPER_LAW
Q = bg.martingale_law(LAW, bg.min_entropy_lambda(LAW))
PRICERS = {"call": bg.call_price, "put": bg.put_price}


@pytest.mark.parametrize("kind", PRICERS)
def test_reference_table(kind):
    table = reference("options")
    for parameters, rows in table.groupby(list(table.columns[5:9])):
        terms = [rows[name] for name in table.columns[:5]]
        together = PRICERS[kind](make_law(*parameters), *terms)
        singly = [PRICERS[kind](make_law(*parameters), *one) for one in zip(*terms, strict=True)]
        np.testing.assert_allclose(
            [together, singly], [rows[kind]] * 2, rtol=0, atol=1e-13 * rows.spot.max()
        )


@pytest.mark.parametrize("maturity", [1e-300, 5e-324, [1e-310, 0, 1e-250]])
def test_a_vanishing_maturity_leaves_the_payoff(maturity):
    assert bg.call_price(Q, 100, [90, 100, 110], maturity) == pytest.approx([10, 0, 0], abs=1e-90)


def test_the_papers_example_and_a_price_that_crosses_the_branch_cut():
    assert bg.call_price(Q, spot=5000, strike=5000, maturity=100) == pytest.approx(
        290.620264, abs=5e-7
    )
    assert bg.price_curve(LAW, bg.esscher_lambda(LAW), 5000, 5000, 100) == pytest.approx(
        290.751730, abs=5e-7
    )
    assert bg.call_price(make_law(20, 46.504, 20, 21.504), 6000, 6000, 0.25, 0.05) == pytest.approx(
        304.39, abs=5e-3
    )


@pytest.mark.parametrize("lam", [1 + 1e-6, 1.01, 3, 40, 139.47, 1e4, 1e6])
@pytest.mark.parametrize("maturity", [0.01, 1, 100])
@pytest.mark.filterwarnings("ignore::bgamma_core.InputWarning")  # laws no market has
def test_at_the_money_equals_the_hypergeometric_formula(lam, maturity):
    expected = hypergeometric_call(LAW, lam, 5000, 5000, maturity)
    assert bg.call_price(bg.martingale_law(LAW, lam), 5000, 5000, maturity) == pytest.approx(
        expected, abs=5e-9
    )
    assert bg.price_curve(LAW, [lam, 2], 5000, 5000, maturity)[0] == pytest.approx(
        expected, abs=5e-9
    )


@pytest.mark.parametrize(
    ("lam", "strike", "maturity"),
    [(1 + 1e-6, 4000, 1), (20, 5600, 2), (139.47, 4700, 30), (1e6, 5000.05, 10)],
)
@pytest.mark.filterwarnings("ignore::bgamma_core.InputWarning")  # laws no market has
def test_other_strikes_equal_the_papers_formula_with_its_integral(lam, strike, maturity):
    expected = hypergeometric_call(LAW, lam, 5000, strike, maturity)
    assert bg.call_price(bg.martingale_law(LAW, lam), 5000, strike, maturity) == pytest.approx(
        expected, abs=5e-8
    )
    assert bg.price_curve(LAW, [lam, 2], 5000, strike, maturity)[0] == pytest.approx(
        expected, abs=5e-8
    )


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.filterwarnings("ignore::bgamma_core.InputWarning")  # laws no market has
def test_prices_on_any_law_are_free_of_arbitrage_and_both_methods_agree(seed):
    rng = np.random.default_rng(seed)
    a, b = log_uniform(rng, 1e-3, 1e4, 2)
    up, down = np.sqrt(np.maximum([a, b], 1)) / log_uniform(rng, 1e-3, 1, 2)
    law = (
        make_law(a, 1 + up, b, down)
        if seed % 2
        else bg.martingale_law(LAW, 1 + log_uniform(rng, 1e-6, 1e6))
    )
    strikes = 100 * (1 + min(5 * law.std(), 0.95) * np.linspace(-1, 1, 41))
    calls, puts = (pricer(law, 100, strikes, 1, 0.02, 0.02) for pricer in PRICERS.values())
    assert calls.min() >= 0 and puts.min() >= 0 and calls.max() <= 100
    assert np.diff(calls).max() <= 1e-11 and np.diff(calls, 2).min() >= -1e-11
    np.testing.assert_allclose(calls - puts, np.exp(-0.02) * (100 - strikes), atol=1e-11)
    # Distinct maturities are priced from real integrals, not on a shared contour.
    maturities = 1 + np.arange(41) * 2.0**-52
    np.testing.assert_allclose(
        bg.call_price(law, 100, strikes, maturities, 0.02, 0.02), calls, rtol=0, atol=1e-9
    )


@pytest.mark.filterwarnings("ignore::bgamma_core.InputWarning")  # laws no market has
def test_at_the_least_lambda_a_call_is_worth_the_whole_asset():
    law = make_law(5e4, 1e6, 3, 100)
    q = bg.martingale_law(law, bg.least_lambda(law))
    np.testing.assert_allclose(bg.call_price(q, 100, [50, 100, 200], 30), 100, rtol=1e-10)


def test_far_out_of_the_money_prices_keep_their_relative_accuracy():
    # With unit shapes the upper tail is exponential, and the call is elementary.
    law, strikes = make_law(1, 60, 1, 40), np.array([1.1, 2, 10, 100])
    k = np.log(strikes) + law.cgf(1)
    np.testing.assert_allclose(
        bg.call_price(law, 1, strikes, 1), 0.4 * strikes * np.exp(-60 * k) / 59, rtol=1e-8
    )


def test_arguments_broadcast_and_limits_are_exact():
    surface = bg.put_price(
        Q, 5000, np.array([0, 4000, 5000, 6000]), np.array([[0], [50]]), rate=1e-4
    )
    np.testing.assert_array_equal(surface[0], [0, 0, 0, 1000])
    assert surface[1, 2] == pytest.approx(bg.put_price(Q, 5000, 5000, 50, 1e-4), rel=1e-12)
    assert bg.call_price(Q, 5000, 0, 10) == 5000
    assert bg.call_price(Q, 5000, [], 10).shape == (0,)


@pytest.mark.parametrize(
    "bad",
    [
        {"spot": 0},
        {"strike": -1},
        {"maturity": [1, -1]},
        {"strike": np.array([1, np.nan, 2])},
        {"spot": np.array([1, np.inf])},
        {"spot": np.array([1.0, 0])},
        {"rate": np.nan},
        {"dividend": "x"},
        {"rate": 5},
    ],
)
def test_a_bad_term_is_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        bg.call_price(Q, **{"spot": 1, "strike": 1, "maturity": 100} | bad)


def test_an_asset_without_a_mean_is_refused():
    with pytest.raises(ValueError, match="lambda_plus"):
        bg.call_price(dataclasses.replace(LAW, lambda_plus=1), 1, 1, 1)


@pytest.mark.parametrize("kind", PRICERS)
@pytest.mark.parametrize(
    ("law", "maturity"), [(Q, 100), (LAW, 2), (Q, 0.1), (make_law(900, 3000, 2, 9), 0.5)]
)
def test_greeks_are_derivatives_of_the_price(kind, law, maturity):
    strikes, terms = np.array([97.0, 102]), {"rate": 3e-3, "dividend": 1e-3}

    def price(spot=100, time=maturity):
        return PRICERS[kind](law, spot, strikes, time, **terms)

    delta, gamma, theta = bg.greeks(law, 100, strikes, maturity, **terms, kind=kind)
    np.testing.assert_allclose(delta, (price(100.001) - price(99.999)) / 0.002, rtol=1e-6)
    np.testing.assert_allclose(
        gamma, (price(100.005) - 2 * price() + price(99.995)) / 0.005**2, rtol=1e-4
    )
    step = 1e-4 * maturity
    np.testing.assert_allclose(
        theta, (price(time=maturity - step) - price(time=maturity + step)) / (2 * step), rtol=1e-6
    )


@pytest.mark.parametrize("kind", PRICERS)
def test_black_scholes_prices_and_their_inverse(kind):
    volatility, strikes = np.array([[0.08], [0.3], [2.5]]), np.array([80.0, 100, 130])
    sign, spread = (1 if kind == "call" else -1), volatility * np.sqrt(2)
    d1 = (np.log(100 / strikes) + 0.04) / spread + spread / 2
    expected = sign * (
        100 * np.exp(-0.02) * stats.norm.cdf(sign * d1)
        - strikes * np.exp(-0.06) * stats.norm.cdf(sign * (d1 - spread))
    )
    np.testing.assert_allclose(
        bg.black_scholes_price(volatility, 100, strikes, 2, 0.03, 0.01, kind=kind),
        expected,
        rtol=1e-11,
    )
    implied = bg.implied_volatility(expected, 100, strikes, 2, 0.03, 0.01, kind=kind)
    np.testing.assert_allclose(implied, np.tile(volatility, 3), rtol=1e-10)


@pytest.mark.parametrize(("volatility", "strike"), [(0.05, 4), (1e-7, 1), (1e-7, 1 + 2e-7), (9, 1)])
def test_implied_volatility_at_the_extremes(volatility, strike):
    with mp.workdps(60):
        d1 = -mp.log(strike) / volatility + mp.mpf(volatility) / 2
        price = float(mp.ncdf(d1) - strike * mp.ncdf(d1 - volatility))
    assert bg.implied_volatility(price, 1, strike, 1) == pytest.approx(volatility, rel=1e-9, abs=0)


def test_implied_volatility_on_and_beyond_the_bounds():
    np.testing.assert_array_equal(bg.implied_volatility([20, 100], 100, 80, 1), [0, np.inf])
    with pytest.raises(ValueError, match="more than 20 and less than 100"):
        bg.implied_volatility(19, 100, 80, 1)


def test_the_smile_is_the_implied_volatility_of_the_prices():
    strikes = np.array([4500, 5000, 5500])
    expected = bg.implied_volatility(
        bg.call_price(Q, 5000, strikes, 20, 1e-4), 5000, strikes, 20, 1e-4
    )
    np.testing.assert_allclose(bg.implied_smile(Q, 5000, strikes, 20, 1e-4), expected, rtol=1e-10)


@pytest.mark.parametrize("kind", PRICERS)
@pytest.mark.parametrize("time_value", [1e-3, 300, 4700])
@pytest.mark.filterwarnings("ignore::bgamma_core.InputWarning")  # laws no market has
def test_calibrated_lambda_gives_the_quote(kind, time_value):
    terms = {"spot": 5000, "strike": 5100, "maturity": 100, "rate": 1e-4}
    quote = time_value + bg.black_scholes_price(0, **terms, kind=kind)
    lam = bg.calibrate_lambda(LAW, price=quote, **terms, kind=kind)
    assert PRICERS[kind](bg.martingale_law(LAW, lam), **terms) == pytest.approx(quote, rel=1e-9)


@pytest.mark.parametrize("price", [-1, 1000, 5000, 6000])
def test_a_quote_outside_the_bounds_is_refused_naming_them(price):
    with pytest.raises(ValueError, match="more than 1000 and less than 5000"):
        bg.calibrate_lambda(LAW, price=price, spot=5000, strike=4000, maturity=100)


def test_the_price_curve_falls_through_the_whole_interval():
    prices = bg.price_curve(LAW, 1 + np.geomspace(1e-6, 1e6, 200), 5000, 5000, 100)
    assert np.diff(prices).max() <= 1e-9
    assert prices[0] == pytest.approx(5000) and 0 < prices[-1] < 0.05


def test_one_bad_price_is_located_or_becomes_nan():
    strikes = np.array([[80.0, 90], [100, 110]])
    prices = bg.black_scholes_price(0.2, 100, strikes, 1) * [[1, 0.5], [1, 1]]
    with pytest.raises(ValueError, match=r"position 0, 1 \(strike 90\).*coerce"):
        bg.implied_volatility(prices, 100, strikes, 1)
    prices[1] = np.nan, 101
    found = bg.implied_volatility(prices, 100, strikes, 1, errors="coerce")
    np.testing.assert_allclose(found, [[0.2, np.nan], [np.nan, np.nan]])
