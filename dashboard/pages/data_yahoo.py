"""The Data page's form for Yahoo Finance."""

import datetime
from collections.abc import Callable
from typing import Any

import panel_material_ui as mui
from panel.viewable import Viewer

import bgamma_core as bg

from ..components import Task, grid
from ..components.controls import FIELD, DatePicker, button, toggle
from ..components.layout import stack
from ..state import Source


class YahooLoader(Viewer):
    def __init__(self, use: Callable[[Source], None]) -> None:
        super().__init__()
        self._use = use
        self.task = Task()
        today = datetime.date.today()
        presets = {**bg.INDEX_TICKERS, "Another ticker": ""}
        self.preset = mui.Select(label="Index", options=presets, **FIELD)
        self.ticker = mui.TextInput(label="Ticker", value=self.preset.value, max_length=40, **FIELD)
        self.start = DatePicker(
            label="First day", value=today - datetime.timedelta(3 * 365), **FIELD
        )
        self.end = DatePicker(label="Last day", value=today, **FIELD)
        self.preset.param.watch(self._choose_preset, "value")
        self.ticker.param.watch(self._type_ticker, "value")
        go = button(
            "Download",
            self.download,
            variant="contained",
            margin=(10, 0),
            sizing_mode="stretch_width",
        )
        self._form = grid(
            self.preset, self.ticker, self.start, self.end, go, least=165, visible=False
        )
        self.toggle = toggle("Yahoo", self._form, sizing_mode="stretch_width")

    def download(self) -> None:
        ticker = self.ticker.value.strip()
        first, last = (str(picker.value or "") for picker in (self.start, self.end))
        self.task.start(
            f"Downloading {ticker}…", lambda _: Source.from_yahoo(ticker, first, last), self._use
        )

    def _choose_preset(self, event: Any) -> None:
        if event.new:
            self.ticker.value = event.new

    def _type_ticker(self, event: Any) -> None:
        self.preset.value = event.new if event.new in bg.INDEX_TICKERS.values() else ""

    def __panel__(self) -> Any:
        return stack(self._form, self.task)
