"""The reproduction of the paper in words and digits, for its page and for the command line."""

import math

import pandas as pd

HEADINGS = {
    "section": "Section",
    "quantity": "Quantity",
    "printed": "Printed",
    "from_printed_inputs": "From the printed inputs",
    "from_sample": "From the sample",
    "reason": "Difference",
}


def as_text(table: pd.DataFrame) -> pd.DataFrame:
    """Printed values with their own digits, and recomputed ones with one more."""

    def digits(column: str, extra: int) -> list[str]:
        pairs = zip(table[column], table["decimals"], strict=True)
        return [_number(value, decimals + extra * (decimals > 1)) for value, decimals in pairs]

    texts = {"printed": digits("printed", 0)}
    texts |= {column: digits(column, 1) for column in ("from_printed_inputs", "from_sample")}
    return table.assign(**texts)[list(HEADINGS)].rename(columns=HEADINGS)


def _number(value: float, decimals: int) -> str:
    if math.isnan(value):
        return ""
    if decimals > 8:  # the moments
        return f"{value:.{decimals + math.floor(math.log10(abs(value)))}e}"
    return f"{value:.{decimals}f}"
