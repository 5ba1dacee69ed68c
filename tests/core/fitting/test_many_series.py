import multiprocessing
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import bgamma_core as bg
from bgamma_core._util.parallel import run_jobs

RETURNS = bg.PAPER_LAW.rvs(400, rng=1)
PRICES = 100 * np.exp(RETURNS.cumsum())
TABLE = pd.DataFrame(
    {
        "whole": PRICES,
        "gaps": np.where(np.arange(400) % 7, PRICES, np.nan),
        "flat": 5.0,
        "empty": np.nan,
        "words": "n/a",
        "signed": RETURNS,
    }
)
WORK = {
    "columns": lambda **how: bg.fit_columns(TABLE, **how),
    "rolling": lambda **how: bg.rolling_fit(RETURNS, 348, step=2, **how).table,
    "bootstrap": lambda **how: bg.bootstrap_test(RETURNS, draws=4, rng=1, **how).simulated,
    "scipy law": lambda **how: (
        bg.bootstrap_test(RETURNS, "Normal", draws=4, rng=1, **how).simulated
    ),
}


class Stop(BaseException):
    pass


@pytest.fixture(scope="module")
def serial():
    return {name: work() for name, work in WORK.items()}


@pytest.fixture(params=["threads", "processes", "dask"])
def executor(request):
    if request.param == "threads":
        with ThreadPoolExecutor(3) as pool:
            yield pool
    elif request.param == "processes":
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            yield pool
    else:
        distributed = pytest.importorskip("distributed")
        options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
        with (
            distributed.LocalCluster(n_workers=2, processes=False, **options) as cluster,
            distributed.Client(cluster) as client,
        ):
            yield client.get_executor()


def stop_midway(fraction):
    if fraction > 0:
        raise Stop


@pytest.mark.slow
def test_any_executor_gives_the_same_results_even_after_a_cancellation(serial, executor):
    with pytest.raises(Stop):
        WORK["bootstrap"](executor=executor, progress=stop_midway)
    for name, work in WORK.items():
        seen = []
        result = work(executor=executor, progress=seen.append)
        pd.testing.assert_frame_equal(result, serial[name], check_exact=True)
        assert seen == sorted(seen) and (seen[0], seen[-1]) == (0, 1)


def test_a_bad_series_is_a_row_with_its_reason(serial):
    table = serial["columns"]
    for name in ("whole", "gaps"):
        assert table.loglik[name] == bg.fit(np.diff(np.log(TABLE[name].dropna()))).loglik
    reasons = {"flat": "constant", "empty": "too short", "words": "numbers", "signed": "positive"}
    for name, reason in reasons.items():
        assert reason in table.note[name] and np.isnan(table.alpha_plus[name])
    as_returns = bg.fit_columns(TABLE[["signed"]], kind="log_returns")
    assert as_returns.loglik["signed"] == bg.fit(RETURNS).loglik


def test_a_real_wide_table(corpus):
    path = corpus / "prices" / "r_eustockmarkets_no_dates.csv"
    table = bg.fit_columns(bg.read_price_table(path))
    assert table.loglik["SMI"] == pytest.approx(bg.fit(bg.read_prices(path, column="SMI")).loglik)


@pytest.mark.parametrize("name", WORK)
def test_progress_can_cancel(name):
    with pytest.raises(Stop):
        WORK[name](progress=stop_midway)


def test_cancelling_drops_the_pending_jobs():
    started, release = [], threading.Event()

    def job(number):
        started.append(number)
        return number == 0 or release.wait(30)

    with ThreadPoolExecutor(1) as pool:
        with pytest.raises(Stop):
            run_jobs(job, range(50), pool, stop_midway)
        release.set()
    assert len(started) <= 2


def test_wrong_arguments_are_errors_not_rows():
    with pytest.raises(TypeError, match="get_executor"):
        bg.fit_columns(TABLE, executor=4)
    with pytest.raises(ValueError, match="zeros"):
        bg.fit_columns(TABLE, zeros="keep")
    with pytest.raises(bg.DataError, match="read_price_table"):
        bg.fit_columns("prices.csv")
