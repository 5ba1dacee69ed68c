"""The largest errors against independent values, and the coverage of the intervals.

Run ``python benchmarks/accuracy.py``; it needs the ``test`` extra.
"""

import dataclasses
import sys
from pathlib import Path

import mpmath as mp
import numpy as np

import bgamma_core as bg

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import oracle


def scaled_error(actual: np.ndarray, expected: np.ndarray) -> float:
    return float(np.max(np.abs(actual - expected) / np.maximum(np.abs(expected), 1)))


def reference_tables() -> None:
    table, density, tails = oracle.reference("distribution"), [], []
    for parameters, rows in table.groupby(list(table.columns[:4])):
        law = oracle.make_law(*parameters)
        density.append(scaled_error(law.logpdf(rows.x), rows.logpdf))
        tails += [
            np.nanmax(np.abs(law.cdf(rows.x) / rows.cdf - 1)),
            np.nanmax(np.abs(law.sf(rows.x) / rows.sf - 1)),
        ]
    print(f"reference table: log density {max(density):.1e}, tails {np.nanmax(tails):.1e} relative")
    errors = [
        abs(pricer(oracle.make_law(*row[6:10]), *row[1:6]) - price) / row.spot
        for row in oracle.reference("options").itertuples()
        for pricer, price in ((bg.call_price, row.call), (bg.put_price, row.put))
    ]
    print(f"reference table: prices {max(errors):.1e} of spot")


def random_laws(count: int = 100) -> None:
    rng, density, quantiles = np.random.default_rng(0), [], []
    for _ in range(count):
        a, b = oracle.log_uniform(rng, 1e-3, 1e3, 2)  # mpmath needs minutes for larger pairs
        law = oracle.make_law(a, oracle.log_uniform(rng, 0.1, 10), b, 1) * oracle.log_uniform(
            rng, 1e-8, 1e8
        )
        x = law.mean() + 4 * law.std() * rng.normal()
        density.append(
            scaled_error(law.logpdf(x), float(mp.log(oracle.whittaker_pdf(oracle.exact(law), x))))
        )
        q = np.r_[rng.uniform(0, 0.5, 3), 1e-6, 1e-100]
        points = law.ppf(q)
        quantiles.append(np.abs(law.cdf(points) / q - 1)[np.abs(points) > 1e-300].max(initial=0))
    print(
        f"{count} random laws: log density {max(density):.1e}, quantiles {max(quantiles):.1e} "
        "relative"
    )


def along_lambda() -> None:
    errors = [
        abs(
            bg.price_curve(bg.PAPER_LAW, lam, 5000, 5000, t)
            - oracle.hypergeometric_call(bg.PAPER_LAW, lam, 5000, 5000, t)
        )
        for lam in 1 + np.geomspace(1e-6, 1e6, 25)
        for t in (0.01, 1, 100)
    ]
    print(f"hypergeometric formula, λ from 1 + 1e-6 to 1e6: {max(errors) / 5000:.1e} of spot")


def coverage(samples: int = 4000) -> None:
    rng, truth = np.random.default_rng(1), np.array(dataclasses.astuple(bg.PAPER_LAW))
    intervals = [bg.fit(bg.PAPER_LAW.rvs(750, rng)).conf_int() for _ in range(samples)]
    shares = np.mean(
        [(each["lower"] < truth) & (truth < each["upper"]) for each in intervals], axis=0
    )
    print(
        f"95% intervals, {samples} samples of 750, cover α⁺, λ⁺, α⁻, λ⁻:",
        *(f"{share:.1%}" for share in shares),
    )


if __name__ == "__main__":
    reference_tables()
    along_lambda()
    coverage()
    random_laws()
