"""Speed and memory of the library, each beside a baseline measured in the same run.

Run ``python benchmarks/library.py``. The last section needs QuantLib (the ``bench`` extra).
"""

import importlib.util
import io
import time
import timeit
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

import bgamma_core as bg

RETURNS = bg.load_dax().returns.to_numpy()
Q = bg.martingale_law(bg.PAPER_LAW, bg.min_entropy_lambda(bg.PAPER_LAW))


def seconds(work: Callable[[], Any], repeat: int = 7) -> float:
    """Processor time, which other work on the machine disturbs least."""
    return min(timeit.repeat(work, timer=time.process_time, number=1, repeat=repeat))


def report(task: str, own: float, baseline_name: str, baseline: float) -> None:
    ratio = f"{baseline / own:.1f}× faster" if own < baseline else f"{own / baseline:.1f}× the time"
    print(
        f"{task:<40}{1e3 * own:10.2f} ms | {baseline_name:<34}{1e3 * baseline:10.2f} ms | {ratio}"
    )


def hyperu_fit(x: np.ndarray) -> Any:
    """The obvious way: the density through ``hyperu``, and Nelder–Mead from the moments."""

    def loss(logs: np.ndarray) -> float:
        a, up, b, down = np.exp(logs)
        total = len(x) * (a * np.log(up) + b * np.log(down))
        for sizes, own, rate, other in ((x[x > 0], a, up, b), (-x[x < 0], b, down, a)):
            tricomi = special.hyperu(other, a + b, (up + down) * sizes)
            total += np.sum(
                (a + b - 1) * np.log(sizes) - rate * sizes + np.log(tricomi) - special.gammaln(own)
            )
        return -total

    start = bg.fit_moments(x)
    logs = np.log([start.alpha_plus, start.lambda_plus, start.alpha_minus, start.lambda_minus])
    return optimize.minimize(loss, logs, method="Nelder-Mead")


def fitting() -> None:
    assert abs(hyperu_fit(RETURNS).fun + bg.fit(RETURNS).loglik) < 1e-3
    baseline = seconds(lambda: hyperu_fit(RETURNS))
    report(
        "fit the sample, with errors",
        seconds(lambda: bg.fit(RETURNS).stderr, 100),
        "hyperu and Nelder–Mead",
        baseline,
    )
    report(
        "500 one-year windows",
        seconds(lambda: bg.rolling_fit(RETURNS, 251), 3),
        "one hyperu fit of the sample",
        baseline,
    )
    report(
        "compare the families",
        seconds(lambda: bg.compare(RETURNS), 3),
        "scipy's genhyperbolic.fit",
        seconds(lambda: stats.genhyperbolic.fit(RETURNS), 1),
    )

    million = bg.PAPER_LAW.rvs(10**6, rng=1)
    report(
        "fit a million returns",
        seconds(lambda: bg.fit(million)),
        "norm.logpdf",
        seconds(lambda: stats.norm.logpdf(million)),
    )
    tracemalloc.start()
    bg.fit(million)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    print(f"  extra memory {peak / 1e6:.0f} MB, {peak / million.nbytes:.1f}× the returns")
    rival = stats.norminvgauss(1, -0.1, 0, 0.014)
    report(
        "log density of a million points",
        seconds(lambda: bg.PAPER_LAW.logpdf(million)),
        "norminvgauss.logpdf",
        seconds(lambda: rival.logpdf(million)),
    )


def pricing() -> None:
    strikes = np.linspace(4000, 6000, 100)

    def black_scholes(maturity: float) -> np.ndarray:
        spread = 0.0145 * np.sqrt(maturity)
        d1 = np.log(5000 / strikes) / spread + spread / 2
        return 5000 * stats.norm.cdf(d1) - strikes * stats.norm.cdf(d1 - spread)

    for maturity in (0.01, 0.1, 1, 5, 20, 100, 750, 5000):
        ours = partial(bg.call_price, Q, 5000, strikes, maturity)
        theirs = partial(black_scholes, maturity)
        # In turns, since the machine's speed drifts from one moment to the next.
        own, baseline = np.min([(seconds(ours, 20), seconds(theirs, 20)) for _ in range(50)], 0)
        report(f"100 strikes, {maturity:g} days", own, "Black–Scholes with scipy.stats", baseline)


def reading() -> None:
    for rows in (250_000, 1_000_000):
        dates = pd.date_range("2001-01-01", periods=rows, freq="min", name="Date")
        close = (100 * np.exp(np.cumsum(bg.PAPER_LAW.rvs(rows, rng=1) / 100))).round(4)
        content = (
            pd.DataFrame({"Open": close, "High": close, "Low": close, "Close": close}, dates)
            .to_csv()
            .encode()
        )
        baseline = seconds(lambda c=content: pd.read_csv(io.BytesIO(c), parse_dates=["Date"]), 2)
        report(
            f"read {rows:,} rows ({len(content) / 1e6:.0f} MB)",
            seconds(lambda c=content: bg.read_prices(c), 2),
            "pandas.read_csv, told the layout",
            baseline,
        )


def against_quantlib() -> None:
    """Equal shapes are Variance Gamma. Errors are against a Normal mixture in mpmath."""
    import mpmath as mp
    import QuantLib as ql

    mu, sigma, nu, spot = -0.14, 0.12, 0.2, 100.0
    law, strikes = bg.BilateralGamma.from_variance_gamma(mu, sigma, nu), np.linspace(80, 120, 100)
    today = ql.Date(2, 1, 2020)
    ql.Settings.instance().evaluationDate = today
    flat = ql.YieldTermStructureHandle(ql.FlatForward(today, 0.0, ql.Actual365Fixed()))
    engine = ql.VarianceGammaEngine(
        ql.VarianceGammaProcess(ql.QuoteHandle(ql.SimpleQuote(spot)), flat, flat, sigma, nu, mu)
    )

    def quantlib(days: int) -> np.ndarray:
        exercise, prices = ql.EuropeanExercise(today + days), []
        for strike in strikes:
            option = ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Call, strike), exercise)
            option.setPricingEngine(engine)
            prices.append(option.NPV())
        return np.array(prices)

    def exact(strike: float, t: float) -> float:
        shape, drift = t / nu, t / nu * mp.log(1 - mu * nu - sigma**2 * nu / 2)

        def payoff(
            power: Any,
        ) -> Any:  # power = (clock/ν)^shape removes the pole of the clock's density
            clock = nu * power ** (1 / shape)
            spread, forward = (
                sigma * mp.sqrt(clock),
                spot * mp.exp(drift + (mu + sigma**2 / 2) * clock),
            )
            d1 = max(min(mp.log(forward / strike) / spread + spread / 2, 1e3), -1e3)
            return (forward * mp.ncdf(d1) - strike * mp.ncdf(d1 - spread)) * mp.exp(-clock / nu)

        edges = [0, *(np.geomspace(1e-6, 200, 30) ** shape)]
        return float(mp.quad(payoff, edges) / mp.gamma(shape + 1))

    for days in (7, 91, 365):
        t = days / 365
        own = seconds(lambda t=t: bg.call_price(law, spot, strikes, t), 100)
        report(
            f"100 Variance Gamma calls, {days} days",
            own,
            "QuantLib's VarianceGammaEngine",
            seconds(lambda d=days: quantlib(d), 3),
        )
        truth = np.array([exact(strike, t) for strike in strikes[::11]])
        errors = [
            np.abs(prices[::11] - truth).max() / spot
            for prices in (bg.call_price(law, spot, strikes, t), quantlib(days))
        ]
        print(f"  largest error over spot: {errors[0]:.1e} here, {errors[1]:.1e} in QuantLib")


if __name__ == "__main__":
    fitting()
    pricing()
    reading()
    if importlib.util.find_spec("QuantLib"):
        against_quantlib()
