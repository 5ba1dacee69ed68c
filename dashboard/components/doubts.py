"""The library's warnings about the data in use, in a visitor's words, on every page."""

import warnings

import bgamma_core as bg

from ..keywords import PRICES, in_page_words
from ..state import State
from .text import Message

# Results carry their warnings, which a page shows. Raised, they would only fill the server's log,
# mostly about a λ near 1 that a slider passes over on purpose.
warnings.filterwarnings(
    "ignore", category=bg.InputWarning, module=r"bgamma_dashboard\.(?!cli$|reproduction$)"
)

# A phrase of the library's warning → the advice that takes the place of its own.
_ADVICE = {
    "in per cent": "If they are in per cent, set “Units of returns” on the Data page.",
    "equal or nearly so": "If prices move in few ticks, use data with longer periods.",
    "are tied at": "If a rate was taken off them, load the returns as they were, and set the rate "
    "on the Data page.",
    "taken off every return": "Check “Interest rate” on the Data page.",
}


class Doubts(Message):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._update()
        state.param.watch(self._update, ["fit", "window"])

    def _update(self, *_: object) -> None:
        of_reading = (
            in_page_words(text, PRICES.keywords, optional=True, where=" on the Data page")
            for text in self._state.window.warnings
        )
        doubts = [*of_reading, *map(_reworded, self._state.fit.warnings)]
        if self._state.fit_is_foreign:
            fit = self._state.fit
            whose = f" of {fit.name[:60]}" if fit.name else ""
            doubts.append(
                f"The loaded fit is to {fit.n:,} returns{whose}. The data on screen differ from "
                "those, in series, range or rate. Only the law comes from the file."
            )
        self.notice(" ".join(doubts))


def _reworded(warning: str) -> str:
    finding = warning.partition(". ")[0].removesuffix(".")
    advice = next((advice for phrase, advice in _ADVICE.items() if phrase in warning), "")
    return f"{finding}. {advice}".strip()
