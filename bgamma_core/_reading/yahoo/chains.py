"""Option chains from Yahoo Finance."""

import time
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._market.chain import OptionChain, Rate
from ..._util.checks import whole
from ..._util.progress import Progress, stage
from ..chains.names import parse_symbol
from .access import AnswerCache, DownloadError, ask_yahoo, clean_ticker, failure

_SHORTEST = 5  # days; nearer expiries are left to the end, since they are mostly rounding


class _Listing(NamedTuple):
    source: Any  # the yfinance Ticker, which remembers how Yahoo numbers the expiries
    expiries: tuple[str, ...]
    spot: float
    time: pd.Timestamp


_Download = tuple[_Listing, pd.DataFrame]
chains_cache: AnswerCache[_Download] = AnswerCache(size=16, seconds=5 * 60)


def download_chain(
    ticker: str,
    *,
    expiries: int | None = 8,
    rate: Rate = None,
    dividend: Rate = None,
    timeout: float = 60,
    progress: Progress | None = None,
) -> OptionChain:
    """The current option quotes of a ticker such as "SPY" or "^SPX". Yahoo lists US options only.

    Args:
        ticker: A Yahoo Finance symbol.
        expiries: How many to fetch, spread from the near to the far; None for all. Each is one
            request, and Yahoo limits requests.
        rate, dividend: As in ``read_chain``.
        timeout: Seconds to wait for the whole download.
        progress: Called with the fraction done. An exception that it raises cancels the download.

    Returns:
        The quotes in the underlying's currency, unfiltered. They are cached for five minutes.

    Raises:
        DownloadError: Its ``reason`` is as for ``download``, or ``"no_options"``.
    """
    symbol = clean_ticker(ticker)
    most = None if expiries is None else whole("expiries", expiries)
    fetch = partial(_download, symbol, most, timeout, stage(progress))
    listing, quotes = chains_cache.get((symbol, most), fetch)
    note = (
        f"Options on {symbol} from Yahoo Finance, with the underlying at {listing.spot:,.8g} on "
        f"{listing.time:%Y-%m-%d at %H:%M %Z}: {quotes['expiry'].nunique()} of "
        f"{len(listing.expiries)} expiries. Quotes are delayed, and some may be stale."
    )
    return OptionChain(quotes, listing.spot, listing.time, rate, dividend, symbol, (note,))


def _download(symbol: str, most: int | None, timeout: float, progress: Progress) -> _Download:
    """One request at a time, so that the caller's thread reports progress and can cancel."""
    started = time.monotonic()
    listing = ask_yahoo(symbol, _listing, timeout)
    wanted, parts = _spread_out(listing, most), []
    for done, expiry in enumerate(wanted):
        progress(done / len(wanted))
        left = timeout - (time.monotonic() - started)
        if left <= 0:
            raise failure("timeout", symbol)
        parts += ask_yahoo(symbol, partial(_quotes, listing, expiry), left)
    progress(1.0)
    if not parts:
        raise failure("unavailable", symbol, "It lists expiries but no quotes.")
    return listing, pd.concat(parts, ignore_index=True)


def _listing(source: Any) -> _Listing:
    underlying = source.option_chain().underlying
    if underlying is None:
        # yfinance gives the same empty answer when Yahoo turns the request down.
        raise DownloadError(
            f"Yahoo Finance returned no options on {source.ticker!r}. It has only options traded "
            "in the US, such as those on SPY, AAPL or ^SPX. If the ticker is right, try later.",
            "no_options",
        )
    spot, seconds = (underlying.get(f"regularMarket{part}") for part in ("Price", "Time"))
    if not (spot and seconds and spot > 0):
        raise failure("unavailable", source.ticker, "The price of the underlying is missing.")
    zone = underlying.get("exchangeTimezoneName") or "America/New_York"
    when = pd.Timestamp(seconds, unit="s", tz="UTC").tz_convert(zone)
    return _Listing(source, tuple(sorted(source.options)), float(spot), when)


def _spread_out(listing: _Listing, most: int | None) -> list[str]:
    """Expiries evenly spread in log time, since the near ones are listed daily."""
    days = (pd.DatetimeIndex(listing.expiries) - pd.Timestamp(listing.time.date())).days
    if most is None or most >= len(days):
        return list(listing.expiries)
    logs, chosen = np.log(np.maximum(days, 0.5)), list[int]()
    for target in np.linspace(max(logs[0], np.log(_SHORTEST)), logs[-1], most):
        chosen.append(next(i for i in np.argsort(np.abs(logs - target)) if i not in chosen))
    return [listing.expiries[i] for i in sorted(chosen)]


def _quotes(listing: _Listing, expiry: str, _: Any) -> list[pd.DataFrame]:
    answer, parts = listing.source.option_chain(expiry), []
    for kind, table in (("call", answer.calls), ("put", answer.puts)):
        if table is not None and len(table := table[table["strike"] > 0]):
            symbols = [parse_symbol(str(text)) for text in table["contractSymbol"]]
            quotes = table[["strike", "bid", "ask"]].assign(price=table["lastPrice"]).astype(float)
            roots = [symbol.root if symbol else "" for symbol in symbols]
            traded = pd.to_datetime(table["lastTradeDate"], utc=True).dt.tz_convert(listing.time.tz)
            parts.append(quotes.assign(expiry=expiry, kind=kind, root=roots, last_trade=traded))
    return parts
