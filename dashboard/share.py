"""The dialog through which results leave the dashboard: link, report and Python."""

import html
import io
from collections.abc import Callable, Sequence
from typing import Any

import panel as pn
import panel_material_ui as mui

from .components import Page
from .report import build_report

# The clipboard API exists only on localhost and HTTPS; a class often connects by plain HTTP.
_COPY = (
    "if (!navigator.clipboard) window.prompt('Copy this:', text); else navigator.clipboard"
    ".writeText(text).then(() => this.parentNode.lastChild.textContent = 'Copied.')"
)
_CSS = """
button { font: inherit; color: white; background: #17629f; border: 0; border-radius: 4px;
         padding: 8px 14px; margin-right: 8px; cursor: pointer; }
pre { background: #8882; padding: 10px; overflow: auto; max-height: 45vh; font-size: 12.5px; }
"""


def report_button(pages: Callable[[], Sequence[Page]], **options: Any) -> mui.FileDownload:
    async def report() -> io.BytesIO:
        return io.BytesIO((await build_report(pages())).encode())

    return mui.FileDownload(
        label="Report", filename="bgamma-report.html", callback=report, **options
    )


def share_dialog(page: Page) -> list[Any]:
    """The dialog's contents for the page on screen."""
    script = page.state.script() + page.script()
    download = mui.FileDownload(
        label="Download script",
        filename="bgamma_script.py",
        callback=lambda: io.BytesIO(script.encode()),
        variant="outlined",
        size="small",
        margin=0,
    )
    # Plain buttons, because only the browser can write to the clipboard, and only during a click.
    texts = {
        "Copy link": "window.location.href",
        "Copy as Python": "this.getRootNode().querySelector('pre').textContent",
    }
    buttons = "".join(
        f'<button onclick="const text = {text}; {_COPY}">{label}</button>'
        for label, text in texts.items()
    )
    words = (
        f'<div>{buttons}<span role="status"></span></div>'
        "<p>The link holds this page and its controls, but no uploaded data. The script prints the "
        "numbers on this page. Each figure saves as an image from its own toolbar.</p>"
        f'<pre tabindex="0">{html.escape(script)}</pre>'
    )
    return [
        pn.pane.HTML(words, stylesheets=[_CSS], sizing_mode="stretch_width", margin=0),
        download,
    ]
