"""Where the Market page's chain comes from: a file, with the inputs it lacks, or a ticker."""

import functools
import io
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import panel_material_ui as mui
from panel.viewable import Viewer

import bgamma_core as bg

from ..components import Table, Task, Upload, grid
from ..components.controls import FIELD, button, parse_number, toggle
from ..components.layout import stack
from ..components.task import Progress

# Keyword → label. The first four are always on offer for a file, the rest once it needs them.
_LABELS = {
    "spot": "Spot",
    "quote_date": "Quote date",
    "rate": "Rate (% a year)",
    "dividend": "Dividend (% a year)",
    "expiry": "Expiry date",
    "encoding": "Encoding",
    "underlying": "Underlying",
    "sheet": "Sheet",
    "kind": "Calls or puts",
    "time_unit": "Unit of time to expiry",
    "date_order": "Date order",
    "decimal": "Decimal mark",
    "separator": "Separator",
}
_TYPED, _RATES = tuple(_LABELS)[:6], ("rate", "dividend")
_CHOICE_NAMES = {
    "DMY": "Day first", "MDY": "Month first", "YMD": "Year first", ".": "Point", ",": "Comma",
}  # fmt: skip
_UNSET = "not set"


@dataclass(frozen=True, eq=False)
class ChainSource:
    """A chain, and how to get it again."""

    chain: bg.OptionChain
    code: str  # a Python expression that loads it
    ticker: str = ""

    @staticmethod
    @functools.cache
    def synthetic() -> "ChainSource":
        options: dict[str, Any] = {"days": (14, 28, 56, 91, 182), "spread": 0.012, "noise": 0.001}
        code = f"bg.synthetic_chain(rng=1{_arguments(options)})"
        return ChainSource(bg.synthetic_chain(rng=1, **options), code)

    @classmethod
    def from_file(
        cls, content: bytes, name: str, options: dict[str, Any], progress: Progress
    ) -> "ChainSource":
        """The name is only a label: nothing is ever read from the server's disk."""
        file = io.BytesIO(content)
        file.name = name
        chain = bg.read_chain(file, **options, progress=progress)
        return cls(chain, f"bg.read_chain({name!r}{_arguments(options)})")

    @classmethod
    def from_yahoo(cls, ticker: str, options: dict[str, Any], progress: Progress) -> "ChainSource":
        chain = bg.download_chain(ticker, **options, progress=progress)
        return cls(chain, f"bg.download_chain({chain.name!r}{_arguments(options)})", chain.name)


class ChainLoader(Viewer):
    """Remembers the last file or ticker, and loads it again whenever an input changes."""

    def __init__(self, use: Callable[[ChainSource], None]) -> None:
        super().__init__()
        self._use, self._name = use, ""
        self._load: Callable[[dict[str, Any], Progress], ChainSource] | None = None
        self.task = Task()
        self.upload = Upload("Upload a chain", self.receive)
        self.ticker = mui.TextInput(label="Ticker", value="^SPX", max_length=40, **FIELD)
        go = button("Download", self.download, variant="contained", margin=(10, 0))
        self._yahoo_form = grid(self.ticker, go, least=165, visible=False)
        wide = {"sizing_mode": "stretch_width"}
        self.buttons = grid(
            toggle("Yahoo", self._yahoo_form, **wide),
            button("Synthetic", self.use_synthetic, **wide),
            least=100,
        )
        self.inputs: dict[str, Any] = {}  # made when needed, since each slows the page's opening
        self.preview = Table("The top of the file", "preview", max_height=170)
        self._form, self._in_form = stack(), 0

    def receive(self, content: bytes, name: str) -> None:
        self._begin(name, functools.partial(ChainSource.from_file, content, name), _TYPED[:4])

    def download(self) -> None:
        ticker = self.ticker.value.strip()
        self._begin(ticker, functools.partial(ChainSource.from_yahoo, ticker), ())

    def use_synthetic(self) -> None:
        self._begin("Synthetic chain", lambda *_: ChainSource.synthetic(), ())

    def offer_rates(self) -> None:
        self._add(*_RATES)
        self._show_form()

    def _add(self, *keys: str, choices: tuple[str, ...] = ()) -> None:
        for key in keys:
            if key not in self.inputs:
                self.inputs[key] = _input(key, choices)
                self.inputs[key].param.watch(lambda _: self._reload(), "value")

    def _show_form(self) -> None:
        """Only once the inputs are filled in: the browser can miss a change while it draws them."""
        if self._in_form != len(self.inputs):
            self._in_form = len(self.inputs)
            self._form.objects = [grid(*self.inputs.values(), least=170)]

    def _begin(self, name: str, load: Callable[..., ChainSource], offered: tuple[str, ...]) -> None:
        self._name, self._load, self.inputs, self._in_form = name, load, {}, 0
        self._form.clear()
        self._add(*offered)
        self.preview.clear()
        self._reload()

    def _reload(self) -> None:
        load = self._load
        assert load is not None
        try:
            options = self._options()
        except ValueError as error:
            self.task.message.error(error)
            return
        self.task.start(
            f"Loading {self._name}…", functools.partial(load, options), self._loaded, self._failed
        )

    def _options(self) -> dict[str, Any]:
        given = {
            key: widget.value.strip() if key in _TYPED else widget.value
            for key, widget in self.inputs.items()
        }
        options = {key: value for key, value in given.items() if value not in ("", _UNSET)}
        for key in {"spot", *_RATES} & set(options):
            value = parse_number(options[key].rstrip("% "))
            low, high = (0, math.inf) if key == "spot" else (-100, 100)
            if not low < value < high:
                wanted = "above 0, such as 5123.41" if key == "spot" else "between −100 and 100"
                raise ValueError(f"{_LABELS[key]} must be a number {wanted}.")
            options[key] = value if key == "spot" else float(f"{value / 100:.12g}")
        return options

    def _loaded(self, source: ChainSource) -> None:
        chain = source.chain
        self.preview.clear()
        found = {"spot": f"{chain.spot:.8g}", "quote_date": f"{chain.quote_date:%Y-%m-%d}"}
        for key in _RATES:
            rate = getattr(chain, key)
            found[key] = f"{100 * rate:.4g}" if isinstance(rate, float) else "one per expiry"
            found[key] = "" if rate is None else found[key]
        for key, widget in self.inputs.items():
            widget.error_state = False
            if key in found:
                widget.helper_text = f"Using {found[key]}" if found[key] else "Optional"
        self._show_form()
        self._use(source)

    def _failed(self, error: ValueError) -> None:
        key, choices = getattr(error, "option", None), getattr(error, "choices", ())[:200]
        text = str(error) if isinstance(error, bg.DownloadError) else f"{self._name}: {error}"
        if key in _TYPED or (key in _LABELS and choices):
            self._add(key, choices=choices)
            text = text.removesuffix(f" Pass {key}.") + f" Here, set “{_LABELS[key]}” below."
        for name, widget in self.inputs.items():
            widget.error_state = name == key
        self._show_form()
        preview = getattr(error, "preview", None)
        if preview is not None and key not in ("spot", "quote_date"):
            cells = preview.iloc[:8, :30].rename(columns=lambda position: f"Column {position + 1}")
            self.preview.show(cells.rename_axis("Line").reset_index())
        self.task.message.error(f"{text} The previous chain is still shown.")

    def __panel__(self) -> Any:
        return stack(self._yahoo_form, self.task, self._form, self.preview)


def _input(key: str, choices: tuple[str, ...]) -> Any:
    if key in _TYPED:
        hint = "yyyy-mm-dd" if key in ("quote_date", "expiry") else ""
        return mui.TextInput(label=_LABELS[key], placeholder=hint, max_length=40, **FIELD)
    named = {_CHOICE_NAMES.get(each, each.strip() or repr(each)): each for each in choices}
    return mui.Select(label=_LABELS[key], options={"Choose…": _UNSET, **named}, **FIELD)


def _arguments(options: dict[str, Any]) -> str:
    return "".join(f", {key}={value!r}" for key, value in options.items())
