import numpy as np
import pytest
from scipy import integrate, optimize, stats

import bgamma_core as bg
from bgamma_core._families import rivals
from bgamma_core._families.distances import integral_distances

pytestmark = pytest.mark.slow

# Kolmogorov, L¹, L² and log-likelihood on the DAX sample, from a separate computation.
SAMPLE = {
    "GH": (0.0130, 0.00031, 0.00118, 2167.541),
    "NIG": (0.0162, 0.00036, 0.00135, 2166.880),
    "HYP": (0.0136, 0.00033, 0.00124, 2167.360),
    "Bilateral Gamma": (0.0164, 0.00031, 0.00125, 2167.029),
    "VG": (0.0473, 0.00102, 0.00429, 2159.562),
    "Normal": (0.0738, 0.00205, 0.00889, 2115.146),
}
AWKWARD = {
    "twenty": lambda rng: rng.normal(0, 0.01, 20),
    "light tails": lambda rng: rng.uniform(-1, 1, 3000),
    "one-sided": lambda rng: rng.exponential(0.01, 40),
    "an outlier": lambda rng: np.r_[rng.normal(size=40), -1e4],
    "far from zero": lambda rng: rng.normal(0.01, 1e-6, 100),
    "a pole": lambda rng: rng.gamma(0.3, size=60) - rng.gamma(0.3, size=60),
}


@pytest.fixture(scope="module")
def dax():
    return bg.fit_families(bg.load_dax())


def assert_nested(table):
    loglik = table["loglik"]
    assert table[["loglik", "kolmogorov", "l1", "l2", "anderson_darling"]].notna().all(axis=None)
    assert loglik["GH"] >= loglik.drop("Bilateral Gamma").max()
    assert loglik[["Bilateral Gamma", "VG with location"]].min() >= loglik["VG"]
    assert loglik["Normal"] == loglik.min()


@pytest.mark.parametrize("family", SAMPLE)
def test_dax_values(dax, family):
    row = dax.table.loc[family]
    found = round(row.kolmogorov, 4), round(row.l1, 5), round(row.l2, 5), round(row.loglik, 3)
    assert found == SAMPLE[family]


def test_rows_agree_with_scipy(dax):
    x, table = dax.returns, dax.table
    assert table.index.tolist() == list(bg.FAMILIES)
    assert table["n_params"].tolist() == [5, 4, 4, 4, 3, 2, 3, 4]
    for family, law in dax.laws.items():
        assert table.loc[family, "kolmogorov"] == pytest.approx(stats.kstest(x, law.cdf).statistic)
    assert table.loglik["Student t"] == pytest.approx(
        stats.t(*stats.t.fit(x)).logpdf(x).sum(), abs=1e-4
    )
    known = {"loc": x.mean(), "scale": x.std()}
    other = stats.goodness_of_fit(stats.norm, x, known_params=known, n_mc_samples=1)
    assert table.loc["Normal", "anderson_darling"] == pytest.approx(other.statistic)
    fit = bg.fit(x)
    assert table.loc["Bilateral Gamma", ["aic", "bic"]].tolist() == pytest.approx(
        [fit.aic, fit.bic]
    )
    assert [dax.laws[name].classical["lambda"] for name in ("NIG", "HYP")] == pytest.approx(
        [-0.5, 1]
    )


@pytest.mark.parametrize("freedom", [0.8, 1.3, 30])
def test_integral_distances_cover_the_whole_line(freedom):
    law, x = stats.t(freedom), np.array([-2.0, 0.1, 3.0])
    found = integral_distances(x, law, law.cdf(x))

    def exact(power):
        tails = [integrate.quad(lambda y: law.sf(y) ** power, end, np.inf)[0] for end in (2, 3)]
        inside = [
            integrate.quad(lambda y, c=c: abs(law.cdf(y) - c) ** power, *x[i : i + 2])[0]
            for i, c in enumerate((1 / 3, 2 / 3))
        ]
        return sum(tails + inside)

    assert found["l1"] == (pytest.approx(exact(1), rel=1e-4) if freedom > 1 else np.inf)
    assert found["l2"] == pytest.approx(exact(2) ** 0.5, rel=1e-4)


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.filterwarnings("ignore::bgamma_core.InputWarning")  # samples no market gives
def test_no_family_is_below_one_nested_in_it(name):
    assert_nested(bg.compare(AWKWARD[name](np.random.default_rng(1))))


@pytest.mark.parametrize("name", ["wsj_spx.csv", "investing_de_eurostoxx50_monthly.csv"])
def test_real_series(corpus, name):
    assert_nested(bg.compare(bg.read_prices(corpus / "prices" / name)))


def test_scale_and_zeros_change_nothing_else(dax):
    scaled = bg.fit_families(np.r_[dax.returns * 1e-9, np.zeros(40)])
    assert scaled.n_zeros == 40
    shifted = scaled.table.loglik + 750 * np.log(1e-9)
    assert shifted.to_numpy() == pytest.approx(dax.table.loglik.to_numpy(), abs=1e-6)
    assert scaled.table.l1.to_numpy() * 1e9 == pytest.approx(dax.table.l1.to_numpy(), rel=1e-4)


def test_a_large_sample_gives_back_its_law():
    truth = stats.norminvgauss(1.2, -0.3, 0.002, 0.01)
    x = truth.rvs(100_000, random_state=1)
    gain = bg.compare(x, families="NIG").loglik["NIG"] - truth.logpdf(x).sum()
    assert 0 < 2 * gain < stats.chi2(4).ppf(0.999)


def test_rounded_returns_do_not_hand_gh_a_spike():
    table = bg.compare(np.round(bg.PAPER_LAW.rvs(100, rng=1), 2), families=["GH", "HYP"])
    assert table.loglik["GH"] - table.loglik["HYP"] < 20
    assert "Tied returns" in table.note["GH"]


def test_a_failure_is_a_row_that_says_why(dax, monkeypatch):
    def broken(*_, **__):
        raise FloatingPointError("overflow")

    monkeypatch.setattr(rivals, "maximum_likelihood", broken)
    result = bg.fit_families(dax.returns, families=["VG", "Normal"])
    assert "overflow" in result.table.note["VG"] and np.isnan(result.table.aic["VG"])
    assert list(result.laws) == ["Normal"] and result.table.delta_aic["Normal"] == 0


def test_bad_input_names_the_cause(dax):
    with pytest.raises(ValueError, match="'CGMY'"):
        bg.compare(dax.returns, families=["CGMY"])
    with pytest.raises(bg.DataError, match="too short"):
        bg.compare(dax.returns[:10])


def test_kurtosis_floors_are_those_of_the_one_sided_laws():
    for family, law in (("Bilateral Gamma", stats.gamma(3)), ("NIG", stats.invgauss(0.4))):
        skewness, excess = law.stats("sk")
        assert bg.Comparison.least_kurtosis(skewness)[family] == pytest.approx(3 + excess)


def test_variance_gamma_lacks_only_a_location(dax):
    x, name = dax.returns, "VG with location"
    found = dax.table.loglik[name]
    profile = optimize.minimize_scalar(
        lambda mu: -bg.fit(x - mu, equal_shapes=True).loglik,
        bounds=(0.002, 0.006),
        options={"xatol": 1e-7},
    )
    assert found == pytest.approx(-profile.fun, abs=2e-3) and round(found, 2) == 2167.19
    assert "only for lack of a location" in dax.table.note["VG"]


def test_unequal_shapes_are_not_blamed_on_the_location():
    x = bg.BilateralGamma(alpha_plus=6, lambda_plus=400, alpha_minus=0.4, lambda_minus=30).rvs(
        3000, 1
    )
    test = bg.equal_shapes_test(x)
    assert test.pvalue < 1e-6 and "location" not in test.note


def test_every_family_censors_zeros_as_the_fit_does(dax):
    x, options = np.round(dax.returns / 0.002) * 0.002, {"zeros": "censor", "resolution": 0.002}
    seen, zeros = x[x != 0], (x == 0).sum()
    result = bg.fit_families(x, families=["Bilateral Gamma", "Normal", "Student t"], **options)
    loglik = result.table.loglik
    assert len(result.returns) == 750 and result.n_zeros == zeros
    assert loglik["Bilateral Gamma"] == pytest.approx(bg.fit(x, **options).loglik, abs=1e-7)

    data = stats.CensoredData(100 * seen, interval=[[-0.1, 0.1]] * zeros)
    for name, family in (("Normal", stats.norm), ("Student t", stats.t)):
        law = family(*family.fit(data))
        best = (100 * law.pdf(100 * seen), np.full(zeros, law.cdf(0.1) - law.cdf(-0.1)))
        assert loglik[name] == pytest.approx(np.log(np.concatenate(best)).sum(), abs=1e-4)
