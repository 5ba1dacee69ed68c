"""What one visitor's pages share: the data, its fit, the law in use and the option being priced."""

import functools
import math
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import param

import bgamma_core as bg

SYMBOLS = bg.BilateralGamma.SYMBOLS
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


class State(param.Parameterized):
    """One visitor's state. Change it through ``apply``, which keeps the derived values in step."""

    source: Any = param.ClassSelector(class_=Source)
    start = param.String("", label="From")
    end = param.String("", label="To")
    rate = param.Number(0.0, bounds=(-20, 100), step=0.25, label="Interest rate (% a year)")
    zeros: Any = param.Selector(
        objects={"Drop them": "drop", "Keep, as rounded": "censor"}, label="Zero returns"
    )
    method: Any = param.Selector(
        objects={"Newton": "newton", "Hooke–Jeeves": "hooke-jeeves"}, label="Search"
    )

    law: Any = param.Selector(
        objects={"Fitted": "fit", "Your own": "own", "The paper's": "paper"}, label="Law"
    )
    # The visitor's own law; None follows the fit.
    alpha_plus = param.Number(None, bounds=(1e-3, 1e5), label="α⁺")
    lambda_plus = param.Number(None, bounds=(1e-6, 1e15), label="λ⁺")
    alpha_minus = param.Number(None, bounds=(1e-3, 1e5), label="α⁻")
    lambda_minus = param.Number(None, bounds=(1e-6, 1e15), label="λ⁻")

    lam = param.Number(
        None,
        bounds=(1, 1e12),
        inclusive_bounds=(False, True),
        label="λ",
        doc="None follows the entropy minimum.",
    )
    # None follows the data.
    spot = param.Number(None, bounds=(1e-6, 1e9), step=100, label="Spot")
    strike = param.Number(None, bounds=(1e-6, 1e9), step=100, label="Strike")
    maturity = param.Number(None, bounds=(0.01, 1e5), step=10, label="Maturity ({periods})")
    kind: Any = param.Selector(objects={"Call": "call", "Put": "put"}, label="Option")

    window: Any = param.ClassSelector(class_=bg.PriceHistory, doc="The history from start to end.")
    fit: Any = param.ClassSelector(class_=bg.Fit)
    fit_is_loaded = param.Boolean(False, doc="Whether the fit comes from a file, not the window.")
    chosen: Any = param.ClassSelector(
        class_=bg.BilateralGamma, doc="The law in use, of one fitted return: not of a dropped zero."
    )
    p: Any = param.ClassSelector(
        class_=bg.BilateralGamma,
        doc="The same, P, per period of the series: of its log return net of interest.",
    )
    calibration: Any = param.Parameter(
        doc="The Market page's, with a Python expression for it; or None."
    )

    def __init__(self, source: Source | None = None) -> None:
        super().__init__()
        self.edits: dict[str, Any] = {}  # what the visitor has set by hand
        self.apply(source=source or Source.sample())

    def apply(self, **changes: Any) -> None:
        """Make all of these changes, or raise ``ValueError`` and make none."""
        keeps_lam = set(changes) == {"rate"}  # the refit hardly moves the shapes, which Q_λ keeps
        if isinstance(changes.get("law"), bg.BilateralGamma):
            changes = asdict(changes["law"]) | changes | {"law": "own"}
        if "source" in changes:
            afresh = {"start": "", "end": "", "law": "fit", **dict.fromkeys(SYMBOLS)}
            changes = afresh | self._set_levels() | changes

        def new(name: str) -> Any:
            return changes.get(name, getattr(self, name))

        if _FIT_INPUTS & set(changes):
            window = new("source").history
            if new("start") or new("end"):
                window = window.between(_bound(new("start")), _bound(new("end")))
            fit = bg.fit(
                window, method=new("method"), zeros=new("zeros"), annual_rate=new("rate") / 100
            )
            changes = {"window": window, "fit": fit, "fit_is_loaded": False, **changes}
        p = _law_in_use(
            new("law"), new("fit"), {name: new(name) for name in SYMBOLS}, new("window")
        )
        if new("law") == "own":  # all four, so that it no longer depends on the data
            changes |= {name: self._within_bounds(name, getattr(p, name)) for name in SYMBOLS}
            p = replace(p, **{name: changes[name] for name in SYMBOLS})
        chosen, p = p, p.at(new("fit").kept_share)
        changes["chosen"] = chosen
        if p != self.p:
            changes = {"p": p, "lam": self.lam if keeps_lam else None, **changes}
        if new("lam") is not None and new("lam") < (least := bg.least_lambda(p)):
            raise ValueError(
                f"With these shapes λ must be at least {least:.10g}: below that, φ(λ) is too small "
                "to compute with."
            )
        self.param.update(**changes)

    def restore(self, values: dict[str, Any]) -> None:
        """Go back to what ``param.values()`` gave earlier."""
        self.param.update({k: v for k, v in values.items() if getattr(self, k) is not v})

    def value(self, name: str) -> Any:
        """A parameter, or where that is None, what it follows."""
        if (value := getattr(self, name)) is not None:
            return value
        if name == "lam":
            return _min_entropy_lambda(self.p)
        if name in SYMBOLS:
            return getattr(self.fit.law, name)
        if name == "maturity":  # the paper's 100 days, in whole periods
            days = bg.PAPER_OPTION[name]
            periods = max(round(days / 252 * self.periods_per_year), 1)
            return self._within_bounds(name, days if self.period == "day" else periods)
        if self.source is Source.sample():
            return float(bg.PAPER_OPTION[name])
        return self._within_bounds(name, float(f"{self.window.prices.iloc[-1]:.6g}"))

    def use_saved_fit(self, fit: bg.Fit) -> None:
        """Use a fit from a file in place of the window's own, until the data change."""
        own = self.periods_per_year
        theirs = fit.periods_per_year and fit.periods_per_year / fit.kept_share
        if theirs and not 0.9 < theirs / own < 1.1:
            raise ValueError(
                f"This fit is of returns with {theirs:.4g} periods a year, and the "
                f"data on screen have {own:g}. Load data of the same frequency first."
            )
        self.apply(fit=fit, fit_is_loaded=True, law="fit")

    @property
    def fit_loglik(self) -> float:
        """Of the fitted law, on the returns in view."""
        if not self.fit_is_loaded:
            return self.fit.loglik
        return bg.log_likelihood(self.fit.law, self.window, zeros=self.zeros, rate=self.return_rate)

    @property
    def fit_is_foreign(self) -> bool:
        """Whether the fit was loaded, and is of other returns than those in view."""
        return not math.isclose(self.fit_loglik, self.fit.loglik, rel_tol=1e-7)

    @property
    def is_sample(self) -> bool:
        """Whether the whole DAX sample is in view, whose results visitors may share."""
        return self.window is Source.sample().history

    @property
    def own_law(self) -> bg.BilateralGamma:
        """The law that is set against the fit: the one in use, or else the visitor's draft."""
        if self.law != "fit":
            return self.chosen
        return bg.BilateralGamma(**{name: self.value(name) for name in SYMBOLS})

    @property
    def q(self) -> bg.BilateralGamma:
        """The martingale law Q_λ at the current λ."""
        return bg.martingale_law(self.p, self.value("lam"))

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
    def return_rate(self) -> float:
        """The interest that is taken off each fitted return."""
        return self.period_rate / self.fit.kept_share

    @property
    def option(self) -> dict[str, float]:
        """The option's terms in the library's units, as keyword arguments."""
        terms = {name: self.value(name) for name in ("spot", "strike", "maturity")}
        return terms | {"rate": self.period_rate}

    @property
    def option_follows_data(self) -> bool:
        return self.spot is None and self.strike is None and self.maturity is None

    def script(self) -> str:
        """Python that defines ``history``, ``fit``, ``law`` and the rates as they are on screen."""
        history = self.source.code
        if self.start or self.end:
            history += f".between({_bound(self.start)!r}, {_bound(self.end)!r})"
        settings = f"method={self.method!r}, zeros={self.zeros!r}, annual_rate={self.rate!r} / 100"
        fit = f"bg.fit(history, {settings})"
        if self.fit_is_loaded:
            fit = f"bg.Fit.from_json({self.fit.to_json()!r})"
        law = {"fit": "fit.law", "paper": "bg.PAPER_LAW", "own": f"bg.{self.chosen!r}"}[self.law]
        return (
            "import bgamma_core as bg\n\n"
            f"history = {history}\n"
            f"rate = {self.rate!r} / 100 / history.periods_per_year\n"
            f"fit = {fit}\n"
            f"law = {law}.at(fit.kept_share)  # per period, dropped zeros included\n"
            "return_rate = rate / fit.kept_share\n"
        )

    def option_script(self) -> str:
        """Python that continues ``script`` with ``lam``, ``q`` and ``option``."""
        lam = "bg.min_entropy_lambda(law)" if self.lam is None else repr(self.lam)
        spot, strike, maturity, _ = self.option.values()
        return (
            f"lam = {lam}\n"
            "q = bg.martingale_law(law, lam)\n"
            f"option = dict({spot=}, {strike=}, {maturity=}, rate=rate)\n"
        )

    def _set_levels(self) -> dict[str, float]:
        """Spot and strike belong together: once either is set, new data move neither."""
        if self.spot is None and self.strike is None:
            return {}
        return {name: self.value(name) for name in ("spot", "strike")}

    def _within_bounds(self, name: str, value: float) -> float:
        low, high = self.param[name].bounds
        return float(min(max(value, low), high))


_min_entropy_lambda = functools.lru_cache(maxsize=64)(bg.min_entropy_lambda)


def _law_in_use(
    choice: str, fit: bg.Fit, own: dict[str, float | None], window: bg.PriceHistory
) -> bg.BilateralGamma:
    if choice == "own":
        return replace(fit.law, **{name: value for name, value in own.items() if value is not None})
    if choice == "paper" and window.frequency != "daily":
        raise ValueError(
            f"The paper's law is that of a trading day, and these data are {window.frequency}."
        )
    return bg.PAPER_LAW if choice == "paper" else fit.law


def _bound(text: str) -> str | int | None:
    """A date as it stands, or a row number, which is written as "row 12"."""
    if text.startswith("row "):
        return int(text.removeprefix("row "))
    return text or None
