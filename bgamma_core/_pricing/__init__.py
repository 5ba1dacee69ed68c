"""A martingale law gives option prices."""

from .along_lambda import calibrate_lambda, price_curve
from .black_scholes import black_scholes_price, implied_smile, implied_volatility
from .greeks import Greeks, greeks
from .prices import call_price, put_price

__all__ = [
    "Greeks",
    "black_scholes_price",
    "calibrate_lambda",
    "call_price",
    "greeks",
    "implied_smile",
    "implied_volatility",
    "price_curve",
    "put_price",
]
