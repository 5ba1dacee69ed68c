"""The paper's formulas as printed, in arbitrary precision: the independent check on the library."""

import dataclasses
from pathlib import Path

import mpmath as mp
import numpy as np
import pandas as pd

import bgamma_core as bg

DIGITS = 30


def make_law(alpha_plus, lambda_plus, alpha_minus, lambda_minus):
    return bg.BilateralGamma(
        alpha_plus=alpha_plus,
        lambda_plus=lambda_plus,
        alpha_minus=alpha_minus,
        lambda_minus=lambda_minus,
    )


def log_uniform(rng, low, high, size=None):
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def reference(name):
    return pd.read_csv(Path(__file__).parent / "reference" / f"{name}.csv")


def exact(law):
    return tuple(map(mp.mpf, dataclasses.astuple(law)))


@mp.workdps(DIGITS)
def whittaker_pdf(parameters, x):
    a, p, b, m = parameters
    if x < 0:
        return whittaker_pdf((b, m, a, p), -x)
    x, half = mp.mpf(x), (a + b) / 2
    front = (
        p**a * m**b / ((p + m) ** half * mp.gamma(a)) * x ** (half - 1) * mp.exp(-x * (p - m) / 2)
    )
    return front * mp.whitw((a - b) / 2, half - 0.5, x * (p + m), maxprec=200_000, maxterms=10**6)


@mp.workdps(DIGITS)
def phi(law, lam):
    a, _, b, _ = exact(law)
    lam = mp.mpf(lam)
    return 1 / ((lam / (lam - 1)) ** (a / b) - 1)


@mp.workdps(DIGITS)
def hypergeometric_call(law, lam, spot, strike, maturity):
    """The call under Q_λ at zero interest: a closed form beyond 0, and an integral up to 0."""
    a, _, b, _ = exact(law)
    a, p, b, m = a * maturity, mp.mpf(lam), b * maturity, phi(law, lam)

    def term(up, down):
        return mp.hyp2f1(a + b, b, b + 1, -down / up, maxprec=200_000) / up ** (a + b)

    front = p**a * m**b * mp.gamma(a + b) / (mp.gamma(a) * mp.gamma(b + 1))
    price = front * (spot * term(p - 1, m + 1) - strike * term(p, m))
    if strike != spot:
        with mp.workdps(18):
            ends = [mp.log(mp.mpf(strike) / spot), 0]
            price += mp.quad(
                lambda x: (spot * mp.exp(x) - strike) * whittaker_pdf((a, p, b, m), x),
                ends,
                maxdegree=4,
            )
    return float(price)
