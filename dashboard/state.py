"""What one visitor's pages share: the data, its fit, and the option being priced."""

import functools
import io
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import param

import bgamma_core as bg

_UNITS = {"daily": "day", "weekly": "week", "monthly": "month", "quarterly": "quarter"}
_FIT_INPUTS = {"source", "start", "end", "rate", "zeros", "method"}


@dataclass(frozen=True, eq=False)
class Source:
    """A price history, and how to get it again."""

    history: bg.PriceHistory
    code: str  # a Python expression that loads it
    link: dict[str, str] = field(default_factory=dict)  # what a URL says of it

    @staticmethod
    @functools.cache
    def sample() -> "Source":
        return Source(bg.load_dax(), "bg.load_dax()")

    @classmethod
    def from_yahoo(cls, ticker: str, first: str, last: str) -> "Source":
        history = bg.download(ticker, first or None, last or None)
        code = f"bg.download({ticker!r}, {first or None!r}, {last or None!r})"
        return cls(history, code, {"ticker": ticker, "first": first, "last": last})

    @classmethod
    def from_file(
        cls,
        content: bytes,
        name: str,
        options: dict[str, Any],
        progress: Callable[[float], None] | None = None,
    ) -> "Source":
        """The name is only a label: nothing is ever read from the server's disk."""
        file = io.BytesIO(content)
        file.name = name
        history = bg.read_prices(file, **options, progress=progress)
        arguments = "".join(f", {key}={value!r}" for key, value in options.items())
        return cls(history, f"bg.read_prices({name!r}{arguments})", {"data": "upload"})


class State(param.Parameterized):
    """One visitor's state. Change it through ``apply``, which keeps the derived values in step."""

    source: Any = param.ClassSelector(class_=Source)
    start = param.String("", label="From")
    end = param.String("", label="To")
    rate = param.Number(0.0, bounds=(-20, 100), step=0.25, label="Interest rate (% a year)")
    zeros: Any = param.Selector(objects={"Drop": "drop", "Censor": "censor"}, label="Zero returns")
    method: Any = param.Selector(
        objects={"Newton": "newton", "Hooke–Jeeves": "hooke-jeeves"}, label="Search"
    )

    lam = param.Number(
        None,
        bounds=(1, 1e12),
        inclusive_bounds=(False, True),
        label="λ",
        doc="None follows the entropy minimum.",
    )
    spot = param.Number(5000.0, bounds=(1e-6, 1e9), step=100, label="Spot")
    strike = param.Number(5000.0, bounds=(1e-6, 1e9), step=100, label="Strike")
    maturity = param.Number(100.0, bounds=(0.01, 1e5), step=10, label="Maturity ({periods})")
    kind: Any = param.Selector(objects={"Call": "call", "Put": "put"}, label="Option")

    window: Any = param.ClassSelector(class_=bg.PriceHistory, doc="The history from start to end.")
    fit: Any = param.ClassSelector(class_=bg.Fit)
    fit_is_loaded = param.Boolean(False, doc="Whether the fit comes from a file, not the window.")

    def __init__(self, source: Source | None = None) -> None:
        super().__init__()
        self.apply(source=source or Source.sample())

    def apply(self, **changes: Any) -> None:
        """Make all of these changes, or raise ``ValueError`` and make none."""
        if _FIT_INPUTS & set(changes):
            if "source" in changes:
                changes = {"start": "", "end": "", **changes}
            inputs = {name: changes.get(name, getattr(self, name)) for name in _FIT_INPUTS}
            history = inputs["source"].history
            window = history.between(_bound(inputs["start"]), _bound(inputs["end"]))
            rate = inputs["rate"] / 100 / history.periods_per_year
            fit = bg.fit(window, method=inputs["method"], zeros=inputs["zeros"], rate=rate)
            changes = {"window": window, "fit": fit, "fit_is_loaded": False, **changes}
        if "fit" in changes:
            changes.setdefault("lam", None)  # the old λ belongs to the old law
        self.param.update(**changes)

    def use_saved_fit(self, fit: bg.Fit) -> None:
        """Use a fit from a file in place of the window's own, until the data change."""
        own = self.periods_per_year
        if fit.periods_per_year and not 0.9 < fit.periods_per_year / own < 1.1:
            raise ValueError(
                f"This fit is of returns with {fit.periods_per_year:g} periods a year, and the "
                f"data on screen have {own:g}. Load data of the same frequency first."
            )
        self.apply(fit=fit, fit_is_loaded=True)

    @property
    def law(self) -> bg.BilateralGamma:
        """The real-world law P of one period's log return, net of interest."""
        return self.fit.law

    @property
    def current_lambda(self) -> float:
        return _min_entropy_lambda(self.law) if self.lam is None else self.lam

    @property
    def q(self) -> bg.BilateralGamma:
        """The martingale law Q_λ at the current λ."""
        return bg.martingale_law(self.law, self.current_lambda)

    @property
    def periods_per_year(self) -> float:
        return self.window.periods_per_year

    @property
    def period(self) -> str:
        """The name of the law's unit of time, such as "day"."""
        return _UNITS.get(self.window.frequency, "period")

    @property
    def period_rate(self) -> float:
        return self.rate / 100 / self.periods_per_year

    @property
    def option(self) -> dict[str, float]:
        """The option's terms in the library's units, as keyword arguments."""
        terms = {name: getattr(self, name) for name in ("spot", "strike", "maturity")}
        return terms | {"rate": self.period_rate}

    def script(self) -> str:
        """Python that defines ``history``, ``rate``, ``fit`` and ``law`` as they are on screen."""
        history = self.source.code
        if self.start or self.end:
            history += f".between({_bound(self.start)!r}, {_bound(self.end)!r})"
        fit = f"bg.fit(history, method={self.method!r}, zeros={self.zeros!r}, rate=rate)"
        if self.fit_is_loaded:
            fit = f"bg.Fit.from_json({self.fit.to_json()!r})"
        return (
            "import bgamma_core as bg\n\n"
            f"history = {history}\n"
            f"rate = {self.rate!r} / 100 / history.periods_per_year\n"
            f"fit = {fit}\n"
            "law = fit.law\n"
        )

    def option_script(self) -> str:
        """Python that continues ``script`` with ``lam``, ``q`` and ``option``."""
        lam = "bg.min_entropy_lambda(law)" if self.lam is None else repr(self.lam)
        return (
            f"lam = {lam}\n"
            "q = bg.martingale_law(law, lam)\n"
            f"option = dict(spot={self.spot!r}, strike={self.strike!r}, "
            f"maturity={self.maturity!r}, rate=rate)\n"
        )


_min_entropy_lambda = functools.lru_cache(maxsize=64)(bg.min_entropy_lambda)


def _bound(text: str) -> str | int | None:
    """A date as it stands, or a row number, which is written as "row 12"."""
    if text.startswith("row "):
        return int(text.removeprefix("row "))
    return text or None
