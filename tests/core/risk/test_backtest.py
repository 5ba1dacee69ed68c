import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from scipy import stats

import bgamma_core as bg

PLAN = {"window": 250, "refit": 60, "rng": 1}


@pytest.fixture(scope="module")
def dax():
    return bg.load_dax().returns.iloc[300:660]


@pytest.fixture(scope="module")
def result(dax):
    return bg.backtest(dax, 0.95, **PLAN)


def test_the_independent_methods_are_those_of_a_rolling_fit(dax, result):
    rolling = bg.rolling_fit(dax, 250, step=60).backtest(0.95)
    pd.testing.assert_frame_equal(result.forecasts.iloc[:, :3], rolling.forecasts)
    table = bg.risk_table(bg.fit(dax[60:310]), dax[60:310], 0.95)
    assert result.shortfalls.iloc[-1, :3].tolist() == pytest.approx(table.expected_shortfall.values)


def test_garch_forecasts_are_those_of_separate_fits(dax, result):
    garch, day = bg.fit_garch(dax[60:310]), dax.index[310]
    found = [
        each.loc[day, "GARCH bilateral Gamma"] for each in (result.forecasts, result.shortfalls)
    ]
    assert found == pytest.approx(garch.forecast(0.95).iloc[0, :2].tolist())

    for method, shocks in (("GARCH Student t", "t"), ("Filtered historical", "normal")):
        fit = arch_model(100 * dax[60:], o=1, dist=shocks).fit(disp="off", last_obs=250)
        deviations = np.sqrt(fit.forecast(start=249).variance.to_numpy()[:-1, 0])
        if shocks == "t":
            law = stats.t(fit.params["nu"], scale=np.sqrt(1 - 2 / fit.params["nu"]))
            z = law.ppf(0.05)
            mean = law.expect(ub=z, conditional=True)
        else:
            worst = np.sort(fit.std_resid.dropna())[:13]
            z, mean = worst[-1], np.average(worst, weights=[1] * 12 + [0.5])
        for frame, unit in ((result.forecasts, z), (result.shortfalls, mean)):
            expected = -(fit.params["mu"] + unit * deviations) / 100
            assert frame.loc[day:, method].to_numpy() == pytest.approx(expected, rel=5e-3)


@pytest.mark.slow
def test_later_data_and_the_executor_change_no_forecast(dax, result):
    # A new future of another length and scale, with zeros in it, from the middle of a refit.
    changed = pd.concat([dax[:280], 8 * dax[280:330] * np.r_[1, np.tile([1] * 6 + [0], 7)]])
    with ThreadPoolExecutor(2) as pool:
        other = bg.backtest(changed, 0.95, **PLAN, executor=pool)
    assert other.notes == ("Left out 7 zero returns.",)
    for horizon in (1, 5):
        old, new = result.at(horizon=horizon), other.at(horizon=horizon)
        kept = 30 // horizon + 1  # up to the block that starts with the first changed return
        np.testing.assert_array_equal(old.forecasts[:kept], new.forecasts[:kept])
        np.testing.assert_array_equal(old.shortfalls[:kept], new.shortfalls[:kept])
        assert (old.forecasts.iloc[kept + 1, 3:] != new.forecasts.iloc[kept + 1, 3:]).all()


def test_longer_horizons_agree_with_the_fit(dax, result):
    later = pickle.loads(pickle.dumps(result)).at(0.9, 10)
    row = bg.fit_garch(dax[:250]).forecast(0.9, 10, paths=10_000, rng=2).iloc[0]
    gaps = later.forecasts.iloc[0, 3:] - row.value_at_risk
    assert abs(gaps.iloc[0]) < 5 * row.value_at_risk_stderr  # 3.5 errors of the difference
    assert (gaps.abs() < 0.2 * row.value_at_risk).all()
    assert later.returns.iloc[0] == pytest.approx(dax[250:260].sum())
    with pytest.raises(ValueError, match=r"level must be at most 0\.9999"):
        result.at(0.99999, 2)


def test_progress_rises_to_one_and_can_cancel(dax):
    seen = []
    bg.backtest(dax, **PLAN, methods=["Bilateral Gamma", "GARCH Student t"], progress=seen.append)
    assert seen == sorted(seen) and (seen[0], seen[-1]) == (0, 1)
    with pytest.raises(ZeroDivisionError):
        bg.backtest(dax, **PLAN, progress=lambda _: 1 / 0)


def test_own_forecasts_get_the_verdicts_of_the_same_numbers(dax, result):
    name = "GARCH bilateral Gamma"
    forecasts, shortfalls = result.forecasts[name][::-1], result.shortfalls[name]
    own = bg.backtest(dax, 0.95, methods=[], forecasts=forecasts, shortfalls=shortfalls)
    pd.testing.assert_series_equal(own.table.iloc[0, :-1], result.table.loc[name].iloc[:-1])
    assert own.notes == ("Left out 250 blocks without a forecast of yours.",)
    with pytest.raises(ValueError, match="given, not fitted"):
        own.at(0.99)


def test_own_arrays_run_beside_all_returns_and_gaps_are_left_out_for_all(dax):
    returns, own = dax.to_numpy().copy(), 0.02 + np.arange(360) / 1e5
    returns[[5, 300]], own[-3:] = 0, np.nan
    mixed = bg.backtest(returns, **PLAN, methods="Normal", forecasts={"Mine": own, "Flat": 0.03})
    assert mixed.table.n.to_dict() == {"Normal": 105, "Mine": 105, "Flat": 105}
    assert (mixed.forecasts["Mine"] == own[mixed.returns.index]).all()
    assert (mixed.returns == returns[mixed.returns.index]).all()


@pytest.mark.parametrize(
    ("factor", "reason"),
    [(-1, "sign"), (100, "forecast_scale"), (252**0.5, "forecast_scale")],
)
@pytest.mark.parametrize("length", [30, 360])
def test_slips_in_own_forecasts_are_named(dax, factor, reason, length):
    own = factor * 2.33 * dax.ewm(alpha=0.06).std().shift(1).iloc[-length:]
    with pytest.warns(bg.InputWarning) as caught:
        result = bg.backtest(dax, methods=[], forecasts=own)
    assert [each.message.reason for each in caught] == [reason] and len(result.warnings) == 1


@pytest.mark.parametrize(("horizon", "shift"), [(1, 0), (1, -1), (10, 1), (10, 9)])
@pytest.mark.parametrize("only_losses", [False, True])
def test_foresight_is_named_with_the_shift_that_ends_it(dax, horizon, shift, only_losses):
    squares = 2 * dax.clip(upper=0) ** 2 if only_losses else dax**2
    own = 2.33 * np.sqrt(horizon * squares.ewm(alpha=0.06).mean())
    with pytest.warns(bg.InputWarning, match=rf"shift\({horizon - shift}\) may be") as caught:
        bg.backtest(dax, methods=[], horizon=horizon, forecasts=own.shift(shift))
    assert [each.message.reason for each in caught] == ["look_ahead"]
    assert not bg.backtest(dax, methods=[], horizon=horizon, forecasts=own.shift(horizon)).warnings


def test_own_shortfalls_are_checked_for_scale_and_may_have_gaps(dax):
    with pytest.warns(bg.InputWarning, match="shortfalls over 10 times"):
        bg.backtest(dax, methods=[], forecasts=0.02, shortfalls=3.0)
    later = dax[200:]
    table = bg.backtest(dax, 0.95, methods=[], forecasts=0.02, shortfalls=0 * later + 0.03).table
    assert table.shortfall_ratio.item() == pytest.approx(-later[later < -0.02].mean() / 0.03)


def test_a_short_series_without_labels_is_not_put_at_the_start(dax):
    with pytest.raises(bg.DataError, match="100 values for 360 returns"):
        bg.backtest(dax.to_numpy(), methods=[], forecasts=pd.Series([0.03] * 100))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"window": 360}, "Nothing is left"),
        ({"window": 50}, "window must be a whole number of at least 100"),
        ({"window": 100, "horizon": 101}, "horizon must be at most"),
        ({"level": [0.95, 0.99]}, "level must be one number"),
        ({"methods": ["GARCH"]}, "each of methods must be"),
        ({"methods": []}, "nothing to test"),
        ({"forecasts": [0.02, 0.03]}, "a value for each of the 360"),
        ({"forecasts": pd.Series([0.02])}, "shares no label"),
        ({"forecasts": {"Normal": 0.02}}, "Rename"),
        ({"forecasts": np.inf}, "must be finite"),
        ({"forecasts": np.nan, "methods": []}, "cover none"),
        ({"forecasts": 0.03, "shortfalls": 0.02}, "lie below"),
        ({"shortfalls": 0.02}, "not among the forecasts"),
    ],
)
def test_bad_input_names_the_cause(dax, options, cause):
    with pytest.raises(ValueError, match=cause):
        bg.backtest(dax, **options)


def test_a_window_that_cannot_be_fitted_is_left_out_and_explained(dax):
    returns = np.r_[np.zeros(30), dax[:220]]
    options = {"window": 110, "refit": 70, "zeros": "censor"}
    result = bg.backtest(returns, **options, methods=["Normal", "Filtered historical"])
    assert result.table.n.tolist() == [70, 70] and "1 could not be fitted" in result.notes[0]


@pytest.mark.slow
def test_shocks_beyond_the_model_are_noted():
    returns = bg.PAPER_LAW.at(0.2).rvs(200, rng=1)
    result = bg.backtest(returns, window=199, methods="GARCH bilateral Gamma")
    assert any("more peaked" in note for note in result.notes), result.notes
