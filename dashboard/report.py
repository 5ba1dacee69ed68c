"""A single HTML file that shows pages as they stand, with no server and no network."""

import asyncio
import html
from collections.abc import Sequence
from typing import Any

from bokeh.embed import components
from bokeh.resources import Resources

from .components import Page, Plot
from .components.text import CSS
from .state import State

_STYLE = """
body { font-family: system-ui, sans-serif; max-width: 1000px; margin: 24px auto; padding: 0 16px; }
section { display: grid; grid-template-columns: 1fr 1fr; gap: 12px; }
section > * { grid-column: span 2; min-width: 0; }
section > .half { grid-column: span 1; }
pre { background: #8881; padding: 12px; overflow-x: auto; }
h2 { margin: 36px 0 0; }
"""
_HALF_WIDTH_UP_TO = 300  # pixels of height


async def build_report(pages: Sequence[Page]) -> str:
    """The report. It yields between figures, so that other visitors are served meanwhile."""
    figures: dict[str, Any] = {}
    sections = []
    for page in pages:
        page.bring_up_to_date()
        parts = [
            f"<h2>{html.escape(page.question)}</h2><p>{html.escape(page.guide)}</p>",
            page.message.html,
        ]
        for output in page.outputs:
            if not isinstance(output, Plot):
                parts.append(output.html)
            elif output.figure is not None:
                key = f"figure-{len(figures)}"
                figures[key] = output.render()
                parts.append(key)
                await asyncio.sleep(0)
        code = html.escape(page.state.script() + page.script())
        parts.append(f"<details><summary>The same in Python</summary><pre>{code}</pre></details>")
        sections.append(parts)

    script, divs = components(figures)
    for key, figure in figures.items():
        width = "half" if (figure.height or 0) <= _HALF_WIDTH_UP_TO else "full"
        divs[key] = f'<div class="{width}">{divs[key]}</div>'
    body = "".join(
        f"<section>{''.join(divs.get(part, part) for part in parts)}</section>"
        for parts in sections
    )
    title = html.escape(f"Bilateral Gamma report: {pages[0].state.window.name}")
    # Not render_js, which also links scripts of Panel's that are neither needed nor here.
    sources = Resources(mode="inline", components=["bokeh"]).js_raw
    library = "".join(f"<script>{source}</script>" for source in sources)
    return (
        f'<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><title>{title}</title>'
        f'<link rel="icon" href="data:,"><style>{CSS}{_STYLE}</style>{library}</head>'
        f"<body><h1>{title}</h1><p>{html.escape(_settings(pages[0].state))}</p>"
        f"{body}{script}</body></html>"
    )


def _settings(state: State) -> str:
    first, last = (str(end).removesuffix(" 00:00:00") for end in state.window.prices.index[[0, -1]])
    return (
        f"{state.fit.n:,} returns from {first} to {last}, at an interest rate of {state.rate:g}% a "
        f"year. The option is a {state.kind} with spot {state.spot:,.10g}, strike "
        f"{state.strike:,.10g} and {state.maturity:g} {state.period}s to maturity."
    )
