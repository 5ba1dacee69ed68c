"""Estimate a bilateral Gamma law from returns."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._checks import Array, one_of, positive
from .._errors import DataError
from .._law.distribution import BilateralGamma, law_of, parameters_of
from .._law.functions import Parameters
from .._law.moments import match_cumulants
from .diagnosis import diagnose, log_covariance
from .hooke_jeeves import hooke_jeeves
from .likelihood import Censored, Expansion, Likelihood
from .newton import newton
from .result import Fit
from .sample import Sample, prepare
from .space import LOWER, MAX_SHAPE, UPPER, with_mean, with_shapes

_SEARCHES = {"newton": newton, "hooke-jeeves": hooke_jeeves}
_FREE = np.eye(4)
_EQUAL_SHAPES = np.array([[1.0, 0, 0], [0, 1, 0], [1, 0, 0], [0, 0, 1]])
# Where other local maxima lie: either part a drift, a near-Normal law, a spike at zero.
_OTHER_SHAPES = ((1, 1), (300, 2), (2, 300), (30, 30), (0.3, 0.3))


def fit(
    returns: Any,
    *,
    method: str = "newton",
    zeros: str = "drop",
    resolution: float | None = None,
    rate: float = 0.0,
    equal_shapes: bool = False,
    start: BilateralGamma | None = None,
) -> Fit:
    """Fit a bilateral Gamma law by maximum likelihood.

    Args:
        returns: Log returns as a Series, array or list, or a ``PriceHistory``.
        method: ``"newton"``, or the paper's slower ``"hooke-jeeves"`` pattern search.
        zeros: ``"drop"`` leaves zero returns out. ``"censor"`` keeps them as returns too small to
            show. Either way they cannot send the likelihood to infinity.
        resolution: With ``"censor"``, a zero stands for a return within ±resolution/2. The default
            is the smallest non-zero return, but at least 1e-5 standard deviations.
        rate: The interest rate per period, taken off every return, as in Sₜ = S₀ exp(rt + Xₜ).
        equal_shapes: Impose α⁺ = α⁻, which gives the three-parameter Variance Gamma law.
        start: A law to start from, such as the fit of an overlapping window.

    Raises:
        DataError: The series is constant, too short, not finite, or looks like price levels.
    """
    search = _SEARCHES[one_of("method", method, tuple(_SEARCHES))]
    sample = prepare(returns, rate)
    scale = _std(sample.values)
    x = sample.values / scale
    censored = _censored(sample, zeros, resolution, scale)
    likelihood = Likelihood(x, censored)
    basis = _EQUAL_SHAPES if equal_shapes else _FREE

    best: tuple[Expansion, bool] | None = None
    first = None if start is None else parameters_of(start / scale)
    for theta in _starts(x, first, equal_shapes):
        top, converged = search(likelihood, theta, basis)
        while likelihood.nodes.refine(top.log_densities):
            top, converged = search(likelihood, top.theta, basis)
        is_first = best is None
        if best is None or top.value > best[0].value + 1e-7:
            best = top, converged
        if is_first and converged and _is_well_determined(top, basis, len(x)):
            break
    assert best is not None
    top, converged = best

    diagnosis = diagnose(top, basis, x, top.value - _normal_loglik(x, censored))
    values = np.exp(top.theta) / [1, scale, 1, scale]
    covariance = None
    if converged and diagnosis.log_covariance is not None:
        covariance = tuple(map(tuple, diagnosis.log_covariance.tolist()))
    notes = (
        _zeros_note(sample, censored, scale),
        diagnosis.note,
        None
        if converged
        else "The search stopped before it converged; this is the best law found.",
    )
    return Fit(
        law=law_of(Parameters(*values)),
        loglik=top.value - len(x) * math.log(scale),
        n=len(x) + (censored.n if censored else 0),
        n_zeros=sample.n_zeros,
        converged=converged,
        boundary=diagnosis.boundary,
        notes=tuple(note for note in notes if note),
        log_covariance=covariance,
        method=method,
        zeros=zeros,
        rate=sample.rate,
        equal_shapes=bool(equal_shapes),
        name=str(getattr(returns, "name", None) or ""),
        periods_per_year=getattr(returns, "periods_per_year", None),
    )


def fit_moments(returns: Any, *, rate: float = 0.0) -> BilateralGamma:
    """The law with the first four moments of the non-zero returns, less ``rate``.

    Raises ``DataError``, saying why, if no bilateral Gamma law has those moments.
    """
    values = prepare(returns, rate).values
    scale = _std(values)
    try:
        return law_of(_match_moments(values / scale)) * scale
    except ValueError as error:
        raise DataError(str(error)) from None


def log_likelihood(
    law: BilateralGamma,
    returns: Any,
    *,
    zeros: str = "drop",
    resolution: float | None = None,
    rate: float = 0.0,
) -> float:
    """The log-likelihood of any law, on the same footing as that of ``fit`` with these options."""
    sample = prepare(returns, rate)
    scale = _std(sample.values)
    censored = _censored(sample, zeros, resolution, scale)
    extra = censored.loglik(parameters_of(law / scale))[0] if censored else 0.0
    return float(law.logpdf(sample.values).sum() + extra)


def _std(values: Array) -> float:
    size = np.abs(values).max()  # squares of the raw values could overflow
    return float(size * (values / size).std())


def _match_moments(x: Array) -> Parameters:
    mean = x.mean()
    centred = x - mean
    squares = centred * centred
    variance, third, fourth = squares.mean(), squares @ centred / len(x), squares @ squares / len(x)
    return match_cumulants(mean, variance, third, fourth - 3 * variance**2)


def _starts(x: Array, first: Parameters | None, equal_shapes: bool) -> Iterator[Array]:
    mean = float(x.mean())
    if first is None and not equal_shapes:
        try:
            moments = _match_moments(x)
        except ValueError:
            pass
        else:  # one crash drags the moment estimate far from the optimum
            first = moments if min(moments[::2]) > 0.4 and max(moments[::2]) < MAX_SHAPE else None
    if first is not None:
        theta = np.clip(np.log(first), LOWER, UPPER)
        if equal_shapes:
            theta[::2] = theta[::2].mean()
        yield np.clip(with_mean(theta, mean), LOWER, UPPER)
    for a, b in _OTHER_SHAPES:
        if a == b or not equal_shapes:
            yield with_shapes(a, b, mean, equal_shapes)


def _is_well_determined(top: Expansion, basis: Array, size: int) -> bool:
    """Rival maxima appear in small samples and on flat likelihoods; elsewhere one start does."""
    largest_log_error = 1.5 if size >= 200 else 0.5
    covariance = log_covariance(top, basis)
    return covariance is not None and np.diag(covariance).max() < largest_log_error**2


def _censored(
    sample: Sample, zeros: str, resolution: float | None, scale: float
) -> Censored | None:
    """The zeros as an interval of standardised returns, if they are to be kept."""
    if one_of("zeros", zeros, ("drop", "censor")) == "drop":
        if resolution is not None:
            raise ValueError('resolution applies only with zeros="censor".')
        return None
    if resolution is None:
        resolution = max(np.abs(sample.values + sample.rate).min(), 1e-5 * scale)
    half = positive("resolution", resolution) / 2
    low, high = (-half - sample.rate) / scale, (half - sample.rate) / scale
    return Censored(sample.n_zeros, low, high) if sample.n_zeros else None


def _normal_loglik(x: Array, censored: Censored | None) -> float:
    """The Normal law's maximum, with a censored observation counted at its interval's middle."""
    widths = 0.0
    if censored:
        x = np.concatenate([x, np.full(censored.n, (censored.low + censored.high) / 2)])
        widths = censored.n * math.log(censored.high - censored.low)
    return widths - len(x) * (math.log(2 * math.pi * x.var()) + 1) / 2


def _zeros_note(sample: Sample, censored: Censored | None, scale: float) -> str | None:
    if not sample.n_zeros:
        return None
    share = sample.n_zeros / (sample.n_zeros + len(sample.values))
    counted = f"{sample.n_zeros:,} zero return{'s' * (sample.n_zeros > 1)} ({share:.1%})"
    if censored:
        half = (censored.high - censored.low) / 2 * scale
        return f"{counted} kept, censored to within ±{half:.3g}."
    return f"{counted} dropped: the model has none, and they are mostly holidays or stale prices."
