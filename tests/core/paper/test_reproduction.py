import pytest

import bgamma_core as bg


@pytest.fixture(scope="module")
def table():
    return bg.reproduce_paper().set_index(["section", "quantity"]).sort_index()


@pytest.mark.parametrize(
    ("row", "from_inputs", "from_sample", "reason"),
    [
        (("Moments", "m₁"), None, 0.0010326662565, "agrees"),
        (("Moments", "m₂"), None, 2.090051e-4, "data"),
        (("Method of moments", "λ⁺"), 119.7543, 118.8812, "data"),
        (("Maximum likelihood", "λ⁻"), None, 90.484, "data"),
        (("Minimum entropy", "λ"), 139.3030448, 139.574, "rounding, data"),
        (("Minimum entropy", "φ(λ)"), 83.6779562, 85.059, "rounding, data"),
        (("Minimum entropy", "call price"), 290.620264, 289.88, "rounding, data"),
        (("Kolmogorov threshold", "level 5%"), 1.3581 / 750**0.5, 1.3581 / 750**0.5, "agrees"),
    ],
)
def test_values_and_reasons(table, row, from_inputs, from_sample, reason):
    found = table.loc[row]
    assert found["from_sample"] == pytest.approx(from_sample, rel=2e-5)
    assert from_inputs is None or found["from_printed_inputs"] == pytest.approx(
        from_inputs, rel=2e-6
    )
    assert found["reason"] == reason


def test_the_notes_account_for_the_differences(table):
    data, rounding, verdict = table.attrs["notes"]
    assert "0.5% lower" in data and "0.013 below" in data
    assert "α⁺ = 1.5521" in rounding and "α⁻ = 0.9383" in rounding and "φ(λ) = 83.51" in rounding
    assert "reject VG and Normal, and the sample's reject Normal." in verdict
    assert len(table) == 2 + 4 + 4 + 4 + 3 + 18 + 5
