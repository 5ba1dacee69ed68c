import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, stats

import bgamma_core as bg


def law_of(a, rate_a, b, rate_b):
    return bg.BilateralGamma(alpha_plus=a, lambda_plus=rate_a, alpha_minus=b, lambda_minus=rate_b)


PAPER = law_of(1.55, 133.96, 0.94, 88.92)
CURVE = bg.YieldCurve.from_zero_rates([0.5, 2, 5, 10], [-0.004, 0.01, 0.025, 0.02])
JUMPY = bg.VasicekHJM(law_of(0.8, 40, 1.5, 25), sigma=0.4, a=0.3, curve=CURVE)
MODELS = pytest.mark.parametrize("model", [JUMPY, JUMPY.hull_white()], ids=["gamma", "normal"])


@mp.workdps(40)
def log_price_by_quadrature(law, sigma, a, t, T):
    """The paper's integral form of φ₁, for a curve at zero."""
    sigma, a, t, T = map(mp.mpf, (sigma, a, t, T))

    def psi(s):
        u = -sigma / a * mp.expm1(-a * s)
        up, down = mp.log1p(-u / law.lambda_plus), mp.log1p(u / law.lambda_minus)
        return -law.alpha_plus * up - law.alpha_minus * down

    knots = [0, *((T - t) * mp.mpf(10) ** -n for n in (8, 6, 4, 3, 2, 1, 0.5, 0))]
    value, error = mp.quad(lambda u: psi(u) - psi(t + u), knots, error=True)
    assert error < 1e-18 * max(1, abs(value))
    return float(value - mp.expm1(-a * (T - t)) / a * psi(t))


def test_the_two_checked_prices():
    first = bg.VasicekHJM(PAPER, sigma=0.5, a=0.2, curve=0).bond_price(2, 7, 0)
    second = bg.VasicekHJM(PAPER.at(252), sigma=0.05, a=0.2, curve=0.03).bond_price(2, 7, 0.04)
    assert [first, second] == pytest.approx([0.9996491091291737, 0.8331890574504384], rel=2e-15)


@pytest.mark.parametrize(
    ("law", "sigma", "a", "t", "T"),
    [
        (PAPER.at(252), 1e-7, 1e-9, 5, 30),  # almost no mean reversion
        (PAPER.at(252), 0.01, 1e-4, 10, 40),
        (law_of(1e9, 1e5, 2e8, 3e4), 0.05, 0.2, 5, 30),  # almost Normal
        (law_of(2.5e6, 1e4, 300, 90), 0.05, 0.05, 5, 30),  # one side is a drift
        (law_of(0.5, 1 + 1e-12, 1, 3), 0.9, 0.9, 20, 50),  # next to the limit σ/a = λ⁺
        (law_of(2, 1, 3, 0.3), 0.1, 0.2, 3, 12),
        (law_of(2, 1e5, 0.05, 1e-7), 0.1, 1e-5, 2, 12),  # σ/a far above λ⁻
        (law_of(0.01, 5, 0.02, 5), 100, 50, 1, 100),
        (PAPER, 0.5, 0.2, 7, 7 + 1e-7),
        (PAPER, 5.0, 0.2, 1e-7, 30),
        (law_of(1e8, 1, 1e7, 0.1), 0.1, 0.2, 1e-7, 30),
        (law_of(2, 1, 0.1, 0.01), 0.05, 0.2, 6, 20),
        (law_of(1e9, 1e5, 2e8, 3e4), 0.05, 0.01, 80, 200),
    ],
)
@pytest.mark.slow
def test_bond_prices_match_quadrature(law, sigma, a, t, T):
    exact = np.exp(log_price_by_quadrature(law, sigma, a, t, T))
    assert bg.VasicekHJM(law, sigma, a).bond_price(t, T, 0) == pytest.approx(
        exact, rel=1e-12, abs=0
    )


@MODELS
def test_today_is_the_initial_curve(model):
    T, r = np.array([0, 0.1, 3, 25]), CURVE.forward_rate(0)
    assert model.bond_price(0, T, r) == pytest.approx(CURVE.discount(T), rel=1e-14)
    assert model.forward_rate(0, T, r) == pytest.approx(CURVE.forward_rate(T), abs=1e-16)


@MODELS
def test_bond_prices_integrate_the_forward_rates(model):
    area, _ = integrate.quad(
        lambda s: model.forward_rate(1.5, s, -0.01), 1.5, 14, points=[2, 5, 10]
    )
    assert model.bond_price(1.5, 14, -0.01) == pytest.approx(np.exp(-area), rel=1e-12)
    assert model.zero_rate(1.5, 14, -0.01) == pytest.approx(area / 12.5, rel=1e-12)
    assert model.forward_rate(3, 3, 0.07) == pytest.approx(0.07, rel=1e-15)
    assert (model.bond_price(3, 3, 0.07), model.zero_rate(3, 3, 0.07)) == (1, 0.07)


@MODELS
def test_arguments_broadcast(model):
    t, T, r = np.array([0.0, 1, 2])[:, None, None], np.array([2.0, 2.5, 20])[:, None], [0.0, 0.05]
    for method in (model.bond_price, model.zero_rate, model.forward_rate):
        assert method(t, T, r) == pytest.approx(np.vectorize(method)(t, T, r), rel=1e-14)
        assert isinstance(method(1, 2, 0), float)


def test_forward_rates_accumulate_the_drift():
    """On a path with no jumps, f(t, T) is f(0, T) plus the integral of α."""

    def without_jumps(t, T):
        return CURVE.forward_rate(T) + integrate.quad(lambda s: JUMPY.drift(s, T), 0, t)[0]

    found = JUMPY.forward_rate(2, 9, without_jumps(2, 2))
    assert found == pytest.approx(without_jumps(2, 9), rel=1e-12)


def test_the_general_drift_condition():
    def vasicek(t, T):
        return -JUMPY.sigma * np.exp(-JUMPY.a * (T - t))

    T = np.array([1, 2, 30])
    assert bg.hjm_drift(JUMPY.law, vasicek, 1, T) == pytest.approx(JUMPY.drift(1, T), rel=1e-12)
    # For a Normal driver and constant volatility it is Ho and Lee's σ²(T − t).
    assert bg.hjm_drift(PAPER.normal_limit(1e8), lambda t, T: 0.01, 1, 6) == pytest.approx(5e-4)
    with pytest.raises(ValueError, match="outside"):
        bg.hjm_drift(PAPER, lambda t, T: 1.0, 0, 100)


def test_hull_white_matches_quantlib():
    ql = pytest.importorskip("QuantLib")
    curve = ql.YieldTermStructureHandle(
        ql.FlatForward(0, ql.NullCalendar(), 0.03, ql.Actual365Fixed())
    )
    expected = ql.HullWhite(curve, 0.1, 0.02).discountBond(2.0, 12.0, 0.05)
    assert bg.HullWhite(0.02, 0.1, 0.03).bond_price(2, 12, 0.05) == pytest.approx(
        expected, rel=1e-10
    )


def test_a_nearly_normal_driver_gives_hull_white():
    model = bg.VasicekHJM(3 * PAPER.normal_limit(1e10), 0.01, 0.1, CURVE)
    gaussian = model.hull_white()
    assert gaussian.sigma == pytest.approx(0.03)
    assert model.bond_price(5, 30, 0) == pytest.approx(gaussian.bond_price(5, 30, 0), rel=1e-8)


@MODELS
@pytest.mark.parametrize("steps", [2, 40])
def test_simulated_discount_factors_return_the_initial_curve(model, steps):
    paths = model.simulate(10, steps, 40_000, rng=1)
    for column in (steps // 2, steps):
        mean, error = bg.Estimate.of(paths.discounts[:, column])
        assert abs(mean - CURVE.discount(paths.times[column])) < 3.5 * error


@MODELS
def test_discounted_bond_prices_are_martingales(model):
    """The rates are integrated here, so that the simulation's own discount factors play no part."""
    paths = model.simulate(4, 80, 15_000, rng=2)
    discounts = np.exp(-integrate.trapezoid(paths.rates, paths.times))
    assert discounts == pytest.approx(paths.discounts[:, -1], rel=2e-4)
    mean, error = bg.Estimate.of(discounts * model.bond_price(4, 15, paths.rates[:, -1]))
    assert abs(mean - CURVE.discount(15)) < 3.5 * error


@MODELS
def test_simulated_rates_have_the_exact_moments(model):
    rates = model.simulate(2, 12, 200_000, rng=3).rates[:, -1]
    exact = model.short_rate_moments(2)
    assert rates.mean() == pytest.approx(exact.mean, abs=3.5 * exact.std / 200_000**0.5)
    assert rates.std() == pytest.approx(exact.std, rel=0.01)
    assert stats.skew(rates) == pytest.approx(exact.skewness, abs=0.03)
    assert stats.kurtosis(rates) == pytest.approx(exact.excess_kurtosis, abs=0.15)


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: bg.VasicekHJM(law_of(1, 2, 1, 1), 1, 0.5), "below lambda_plus"),
        (lambda: bg.VasicekHJM(PAPER, 0.05, 0), "a must be"),
        (lambda: bg.VasicekHJM(PAPER, -1, 0.2), "sigma must be"),
        (lambda: bg.VasicekHJM(PAPER, 0.05, 0.2, [0.01, 0.02]), "curve must be"),
        (lambda: bg.VasicekHJM(PAPER, 0.05, 0.2, np.nan), "curve must be"),
        (lambda: JUMPY.bond_price(3, [4, 2], 0), "T must not be before t"),
        (lambda: JUMPY.bond_price(-1, 2, 0), "t must be"),
        (lambda: JUMPY.bond_price(1, 2, np.nan), "r must be"),
        (lambda: JUMPY.bond_price([0, 1], [2, 3, 4], 0), "must broadcast"),
        (lambda: JUMPY.simulate(1, 10**6, 10**6), "at most"),
    ],
)
def test_refusals(attempt, words):
    with pytest.raises(ValueError, match=words):
        attempt()
