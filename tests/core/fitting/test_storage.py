import json
from pathlib import Path

import numpy as np
import pytest

import bgamma_core as bg

FIT = bg.fit(bg.load_dax())


@pytest.mark.parametrize(
    "fit", [FIT, bg.fit(np.linspace(-1, 1, 101))], ids=["interior", "boundary"]
)
def test_a_saved_fit_loads_whole(fit, tmp_path):
    fit.save(tmp_path / "fit.json")
    assert bg.load_fit(tmp_path / "fit.json") == fit
    assert bg.Fit.from_json(fit.to_json().encode("utf-16")) == fit
    assert bg.Fit.from_json(fit.to_json().encode("utf-8-sig")) == fit


def test_a_file_of_format_version_1_still_opens():
    fit = bg.load_fit(Path(__file__).parent / "fit_version_1.json")
    assert (fit.name, fit.n, fit.periods_per_year) == ("DAX", 750, 252)
    assert fit.loglik == pytest.approx(2167.02930, abs=5e-6)
    assert fit.stderr["lambda_plus"] == pytest.approx(15.0, abs=0.05)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"version": 2}, "version 2"),
        ({"format": "other"}, "not a saved fit"),
        ({"loglik": "high"}, "loglik"),
        ({"log_covariance": [[1]]}, "log_covariance"),
        ({"law": {"alpha_plus": 1}}, "law"),
        ({"law": FIT.params.to_dict() | {"lambda_minus": -1}}, "lambda_minus"),
    ],
)
def test_a_damaged_fit_is_refused_with_the_cause(change, reason):
    with pytest.raises(bg.DataError, match=reason):
        bg.Fit.from_json(json.dumps(json.loads(FIT.to_json()) | change))


@pytest.mark.parametrize(
    "text", ["", "Date,Close", "[]", "[" * 100_000, " " * 2_000_000, b"\xff\x00\x81"], ids=range(6)
)
def test_other_files_are_refused(text):
    with pytest.raises(bg.DataError, match="not a saved fit"):
        bg.Fit.from_json(text)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(bg.DataError, match=r"absent\.json"):
        bg.load_fit(tmp_path / "absent.json")
