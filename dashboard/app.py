"""The application around the pages: navigation, the URL and the ways to take results away."""

from typing import Any
from urllib.parse import parse_qsl, urlencode

import panel as pn
import panel_material_ui as mui
from panel.util import edit_readonly
from panel.viewable import Viewer

from . import link, pages
from .components import Message, Page, Task
from .components.layout import stack
from .components.task import session
from .share import report_button, share_dialog
from .state import Source, State

FIRST_PAGE = "fit"
_URL_DELAY = 400  # ms; a dragged slider must not rewrite the URL at every step
_THEME = {
    theme: {
        "palette": {"primary": {"main": primary}},
        "typography": {"button": {"textTransform": "none"}},
        "chart_style": "standard",
        "components": {
            "MuiAppBar": {"styleOverrides": {"root": {"backgroundColor": bar, "color": "white"}}},
            "MuiIconButton": {"styleOverrides": {"root": {"color": "inherit !important"}}},
        },
    }
    for theme, primary, bar in (("light", "#17629f", "#17629f"), ("dark", "#6db3ee", "#14395a"))
}
_IN_HEADER: dict[str, Any] = {"variant": "text", "margin": (0, 1), "align": "center"}
_WHITE = {"color": "white", "whiteSpace": "nowrap", "minWidth": 0}
_MAIN_TAB = _WHITE | {"fontSize": "1.05rem", "fontWeight": 700, "px": 1.5}
_CURRENT = {"backgroundColor": "#ffffff30", "boxShadow": "inset 0 -3px white"}


class App(Viewer):
    """One visitor's dashboard. ``query`` stands in for the URL's, outside a server."""

    def __init__(self, query: dict[str, str] | None = None) -> None:
        super().__init__()
        pn.extension("mathjax")
        self.state = State()
        self.pages: dict[str, Page] = {}
        self.current = FIRST_PAGE
        self.notice = Message()
        self._location = pn.state.location if query is None else None
        self._url_is_due = False
        self._download = Task()
        self._body = stack()
        self._dialog = mui.Dialog(
            title="Share this page", close_on_click=True, show_close_button=True, width_option="md"
        )
        self._view = mui.Page(
            title="bgamma",
            header=self._header(),
            theme_config=_THEME,
            busy_indicator=None,
            site_url="",  # a link on the title would discard the visitor's data
            main=[
                stack(
                    stack(self.notice, self._download, margin=(0, 16)),
                    self._body,
                    self._dialog,
                    _one_history_entry(),
                )
            ],
        )
        # Page follows Panel's process-wide busy flag, which would send every visitor's activity to
        # all the others, and keep this page in memory after its visitor has left.
        with edit_readonly(self._view):
            self._view.busy = False
        self._follow(_session_query() if query is None else query)
        self.state.param.watch(self._schedule_url, [*link.SHARED, "source"])

    def open(self, name: str) -> Page:
        """Show a page, building it if this is its first time."""
        page = self.page(name)
        with pn.io.hold():
            for other in self.pages.values():
                if other is not page:
                    other.set_visible(False)
            page.set_visible(True)
            # Only one page is in the browser: hidden ones would slow its layout more and more.
            if not any(shown is page.__panel__() for shown in self._body):
                self._body.objects = [page.__panel__()]
            self.current = name
            for key, tab in self._tabs.items():
                tab.sx = _MAIN_TAB | (_CURRENT if key == name else {})
            self._more.param.update(
                label=pages.MORE.get(name, "More"),
                sx=_WHITE | (_CURRENT if name in pages.MORE else {}),
            )
        return page

    def page(self, name: str, **controls: Any) -> Page:
        if name not in self.pages:
            self.pages[name] = page = pages.page_class(name)(self.state, **controls)
            page.set_visible(name == self.current)
            page.param.watch(self._schedule_url, page.control_names())
        return self.pages[name]

    def query(self) -> dict[str, str]:
        """What the URL says: the page, the data's source, and each control not at its default."""
        page = self.pages[self.current]
        shared = self.state.source.link | link.encode(self.state, link.SHARED)
        return {"page": self.current} | shared | link.encode(page, page.control_names())

    def _header(self) -> list[Any]:
        self._tabs = {
            name: mui.Button(
                label=title, on_click=lambda _, name=name: self._navigate(name), **_IN_HEADER
            )
            for name, title in pages.MAIN.items()
        }
        items = [{"label": title, "name": name} for name, title in pages.MORE.items()]
        self._more = mui.MenuButton(label="More", items=items, **_IN_HEADER)
        self._more.on_click(self._choose_from_menu)
        share = mui.Button(label="Share", on_click=lambda _: self._share(), sx=_WHITE, **_IN_HEADER)
        report = report_button(self._report_pages, sx=_WHITE, **_IN_HEADER)
        return [
            pn.Row(
                *self._tabs.values(),
                self._more,
                pn.HSpacer(),
                share,
                report,
                sizing_mode="stretch_width",
                margin=(0, 0, 0, 12),
            )
        ]

    def _choose_from_menu(self, item: Any) -> None:
        self._navigate(item["name"])

    def _navigate(self, name: str) -> None:
        self.notice.clear()
        self.open(name)
        self._schedule_url()

    def _share(self) -> None:
        self._dialog.param.update(objects=share_dialog(self.pages[self.current]), open=True)

    def _report_pages(self) -> list[Page]:
        """The four main pages, and any other that the visitor has opened."""
        return [
            self.page(name) for name in pages.TITLES if name in pages.MAIN or name in self.pages
        ]

    def _follow(self, query: dict[str, str]) -> None:
        """Take up a link. Whatever is wrong with it falls back to the default, with a notice."""
        name, invalid = query.get("page", FIRST_PAGE), []
        if name not in pages.TITLES:
            name, invalid = FIRST_PAGE, ["page"]
        self.current = name
        shared, bad_shared = link.decode(self.state, link.SHARED, query)
        page_class = pages.page_class(name)
        own, bad_own = link.decode(page_class, page_class.control_names(), query)
        invalid += bad_shared + bad_own

        problems = []
        if "data" in query:  # the range and λ belong to data that are not here
            problems.append(
                "This link was made with uploaded data, which a link cannot carry, so the "
                "DAX is shown."
            )
            shared = {
                key: value for key, value in shared.items() if key not in ("start", "end", "lam")
            }
        elif "ticker" in query:
            self._download_linked(query, shared)
            shared = {}
        invalid += self._apply_shared(shared)
        page = self.page(name, **own)
        if page.message.text and (own or shared):
            problems.append(
                "The link's settings could not be shown, so these are the defaults. "
                f"{page.message.text}"
            )
            self.state.apply(**{key: State.param[key].default for key in shared})
            page.param.update({key: page_class.param[key].default for key in own})
        if invalid:
            problems.append(_unusable(invalid))
        if problems:
            self.notice.notice(" ".join(problems))
        self.open(name)

    def _download_linked(self, query: dict[str, str], shared: dict[str, Any]) -> None:
        def use(source: Source) -> None:
            self.state.apply(source=source)
            if failed := self._apply_shared(shared):
                self.notice.notice(_unusable(failed))

        ticker, first, last = (query.get(key, "") for key in ("ticker", "first", "last"))
        self._download.start(
            f"Downloading {ticker[:40]}; the DAX is shown meanwhile…",
            lambda _: Source.from_yahoo(ticker, first, last),
            use,
            lambda error: self.notice.notice(f"{error} The DAX is shown instead."),
        )

    def _apply_shared(self, values: dict[str, Any]) -> list[str]:
        """Apply them in order, λ last since a refit resets it, and name those that fail."""
        failed = []
        for name, value in sorted(values.items(), key=lambda item: item[0] == "lam"):
            try:
                self.state.apply(**{name: value})
            except ValueError:
                failed.append(name)
        return failed

    def _schedule_url(self, *_: Any) -> None:
        document = session()
        if document and self._location is not None and not self._url_is_due:
            self._url_is_due = True
            document.add_timeout_callback(self._write_url, _URL_DELAY)

    def _write_url(self) -> None:
        self._url_is_due = False
        assert self._location is not None
        theme = {
            key: value
            for key, value in parse_qsl(self._location.search.lstrip("?"))
            if key == "theme"
        }
        self._location.search = "?" + urlencode(self.query() | theme)

    def __panel__(self) -> Any:
        return self._view


def _one_history_entry() -> pn.pane.HTML:
    """Panel adds a history entry for each new URL, and Back would then leave the page behind."""
    return pn.pane.HTML("<script>history.pushState = history.replaceState</script>", margin=0)


def _unusable(names: list[str]) -> str:
    return f"The link has no usable value for {', '.join(names)}, so the default is used."


def _session_query() -> dict[str, str]:
    arguments = pn.state.session_args or {}
    return {name: values[-1].decode(errors="replace") for name, values in arguments.items()}
