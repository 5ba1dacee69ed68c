"""A small synthetic chain, priced by Black–Scholes and rounded to cents, to write in any layout."""

import numpy as np
import pandas as pd

import bgamma_core as bg

SPOT, TODAY = 1012.5, pd.Timestamp("2024-04-12")
EXPIRIES = pd.to_datetime(["2024-06-21", "2024-12-20"])


def sample_quotes():
    index = pd.MultiIndex.from_product(
        [EXPIRIES, ["call", "put"], np.arange(900.0, 1101, 25)], names=["expiry", "kind", "strike"]
    )
    quotes = index.to_frame(index=False)
    quotes["days"] = (quotes["expiry"] - TODAY).dt.days
    mids = [
        bg.black_scholes_price(0.25, SPOT, row.strike, row.days / 365, 0.04, kind=row.kind)
        for row in quotes.itertuples()
    ]
    quotes["price"] = np.round(mids, 2)
    return quotes.assign(bid=(quotes["price"] - 0.2).round(2), ask=(quotes["price"] + 0.2).round(2))


QUOTES = sample_quotes()
CALLS, PUTS = (list(QUOTES[QUOTES["kind"] == kind].itertuples()) for kind in ("call", "put"))


def tidy(header, row, rows=None):
    """A file with a line per option."""
    return "\n".join([header, *map(row, rows or CALLS + PUTS)]) + "\n"


def wide(header, row, pairs=slice(None)):
    """A file with a line per strike."""
    return "\n".join([header, *map(row, CALLS[pairs], PUTS[pairs])]) + "\n"


def occ(option, root="XYZ"):
    return f"{root}{option.expiry:%y%m%d}{option.kind[0].upper()}{1000 * option.strike:08.0f}"


def assert_is_sample(chain, expected=QUOTES):
    assert (chain.spot, chain.quote_date) == (SPOT, TODAY)
    for column in ("expiry", "kind", "strike"):
        assert chain.quotes[column].tolist() == expected[column].tolist()
    np.testing.assert_allclose(chain.quotes["price"], expected["price"], atol=1e-9)
    np.testing.assert_allclose(chain.quotes["maturity"], expected["days"] / 365, atol=1e-6)
