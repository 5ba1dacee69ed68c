"""What each mode of ``calibrate`` gives the calibrator, and in what order."""

from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._law.distribution import PARAMETER_NAMES, BilateralGamma
from .._util.progress import Progress
from .parameterisations import Additive, OneLaw, PaperLambda, Powers, Sato, VarianceGamma
from .search import SmileFit, search
from .smile import Smile

RIVAL_NAMES = tuple(f"{name}_vg" for name in PARAMETER_NAMES)


class Mode(NamedTuple):
    n_params: int
    by_expiry: bool  # whether each expiry has that many, and so rivals of its own too


MODES = {
    "expiry": Mode(4, True),
    "surface": Mode(4, False),
    "lambda": Mode(1, False),
    "additive": Mode(4, True),
    "sato": Mode(5, False),
}


def fit_mode(
    mode: str, smile: Smile, historical: BilateralGamma | None, report: Progress
) -> tuple[pd.DataFrame, float | None]:
    """The laws and their rivals, with a row for each of the smile's times; and a Sato exponent."""
    groups = smile.rows if MODES[mode].by_expiry else [np.arange(len(smile.vol))]
    joint = mode in ("additive", "sato")
    share = 1 / 3 if joint else 1.0
    parts: list[Smile] = []
    rivals: list[SmileFit] = []
    fits: list[SmileFit] = []
    for done, rows in enumerate(groups):
        parts.append(part := smile.part(rows, partial(report, share * done / len(groups))))
        rivals.append(search(VarianceGamma(part, *rivals[-1:])))
        if historical is not None:
            fits.append(search(PaperLambda(part, historical)))
        elif not joint:
            fits.append(search(OneLaw(part, rivals[-1].laws[0], *fits[-1:])))
    if joint:
        fits = [_joint_fit(mode, smile, rivals, report)]
    report(1.0)

    table = _by_time(fits, PARAMETER_NAMES).join(_by_time(rivals, RIVAL_NAMES)[list(RIVAL_NAMES)])
    table["vol_bs"] = [part.vol.mean() for part in parts for _ in part.times]
    return table, float(fits[0].x[-1]) if mode == "sato" else None


def _joint_fit(mode: str, smile: Smile, rivals: list[SmileFit], report: Progress) -> SmileFit:
    """Start from the law of the expiry that holds the middle quote, and free it by stages."""
    first, last = (smile.part(slice(None), partial(report, done)) for done in (1 / 3, 2 / 3))
    time = float(np.quantile(smile.maturity, 0.5, method="lower"))
    middle = first.part(smile.maturity == time, first.check)
    law = search(OneLaw(middle, search(VarianceGamma(middle)).laws[0])).laws[0]
    if mode == "sato":
        return search(Sato(last, law, time))
    fit = search(Additive(last, search(Powers(first, law, time)).laws))
    if fit.squared_error <= sum(rival.squared_error for rival in rivals):
        return fit
    # Powers of time cannot follow a skew that turns, and then end at the Normal law, which is a
    # trap. The rivals have done better expiry by expiry, so they are a second start.
    other = search(Additive(last, [rival.laws[0] for rival in rivals]))
    return min(fit, other, key=lambda each: each.squared_error)


def _by_time(fits: list[SmileFit], names: tuple[str, ...]) -> pd.DataFrame:
    rows = [
        (*law, boundary, fit.converged)
        for fit in fits
        for law, boundary in zip(fit.laws, fit.boundaries, strict=True)
    ]
    return pd.DataFrame(rows, columns=[*names, "boundary", "converged"])
