"""Tests of forecasts of value at risk and expected shortfall.

Exceedances are too rare for the usual limiting laws of the dynamic quantile and shortfall
statistics, so their p-values are simulated. The seed is fixed: the same forecasts get one verdict.
"""

import math
from typing import Any

import numpy as np
from scipy import sparse, special

from .._util.checks import Array

_DRAWS = 1999
_LAGS = 4  # as in Engle and Manganelli (2004)
# From these on the limiting laws serve: expected adjacent exceedances, and exceedances.
_AMPLE_PAIRS, _AMPLE_EXCEEDANCES = 20, 1000
FEWEST_EXCEEDANCES = 5
_SAME = 1e-9  # statistics this close, relatively, differ by rounding alone


def coverage_tests(hits: np.ndarray, tail: float) -> dict[str, float]:
    """The likelihood ratios of Kupiec and Christoffersen, with the counts behind them."""
    after_hit, after_miss = hits[1:][hits[:-1]], hits[1:][~hits[:-1]]
    kupiec = max(2 * (_loglik(hits) - _loglik(hits, tail)), 0.0)
    christoffersen = max(2 * (_loglik(after_hit) + _loglik(after_miss) - _loglik(hits[1:])), 0.0)
    return {
        "n": len(hits),
        "exceedances": int(hits.sum()),
        "expected": len(hits) * tail,
        "back_to_back": int(after_hit.sum()),
        "kupiec": kupiec,
        "kupiec_pvalue": special.chdtrc(1, kupiec),
        "christoffersen": christoffersen,
        "christoffersen_pvalue": special.chdtrc(1, christoffersen),
        "combined": kupiec + christoffersen,
        "combined_pvalue": special.chdtrc(2, kupiec + christoffersen),
    }


def dynamic_quantile_test(hits: np.ndarray, forecasts: Array, tail: float) -> dict[str, float]:
    """Whether a constant, the forecast or the last four exceedances predict the next one."""
    statistic = pvalue = math.nan
    if len(hits) >= 5 * _LAGS and np.isfinite(forecasts).all():
        (statistic,), (rank,) = _explained(sparse.csr_array(hits[None] * 1.0), forecasts, tail)
        if len(hits) * tail**2 >= _AMPLE_PAIRS:
            pvalue = special.chdtrc(rank, statistic)
        else:
            by_chance, _ = _explained(_independent_hits(len(hits), tail), forecasts, tail)
            pvalue = _share_as_large(by_chance, statistic)
    return {"dynamic_quantile": statistic, "dynamic_quantile_pvalue": pvalue}


def shortfall_test(losses: Array, shortfalls: Array) -> dict[str, float]:
    """Whether the losses beyond the value at risk are larger on average than was forecast.

    This is McNeil and Frey's one-sided bootstrap, of the t statistic of loss over forecast.
    """
    mean = pvalue = math.nan
    losses, shortfalls = (each[~np.isnan(shortfalls)] for each in (losses, shortfalls))
    if len(losses) and (shortfalls > 0).all():
        ratios = losses / shortfalls
        mean = ratios.mean()
        if len(ratios) >= _AMPLE_EXCEEDANCES:
            pvalue = special.ndtr(-_t_statistic(ratios - 1))
        elif len(ratios) >= FEWEST_EXCEEDANCES:
            samples = np.random.default_rng(0).choice(ratios - mean, (_DRAWS, len(ratios)))
            pvalue = _share_as_large(_t_statistic(samples), _t_statistic(ratios - 1))
    return {"shortfall_ratio": mean, "shortfall_pvalue": pvalue}


def quantile_losses(returns: Array, forecasts: Array, tail: float) -> dict[str, Array]:
    """Each column's mean quantile loss, and whether it is greater than the least of them.

    The test is Diebold and Mariano's. The least is picked after the fact, from among the other
    columns, so the one-sided p-value is multiplied by their number.
    """
    room = returns[:, None] + forecasts
    losses = np.maximum(tail * room, (tail - 1) * room)
    means, rivals = losses.mean(axis=0), forecasts.shape[1] - 1
    pvalues = np.full(len(means), np.nan)
    usable = np.isfinite(means)
    if rivals and usable.any() and round(len(returns) * tail, 6) >= FEWEST_EXCEEDANCES:
        best = losses[:, np.nanargmin(means)]
        for column in np.flatnonzero(usable):
            gaps = losses[:, column] - best
            error = _newey_west_error(gaps)
            pvalues[column] = min(rivals * special.ndtr(-gaps.mean() / error), 1) if error else 1
    return {"quantile_loss": means, "quantile_loss_pvalue": pvalues}


def _loglik(hits: np.ndarray, chance: float | None = None) -> float:
    """Of independent trials with this chance, or with the one that fits them best."""
    count = hits.sum()
    if chance is None:
        chance = count / max(len(hits), 1)
    return float(special.xlogy(count, chance) + special.xlog1py(len(hits) - count, -chance))


def _explained(hits: sparse.csr_array, forecasts: Array, tail: float) -> tuple[Array, Array]:
    """For each row of hits, the sum of squares explained, in variances, and the rank."""
    rows, n = hits.shape
    later = forecasts[_LAGS:] / (np.abs(forecasts).max() or 1)
    varying = (later - later.mean()) / later.std() if later.std() > _SAME else 0 * later
    fixed = np.column_stack([np.ones(n - _LAGS), varying])
    lagged = [hits[:, _LAGS - lag : n - lag] for lag in (*range(1, _LAGS + 1), 0)]
    # The products of the regressors, and in the last place of the hit that they are to predict.
    products = np.empty((rows, _LAGS + 3, _LAGS + 3))
    products[:, :2, :2] = fixed.T @ fixed
    for i, one in enumerate(lagged, 2):
        products[:, i, :2] = products[:, :2, i] = one @ fixed
        for j, other in enumerate(lagged[: i - 1], 2):
            products[:, i, j] = products[:, j, i] = one.multiply(other).sum(axis=1)
    sizes, axes = np.linalg.eigh(products[:, :-1, :-1])
    along = np.einsum("ri,rij->rj", products[:, :-1, -1] - tail * products[:, :-1, 0], axes)
    spanned = sizes > 1e-12 * n
    squares = np.sum(along**2 / np.where(spanned, sizes, np.inf), axis=1)
    return squares / (tail * (1 - tail)), spanned.sum(axis=1)


def _independent_hits(n: int, tail: float) -> sparse.csr_array:
    """Rows of n trials, drawn through the gaps between their few hits."""
    most = int(n * tail + 7 * math.sqrt(n * tail)) + 10
    places = np.random.default_rng(0).geometric(tail, (_DRAWS, most)).cumsum(axis=1) - 1
    inside = places < n
    ends = np.r_[0, inside.sum(axis=1).cumsum()]
    return sparse.csr_array((np.ones(ends[-1]), places[inside], ends), shape=(_DRAWS, n))


def _share_as_large(by_chance: Array, observed: float) -> float:
    as_large = (by_chance >= observed) | np.isclose(by_chance, observed, rtol=_SAME)
    return (1 + np.count_nonzero(as_large)) / (1 + len(by_chance))


def _t_statistic(values: Array) -> Any:
    error = values.std(axis=-1, ddof=1) / math.sqrt(values.shape[-1])
    return values.mean(axis=-1) / np.maximum(error, _SAME)


def _newey_west_error(values: Array) -> float:
    """The standard error of the mean of a series whose neighbours are correlated."""
    width = int(len(values) ** (1 / 3)) + 1
    # Bartlett's weights are those of moving sums.
    sums = np.convolve(values - values.mean(), np.ones(width))
    return math.sqrt(sums @ sums / width) / len(values)
