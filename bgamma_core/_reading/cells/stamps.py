"""Arrays of timestamps built from numbers, with NaT where the numbers name no real date."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ..._util.checks import Array
from ..._util.wording import list_some

Stamps = NDArray[np.datetime64]
Durations = NDArray[np.timedelta64]

NAT = np.datetime64("NaT", "us")
DAY = np.timedelta64(1, "D")
_FIRST_YEAR, _LAST_YEAR = 1700, 2200


def from_parts(year: ArrayLike, month: ArrayLike, day: ArrayLike) -> Stamps:
    parts = np.array(np.broadcast_arrays(year, month, day), dtype=float)
    lowest, highest = [[_FIRST_YEAR], [1], [1]], [[_LAST_YEAR], [12], [31]]
    valid = ((parts >= lowest) & (parts <= highest) & (parts == np.floor(parts))).all(axis=0)
    years, months, days = np.where(valid, parts, lowest).astype(np.int64)
    month_starts = ((years - 1970) * 12 + months - 1).astype("M8[M]")
    dates = month_starts.astype("M8[D]") + (days - 1) * DAY
    return np.where(valid & (dates.astype("M8[M]") == month_starts), dates.astype(NAT.dtype), NAT)


def from_count(counts: Array, microseconds_each: float | Array, epoch: str) -> Stamps:
    origin = np.datetime64(epoch, "us")
    first, last = (np.datetime64(str(year), "us") - origin for year in (_FIRST_YEAR, _LAST_YEAR))
    micro = np.round(np.clip(counts, -1e30, 1e30) * microseconds_each)
    valid = (micro >= first.astype(float)) & (micro <= last.astype(float))
    return np.where(valid, origin + np.where(valid, micro, 0).astype("m8[us]"), NAT)


def steps_of(stamps: Stamps) -> NDArray[np.int64]:
    """From each real date to the next, in the unit of the stamps."""
    return np.diff(stamps[~np.isnat(stamps)]).astype(np.int64)


def runs_backwards(stamps: Stamps) -> bool:
    return bool(np.sign(steps_of(stamps)).sum() < 0)


def show_some(labels: pd.Index | Stamps) -> str:
    return list_some([show(label) for label in labels[:5]], total=len(labels))


def show(label: object) -> str:
    """An index label for a sentence: a date without a needless midnight, or a row number."""
    if isinstance(label, np.datetime64 | pd.Timestamp):
        return str(pd.Timestamp(label)).removesuffix(" 00:00:00")
    return f"row {label}"
