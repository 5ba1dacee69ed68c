"""A fit's results laid out for a terminal and for a notebook."""

import html
import math
import textwrap
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .result import Fit

_HEADER = ("parameter", "estimate", "std. error", "95% interval")
_WIDTH = 68


class Summary(str):
    """Plain text that also knows its HTML form."""

    _html: str

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return self._html


def summarise(fit: "Fit") -> Summary:
    family = "Variance Gamma" if fit.equal_shapes else "Bilateral Gamma"
    title = f"{family} fit" + (f": {fit.name}" if fit.name else "")
    facts = [
        f"{fit.n:,} returns; maximum likelihood ({fit.method}); "
        + ("converged" if fit.converged else "NOT converged"),
        f"log-likelihood {fit.loglik:.5f}; AIC {fit.aic:.2f}; BIC {fit.bic:.2f}",
    ]
    if fit.rate:
        facts.append(f"returns are net of a rate of {fit.rate:.6g} per period")
    table = fit.conf_int().assign(estimate=fit.params, error=fit.stderr)
    rows = [
        (str(name), f"{estimate:.6g}", "n/a", "n/a")
        if math.isnan(error)
        else (str(name), f"{estimate:.6g}", f"{error:.3g}", f"{lower:.4g} to {upper:.4g}")
        for name, lower, upper, estimate, error in table.itertuples()
    ]

    def line(cells: tuple[str, ...]) -> str:
        return f"{cells[0]:<14}{cells[1]:>14}{cells[2]:>14}{cells[3]:>26}"

    def tags(tag: str, texts: tuple[str, ...]) -> str:
        return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)

    rule = "-" * _WIDTH
    notes = [textwrap.fill(f"Note: {note}", _WIDTH) for note in fit.notes]
    summary = Summary(
        "\n".join([title, *facts, rule, line(_HEADER), *map(line, rows), rule, *notes])
    )
    body = "".join(f"<tr>{tags('td', row)}</tr>" for row in rows)
    summary._html = (
        f"<div><p><b>{html.escape(title)}</b><br>{'<br>'.join(map(html.escape, facts))}</p>"
        f"<table><thead><tr>{tags('th', _HEADER)}</tr></thead><tbody>{body}</tbody></table>"
        f"{tags('p', fit.notes)}</div>"
    )
    return summary
