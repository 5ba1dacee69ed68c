import json
import socket

import pytest
from synthetic import price_file

import bgamma_core as bg
from bgamma_dashboard.cli import main

RETURNS = bg.PAPER_LAW.rvs(300, 1)


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "synthetic.csv"
    path.write_bytes(price_file(RETURNS, sep=";", decimal=","))
    return str(path)


def test_fit_prints_the_summary(file, capsys):
    assert main(["fit", file]) == 0
    assert f"log-likelihood {bg.fit(RETURNS).loglik:.5f}" in capsys.readouterr().out


def test_json_output_is_a_saved_fit(file, capsys):
    assert main(["fit", file, "--json", "--start", "2001-01-08", "--rate", "2.52"]) == 0
    fit = bg.Fit.from_json(capsys.readouterr().out)
    assert fit.loglik == pytest.approx(bg.fit(RETURNS[5:] - 1e-4).loglik)


@pytest.mark.parametrize(
    ("extra", "reason"),
    [(["--column", "Open"], "--column"), (["--end", "2001-01-05"], "too short")],
)
def test_errors_go_to_stderr_with_a_failing_status(file, extra, reason, capsys):
    assert main(["fit", file, "--json", *extra]) == 1
    output = capsys.readouterr()
    assert output.out == "" and reason in output.err


def test_a_missing_file_is_named(tmp_path, capsys):
    assert main(["fit", str(tmp_path / "absent.csv")]) == 1
    assert "absent.csv" in capsys.readouterr().err


def test_a_port_in_use_is_explained(capsys):
    with socket.socket() as taken:
        taken.bind(("127.0.0.1", 0))
        taken.listen()
        assert main(["serve", "--port", str(taken.getsockname()[1])]) == 1
    assert "in use" in capsys.readouterr().err


def test_reproduce_prints_text_or_json(capsys):
    assert main(["reproduce"]) == 0
    assert "290.75" in capsys.readouterr().out
    assert main(["reproduce", "--json"]) == 0
    assert 139.47 in [row["printed"] for row in json.loads(capsys.readouterr().out)]
