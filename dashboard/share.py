"""The dialog through which results leave the dashboard: link, report and Python."""

import html
import io
from collections.abc import Callable, Sequence
from typing import Any

import panel as pn
import panel_material_ui as mui

from .components import Page, row
from .report import build_report

_BUTTON = {"variant": "outlined", "size": "small", "margin": (4, 0)}
# The clipboard API exists only on localhost and HTTPS; a class often connects by plain HTTP.
_COPY = """
if (navigator.clipboard) { navigator.clipboard.writeText(TEXT) }
else { window.prompt("Copy this:", TEXT) }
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
    copy_link = mui.Button(label="Copy link", **_BUTTON)
    copy_link.js_on_click(code=_COPY.replace("TEXT", "window.location.href"))
    copy_code = mui.Button(label="Copy as Python", **_BUTTON)
    copy_code.js_on_click(args={"script": script}, code=_COPY.replace("TEXT", "script"))
    download = mui.FileDownload(
        label="Download script",
        filename="bgamma_script.py",
        callback=lambda: io.BytesIO(script.encode()),
        **_BUTTON,
    )
    words = (
        "<p>The link holds this page and its controls, but no uploaded data. The script prints the "
        "numbers on this page. Each figure saves as an image from its own toolbar.</p>"
        '<pre tabindex="0" '
        'style="background:#8882;padding:10px;overflow:auto;max-height:45vh;font-size:12.5px">'
        f"{html.escape(script)}</pre>"
    )
    return [
        row(copy_link, copy_code, download),
        pn.pane.HTML(words, disable_math=True, sizing_mode="stretch_width", margin=0),
    ]
