"""The risk page's table of fits to every series in an uploaded file."""

import io
from functools import partial
from typing import Any

import pandas as pd

import bgamma_core as bg

from ..components import Notes, Page, Table, Task, Upload, grid, heading
from ..components.layout import stack
from ..components.task import Progress
from ..components.text import number
from .fit import SYMBOLS

MAX_SERIES = 2000
_MOST_NOTES = 8
_IN_PER_CENT = {"up": "Up (%)", "down": "Down (%)", "std": "Std. dev. (%)"}


class ManySeries:
    """Its file is its own: the data on the other pages stay as they are."""

    def __init__(self, page: Page) -> None:
        self.task = Task()
        self.table = page.output(Table("A fit for each series", "series", max_height=400))
        self.notes = page.output(Notes())
        self.upload = Upload("Fit every series in a file of prices", self.receive)

    def receive(self, content: bytes, name: str) -> None:
        self.task.start(
            f"Fitting the series in {name}…", partial(_fit_file, content, name), self._show
        )

    def _show(self, result: tuple[pd.DataFrame, tuple[str, ...]]) -> None:
        fits, notes = result
        frame, formats = estimates_table(fits, "Series")
        self.table.show(
            frame.drop(columns="Boundary").assign(Note=fits["note"].to_numpy()), formats
        )
        # A series that the reader left out has no row, so its note must not be the one cut.
        ordered = sorted(notes, key=lambda note: not note.startswith(("Left out", "Not read")))
        more = len(notes) - _MOST_NOTES
        self.notes.show([*ordered[:_MOST_NOTES], f"And {more:,} more notes." if more > 0 else None])

    def __panel__(self) -> Any:
        return stack(heading("Many series"), grid(self.upload), self.task, self.table, self.notes)


def estimates_table(fits: pd.DataFrame, label: str) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Rows of fits as a page shows them, and the formats of their numbers."""
    frame = fits[list(SYMBOLS)].rename(columns=SYMBOLS)
    for name, title in _IN_PER_CENT.items():
        frame[title] = 100 * fits[name].to_numpy()
    formats = dict.fromkeys(frame, partial(number, digits=4))
    frame = frame.assign(Returns=fits["n"].to_numpy(), Boundary=fits["boundary"].to_numpy())
    return frame.reset_index(names=label), formats


def _fit_file(
    content: bytes, name: str, progress: Progress
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    file = io.BytesIO(content)
    file.name = name
    prices = bg.read_price_table(file, progress=lambda done: progress(done / 2))
    if prices.shape[1] > MAX_SERIES:
        raise ValueError(
            f"The file has {prices.shape[1]:,} series, and the dashboard fits at most "
            f"{MAX_SERIES:,}. Use bg.fit_columns with an executor."
        )
    fits = bg.fit_columns(prices, progress=lambda done: progress((1 + done) / 2))
    return fits, prices.attrs["notes"]
