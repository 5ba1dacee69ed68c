"""Data: choose the series, its range and the interest rate."""

from typing import Any

import pandas as pd
import panel_material_ui as mui

import bgamma_core as bg

from ..components import Notes, Page, Plot, Readout, grid, heading
from ..components.controls import FIELD, DatePicker, button
from ..components.text import number
from ..figures import data as figures
from ..state import Source
from .data_file import FileReader
from .data_yahoo import YahooLoader


class DataPage(Page):
    question = "What do the data look like?"
    guide = (
        "The model treats the log returns as independent draws from one law. Look for heavy tails "
        "(a Normal law has kurtosis 3), and for calm and stormy spells, which it cannot reproduce. "
        "Changing the range or the rate refits every page."
    )
    formula = r"""
The price is $$S_t = S_0\, e^{rt + X_t}$$, so the law is fitted to $$\ln(S_i / S_{i-1}) - r$$,
where $$r$$ is the
continuously compounded interest rate per period.
"""
    uses = ("fit", "source", "rate", "zeros")

    def build(self) -> tuple[list[Any], list[Any]]:
        self.readout = self.output(Readout())
        self.levels, self.returns = self.output(Plot(height=250)), self.output(Plot(height=200))
        self.notes = self.output(Notes())
        self.file, self.yahoo = FileReader(self._use), YahooLoader(self._use)
        self.dates = {
            name: DatePicker(label=self.label(name), **FIELD) for name in ("start", "end")
        }
        self.rows = {
            name: mui.IntInput(label=f"{self.label(name)} row", **FIELD)
            for name in ("start", "end")
        }
        self._showing_range = False
        for pickers in (self.dates, self.rows):
            for name, picker in pickers.items():
                picker.param.watch(lambda event, name=name: self._pick(name, event.new), "value")

        wide = {"sizing_mode": "stretch_width"}
        toggles = grid(self.file.paste_toggle, self.yahoo.toggle, least=100)
        controls = [
            heading("Series"),
            self.file.upload,
            toggles,
            button("DAX 1996–1998", lambda: self._use(Source.sample()), **wide),
            heading("Fit to"),
            *self.dates.values(),
            *self.rows.values(),
            button("Whole range", lambda: self.change(start="", end=""), **wide),
            self.control("rate"),
            self.control(
                "zeros",
                mui.Select(options={"Drop them": "drop", "Keep, as rounded": "censor"}, **FIELD),
            ),
        ]
        loaders = [self.yahoo, self.file.paste_box, self.file.task]
        return [*loaders, self.readout, self.file, self.levels, self.returns, self.notes], controls

    def refresh(self, changed: set[str]) -> None:
        state, window = self.state, self.state.window
        summary = bg.describe_returns(window, window.periods_per_year)
        self.readout.show(
            {
                "Series": window.name if len(window.name) <= 24 else window.name[:23] + "…",
                "Returns": int(summary["n"]),
                "Mean (% a year)": number(100 * summary["annual_mean"], 3),
                "Volatility (% a year)": number(100 * summary["annual_volatility"], 3),
                "Skewness": number(summary["skewness"], 3),
                "Kurtosis": number(summary["kurtosis"], 3),
                "Worst (%)": number(100 * summary["min"], 3),
                "Best (%)": number(100 * summary["max"], 3),
            }
        )
        self.levels.show(figures.levels(window))
        self.returns.show(figures.returns(window))
        law = state.law
        fitted = (
            f"Fitted law: α⁺ = {number(law.alpha_plus)}, λ⁺ = {number(law.lambda_plus)}, "
            f"α⁻ = {number(law.alpha_minus)}, λ⁻ = {number(law.lambda_minus)}."
        )
        self.notes.show([fitted, *state.fit.notes, *window.notes])

    def sync_controls(self) -> None:
        super().sync_controls()
        index = self.state.window.prices.index
        dated = isinstance(index, pd.DatetimeIndex)
        self._showing_range = True
        for name, position in (("start", 0), ("end", -1)):
            self.dates[name].visible, self.rows[name].visible = dated, not dated
            if not dated:
                self.rows[name].value = int(index[position])
            else:
                self.dates[name].value = pd.Timestamp(
                    getattr(self.state, name) or index[position]
                ).date()
        self._showing_range = False

    def script(self) -> str:
        return "print(bg.describe_returns(history, history.periods_per_year))\nprint(law)\n"

    def _pick(self, name: str, value: Any) -> None:
        if self._showing_range or getattr(value, "year", 1000) < 1000:  # a year still being typed
            return
        text = "" if value is None else f"row {value}" if isinstance(value, int) else str(value)
        self.change(**{name: text})

    def _use(self, source: Source) -> None:
        """Switch to new data. If they cannot be fitted this raises, and the old data stay."""
        self.state.apply(source=source)
        self.message.clear()
        if source.link.get("data") is None:
            self.file.forget()
